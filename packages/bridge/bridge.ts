import { type Call, type Endpoint, Fault, type Plugin } from "@castile/kernel";
import { described, docsPage, jsonWithLongNumbers, type OpenApiDocument } from "@castile/rest";
import { restEndpoint } from "@castile/rest/internal";
import { type Route, route, type Routes } from "@castile/rest";
import { type OperationMap, SoapFault, type UntypedOperations } from "@castile/soap";
import type { Contract } from "@castile/wsdl";
import { parseJson, XsdError } from "@castile/xsd";
import { type Backend, backendFor } from "./backends.ts";
import { checkFaultStatuses, thrownFault } from "./faults.ts";
import { refusal } from "./invalid_input.ts";
import { brokenBy, type Offer, offersOf } from "./offers.ts";
import { describeOffers, titleOf } from "./openapi/document.ts";
import type { BridgeOptions } from "./options.ts";
import { assembleInput, refuseFieldsInQuery, type RequestParts } from "./parameters.ts";
import { routeOf } from "./routes.ts";

const DEFAULT_MAX_BYTES = 64 * 1024 * 1024;
const DEFAULT_MAX_DEPTH = 256;

/**
 * A plugin that offers a contract's operations as JSON, each at `POST /OPERATION` unless it is given a route. Input
 * that breaks the contract gets a 400 that names the field, and goes no further.
 */
export function bridge<Operations extends OperationMap<Operations> = UntypedOperations>(
  contract: Contract,
  options: BridgeOptions<Operations> = {},
): Plugin {
  const untyped = options as BridgeOptions;
  checkFaultStatuses(untyped);
  const offers = offersOf(contract, untyped);
  const backend = backendFor(contract, offers, untyped);
  const docs = options.docs === false ? [] : docsRoutes(contract, offers, untyped);
  return { name: "bridge", endpoints: [endpointOf(offers, backend, docs, untyped)], start: () => backend.close };
}

/** The OpenAPI 3.1 document of the bridge with these options, with no server running. */
export function bridgeOpenApi<Operations extends OperationMap<Operations> = UntypedOperations>(
  contract: Contract,
  options: BridgeOptions<Operations> = {},
): OpenApiDocument {
  return describeOffers(contract, offersOf(contract, options as BridgeOptions), options as BridgeOptions);
}

/** A REST endpoint whose `call.input` is the operation's own input, so that a rule reads it as it does over SOAP. */
function endpointOf(offers: readonly Offer[], backend: Backend, docs: Routes, options: BridgeOptions): Endpoint {
  const { mount, plugins, limits = {} } = options;
  const api = restEndpoint({
    routes: [offers.map((offer) => servedRoute(offer, backend)), docs],
    formats: [jsonWithLongNumbers(parseJson)],
    mount,
    plugins,
    docs: false,
    maxBodyBytes: limits.maxBytes ?? DEFAULT_MAX_BYTES,
    maxDepth: limits.maxDepth ?? DEFAULT_MAX_DEPTH,
  });
  const byName = new Map(offers.map((offer) => [offer.identity.name, offer]));
  const offerFor = (call: Call): Offer | undefined => byName.get(call.operation?.name);
  return {
    ...api,
    async decode(call) {
      const offer = offerFor(call);
      if (offer?.obstacle !== undefined) throw unusable(offer, offer.obstacle);
      if (!offer) return await api.decode(call);
      refuseForgery(call);
      const parts = await api.decode(call) as RequestParts;
      if (!parts.query && call.url.includes("?")) refuseFieldsInQuery(offer.operation, call.query);
      return await inputOf(offer, parts, backend);
    },
    // Only now is a thrown fault rewritten, so that rollback rules have seen its own class.
    renderFault(fault, call) {
      const problem = fault instanceof SoapFault ? thrownFault(fault, offerFor(call)?.operation, options) : fault;
      return api.renderFault(problem, call);
    },
  };
}

function servedRoute(offer: Offer, backend: Backend): Route {
  const { operation, status } = offer;
  return routeOf(offer, {
    handle: (input, call) => backend.run(operation, input, call),
    response: described({}, async (output) => {
      const json = await backend.present(operation, output);
      return status === 204 ? undefined : json;
    }),
  });
}

async function inputOf(offer: Offer, parts: RequestParts, backend: Backend): Promise<unknown> {
  const json = assembleInput(offer.parameters, parts);
  try {
    return await backend.accept(offer.operation, json);
  } catch (error) {
    if (!(error instanceof XsdError)) throw error;
    const blamesInput = error.code === "invalid" || error.code === "limit-exceeded";
    throw blamesInput ? refusal(error, json, offer.parameters) : unusable(offer, brokenBy(error));
  }
}

/** Any web page can have a browser POST an empty body, with no preflight, and so spend the owner's credentials. */
function refuseForgery({ method, headers }: Call): void {
  if (method !== "POST" || headers.get("content-type")) return;
  const site = headers.get("sec-fetch-site");
  if (site !== "cross-site" && site !== "same-site") return;
  const message = "A page of another origin must send Content-Type: application/json";
  throw new Fault("unsupported-media-type", message, { status: 415 });
}

function unusable({ operation }: Offer, reason: string): Fault {
  return new Fault("unusable-operation", `${operation.id} cannot be called. ${reason}`, { status: 501 });
}

/** The document of a large contract takes seconds to make, so that waits until someone asks. */
function docsRoutes(contract: Contract, offers: readonly Offer[], options: BridgeOptions): Routes {
  let text: string | undefined;
  const document = route("GET /openapi.json", {
    produces: ["*/*"],
    handle() {
      text ??= JSON.stringify(describeOffers(contract, offers, options));
      return new Response(text, { headers: { "content-type": "application/json" } });
    },
  });
  return [document, docsPage("/docs", { title: titleOf(offers, options), document: "/openapi.json" })];
}
