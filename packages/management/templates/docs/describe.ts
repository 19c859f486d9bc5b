import { type Bundle, bundleOf } from "@castile/apigee";
import { ConfigElement, readOpenApi, resourceAt } from "@castile/apigee/internal";
import { fromFlows } from "./flows.ts";
import { fromApiDocument } from "./openapi.ts";
import type { ProxyDocs } from "./types.ts";

/** The policies that take a SOAP request when they name a WSDL. */
const TAKE_SOAP = ["SOAPOperation", "PublishWSDL", "MessageValidation"];

/**
 * What a proxy offers: by the WSDL that one of its policies names, or else its OpenAPI resource, or else the conditions
 * of its flows. Paths may begin with `apiproxy/`, or be a `Bundle`'s own.
 */
export async function describeProxy(files: ReadonlyMap<string, Uint8Array>): Promise<ProxyDocs> {
  const rooted = Array.from(files, ([path, bytes]) => [path.replace(/^(apiproxy\/)?/, "apiproxy/"), bytes]);
  const bundle = bundleOf(Object.fromEntries(rooted));
  const endpoints = rootsIn(bundle, /^proxies\//);
  const endpoint = endpoints.find((each) => each.attribute("name") === "default") ?? endpoints.at(0);
  const policies = rootsIn(bundle, /^policies\//).filter((each) => each.flagAttribute("enabled", true));
  const descriptor = rootsIn(bundle, /^[^/]+$/).find(({ name }) => name === "APIProxy");
  return {
    name: bundle.name,
    description: descriptor?.childText("Description") ?? "",
    basePath: endpoint?.child("HTTPProxyConnection")?.childText("BasePath") ?? "/",
    apiKey: keyPlaceIn(policies),
    ...await offerOf(bundle, policies) ?? { kind: "http", operations: endpoint ? fromFlows(endpoint) : [] },
  };
}

async function offerOf(
  bundle: Bundle,
  policies: readonly ConfigElement[],
): Promise<Pick<ProxyDocs, "kind" | "operations"> | undefined> {
  const withWsdl = policies.filter((each) => each.childText("ResourceURL")?.startsWith("wsdl://"));
  const bridge = withWsdl.find(({ name }) => name === "SOAPBridge");
  if (bridge) return { kind: "http", operations: await (await import("./wsdl.ts")).fromBridge(bridge, bundle) };

  const api = [...bundle.files.keys()].sort().find((path) =>
    /^resources\/(oas|openapi)\/.*\.(json|ya?ml)$/i.test(path)
  );
  const resource = api && resourceAt(bundle, api.replace(/^resources\/(\w+)\//, "$1://"));
  if (resource) return { kind: "http", operations: fromApiDocument(readOpenApi(resource)) };

  const soap = TAKE_SOAP.flatMap((type) => withWsdl.filter(({ name }) => name === type)).at(0);
  return soap && { kind: "soap", operations: await (await import("./wsdl.ts")).fromSoap(soap, bundle) };
}

function rootsIn({ files, root }: Bundle, place: RegExp): ConfigElement[] {
  return [...files].filter(([path]) => place.test(path) && /\.xml$/i.test(path))
    .sort(([a], [b]) => a < b ? -1 : 1)
    .map(([path, bytes]) => ConfigElement.parse(bytes, `${root}/${path}`, []));
}

function keyPlaceIn(policies: readonly ConfigElement[]): ProxyDocs["apiKey"] {
  const variable = policies.find(({ name }) => name === "VerifyAPIKey")?.child("APIKey")?.attribute("ref");
  const [, part, name] = /^(?:request|message)\.(header|queryparam)\.(.+)$/.exec(variable ?? "") ?? [];
  return name === undefined ? undefined : { in: part === "header" ? "header" : "query", name };
}
