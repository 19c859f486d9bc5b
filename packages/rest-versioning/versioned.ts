/** One endpoint in front of an endpoint for each version. */
import { andThen, type Call, type Endpoint, Key, type Plugin, type Reply, type ReplyHeaders } from "@castile/kernel";
import { addVary, reroute, restEndpoint } from "@castile/rest/internal";
import { checkOptions, defaultVersionOf, type Version, type VersionedRestOptions } from "./options.ts";
import { versionPicker } from "./pick.ts";
import { optionsForVersion } from "./versions.ts";

interface Served {
  readonly name: string;
  readonly endpoint: Endpoint;
  readonly headers: ReplyHeaders;
  readonly link: string | undefined;
}

const served = new Key<Served>("API version");

/** The name of the version that is answering a call, for a route that several versions share. */
export function versionOf(call: Call): string | undefined {
  return call.get(served)?.name;
}

/** Like `rest`, for an API with versions. Its operations are in the services `NAME.v1`, `NAME.v2` and so on. */
export function versionedRest(options: VersionedRestOptions): Plugin {
  checkOptions(options);
  const { by } = options;
  const versions = new Map(options.versions.map((version) => [version.name, serve(version, options)]));
  const fallback = versions.get(defaultVersionOf(options))!.endpoint;
  const endpointOf = (call: Call): Endpoint => call.get(served)?.endpoint ?? fallback;
  const pick = versionPicker(options);
  const vary = [...by.header ? [by.header] : [], ...by.mediaType ? ["Accept", "Content-Type"] : []];

  // Done as the reply is made and not on the wire, so that a cache layer sees the whole of `Vary`.
  function announce(reply: Reply, call: Call): Reply {
    const { headers } = reply;
    const version = call.get(served);
    Object.assign(headers, version?.headers);
    if (version?.link) headers.link = [headers.link ?? [], version.link].flat().join(", ");
    addVary(headers, ...vary);
    return reply;
  }

  const endpoint: Endpoint = {
    ...fallback,
    operations: [...versions.values()].flatMap((version) => version.endpoint.operations),
    resolve(call) {
      const choice = pick(call);
      call.set(served, versions.get(choice.version)!);
      reroute(call, { ...choice, variant: `v${choice.version}` });
      return endpointOf(call).resolve(call);
    },
    decode: (call) => endpointOf(call).decode(call),
    encode: (value, call) => andThen(endpointOf(call).encode(value, call), (reply) => announce(reply, call)),
    renderFault: (fault, call) => andThen(endpointOf(call).renderFault(fault, call), (reply) => announce(reply, call)),
  };
  return { name: "rest-versioning", endpoints: [endpoint] };
}

function serve({ name, deprecated, sunset, guide }: Version, options: VersionedRestOptions): Served {
  const { header } = options.by;
  return {
    name,
    endpoint: restEndpoint(optionsForVersion(options, name)),
    headers: {
      ...header && { [header.toLowerCase()]: name },
      ...deprecated && { deprecation: `@${Math.floor(deprecated.getTime() / 1000)}` },
      ...sunset && { sunset: sunset.toUTCString() },
    },
    link: guide && `<${guide}>; rel="deprecation"`,
  };
}
