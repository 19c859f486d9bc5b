/** Serves ProxyEndpoints as the kernel's endpoints, so that Castile's own layers apply to them. */
import type { App, Call, Endpoint, Reply, ServedOperation } from "@castile/kernel";
import { headersToForward } from "@castile/proxy";
import { queryOf } from "@castile/proxy/internal";
import { ApigeeFault } from "../flow/fault.ts";
import { Message } from "../flow/message.ts";
import { BasePath } from "../runtime/base_path.ts";
import { errorReply } from "../runtime/error_reply.ts";
import type { ProxyEndpoint } from "../runtime/proxy_endpoint.ts";
import type { Scope } from "../runtime/scope.ts";
import { NOT_FOUND } from "../targets/local.ts";

interface ProxyOperation extends ServedOperation {
  readonly endpoint: ProxyEndpoint;
}

interface MountOptions {
  readonly soapFaults: boolean;
  readonly claimsRoot: boolean;
  scopeOf(call: Call): Scope | undefined;
}

/** Keeps an app's mounts in step with what is deployed. */
export class Mounts {
  readonly #options: MountOptions;
  #mounted = new Map<string, readonly ProxyEndpoint[]>();

  constructor(options: MountOptions) {
    this.#options = options;
  }

  /** Nothing here waits, so each call sees all of the old mounts or all of the new. */
  update(app: App, endpoints: readonly ProxyEndpoint[]): void {
    const ordered = endpoints.toSorted((a, b) => BasePath.compare(a.base, b.base));
    const mounts = new Set([...this.#options.claimsRoot ? [""] : [], ...endpoints.map(({ base }) => base.mount)]);
    // The app picks the longest mount, which may be another environment's, so each also serves those above it.
    const wanted = new Map(Array.from(mounts, (mount) => {
      return [mount, ordered.filter(({ base }) => `${mount}/`.startsWith(`${base.mount}/`))];
    }));
    const before = this.#mounted;
    this.#mounted = new Map(before);
    for (const [mount, served] of wanted) {
      const old = before.get(mount);
      if (old?.length === served.length && old.every((each, index) => each === served[index])) continue;
      app.mount(this.endpointAt(mount, served));
      this.#mounted.set(mount, served);
    }
    for (const mount of before.keys()) if (!wanted.has(mount)) app.unmount(mount || "/");
    this.#mounted = wanted;
  }

  endpointAt(mount: string, served: readonly ProxyEndpoint[]): Endpoint<ProxyOperation> {
    const { scopeOf, soapFaults } = this.#options;
    const operations = served.map(operationOf);
    return {
      mount: mount || "/",
      operations,
      maxBodyBytes: Infinity,
      resolve(call) {
        const scope = scopeOf(call);
        for (const operation of operations) {
          const { unit, base } = operation.endpoint;
          if (unit.scope === scope && base.suffixOf(call.path) !== undefined) return operation;
        }
        throw new ApigeeFault(NOT_FOUND, `Unable to identify proxy for url: ${call.path}`, { status: 404 });
      },
      decode: () => undefined,
      encode: (message, call) => replyOf(message as Message, call),
      renderFault: (fault, call) => replyOf(errorReply(fault, call, soapFaults), call),
    };
  }
}

function operationOf(endpoint: ProxyEndpoint): ProxyOperation {
  return {
    name: endpoint.name,
    service: endpoint.proxy.name,
    endpoint,
    handle(_input, call) {
      const request = new Message("request", headersToForward(call), call.body);
      request.verb = call.method;
      request.path = call.path;
      request.querystring = queryOf(call.url);
      // A layer may have waited while a new revision took over, and this one has stopped since.
      const live = endpoint.unit.isRetired ? successorOf(endpoint, call) : endpoint;
      return live.serve(call, request, live.base.suffixOf(call.path) ?? "");
    },
  };
}

function successorOf({ unit, proxy }: ProxyEndpoint, { path }: Call): ProxyEndpoint {
  const found = unit.scope.endpoints.find((each) =>
    each.proxy.name === proxy.name && each.base.suffixOf(path) !== undefined
  );
  if (!found) throw new ApigeeFault(NOT_FOUND, `Unable to identify proxy for url: ${path}`, { status: 404 });
  return found;
}

function replyOf(message: Message, call: Call): Reply {
  const { status } = message;
  if (status === 204 || status === 205 || status === 304) message.setContent("");
  const taken = message.takeBody();
  const body = taken === undefined || taken instanceof Uint8Array || taken instanceof ReadableStream
    ? taken
    : taken.stream();
  const { headers } = message;
  if (body instanceof ReadableStream) return { status, headers, body };
  // The listener frames a whole body itself, whatever a policy has said of it.
  if (call.method !== "HEAD") delete headers["content-length"];
  if (headers["transfer-encoding"] !== undefined) delete headers["transfer-encoding"];
  return { status, headers, body: body?.length ? body : undefined };
}
