/** A bridge's OpenAPI document. */
import { json, type JsonSchema, type OpenApiDocument, openApiDocument, type Route } from "@castile/rest";
import { sampleMessage, type Way } from "@castile/soap";
import type { Contract, PortOperation } from "@castile/wsdl";
import type { DeclaredFault, Message } from "@castile/wsdl/internal";
import { XsdError } from "@castile/xsd";
import { hasMimeParts } from "../attachments.ts";
import type { Offer } from "../offers.ts";
import type { BridgeOptions } from "../options.ts";
import { routeOf } from "../routes.ts";
import { withAttachments } from "./attachments.ts";
import { arrayOf, definedOnly, reference, TEXT, withProse } from "./keywords.ts";
import { withFieldSupplied } from "./supplied.ts";
import { TypeSchemas } from "./types.ts";

type Members = Record<string, unknown>;

const PROBLEM = "application/problem+json";
const SOAP_PROBLEM: JsonSchema = {
  allOf: [reference("Problem")],
  properties: {
    fault: {
      type: "object",
      description: "The SOAP fault, if there was one. Codes are `{namespace}local`.",
      properties: {
        code: TEXT,
        subcodes: arrayOf(TEXT),
        reason: TEXT,
        declared: withProse(TEXT, "Its name, if the operation declares it."),
        detail: { description: "A declared fault's value, or else XML elements in `$any`." },
      },
      required: ["code", "subcodes", "reason"],
    },
  },
};
const FAILURES: Record<number, string> = {
  400: "The input breaks the contract, or the service blames the caller",
  500: "The service failed",
  502: "The service failed, or could not be reached",
  504: "The service took too long",
};

export function titleOf(offers: readonly Offer[], { openapi }: BridgeOptions): string {
  return openapi?.info?.title ?? offers.at(0)?.identity.service ?? "API";
}

export function describeOffers(contract: Contract, offers: readonly Offer[], options: BridgeOptions): OpenApiDocument {
  const { mount, openapi = {} } = options;
  const given = { SoapProblem: SOAP_PROBLEM, ...openapi.components?.schemas };
  const types = new TypeSchemas(contract.schemas, ["Problem", ...Object.keys(given)]);
  const routes = offers.map((offer) => describedRoute(offer, types, options));
  const service = contract.services.find(({ name }) => name === offers.at(0)?.identity.service);
  const description = service?.documentation ?? contract.document.root.documentation;
  return openApiDocument({
    routes,
    mount,
    formats: [json],
    openapi: {
      ...openapi,
      info: { ...definedOnly({ description }), ...openapi.info, title: titleOf(offers, options) },
      components: { ...openapi.components, schemas: { ...given, ...Object.fromEntries(types.named()) } },
    },
  });
}

function describedRoute(offer: Offer, types: TypeSchemas, options: BridgeOptions): Route {
  const { operation, obstacle, identity, status, hasBody } = offer;
  const shared = { handle() {}, tags: [identity.service as string] };
  if (obstacle !== undefined) {
    const responses = { 501: { description: obstacle, content: { [PROBLEM]: { schema: reference("Problem") } } } };
    const details = { status: 501, description: `It cannot be called. ${obstacle}.`, openapi: { responses } };
    return routeOf({ ...offer, hasBody: false }, { ...shared, ...details });
  }
  const success = operation.output && status !== 204
    ? { description: "The output", content: { [json.mediaType]: contentOf(operation, "output", types) } }
    : { description: "Done, with nothing to tell" };
  return routeOf(offer, {
    ...shared,
    description: operation.documentation,
    openapi: {
      ...hasBody && { requestBody: bodyOf(offer, types) },
      responses: { [status]: success, ...failuresOf(operation, types, options) },
    },
  });
}

/** A docs page would make up an example with every branch of each choice, which no service takes. */
function contentOf(operation: PortOperation, way: Way, types: TypeSchemas): { schema: JsonSchema; example?: unknown } {
  const message = operation[way] as Message;
  const { body, form } = message;
  const hint = form === "spread" ? `${operation.id}${way === "input" ? "Request" : "Response"}` : body.name.local;
  const value = withProse(types.ofElement(body, hint), body.source?.documentation);
  const schema = hasMimeParts(message) ? withAttachments(value, message, types.named()) : value;
  return { schema, example: unlessBroken(() => sampleMessage(operation, way, { json: true })) };
}

function bodyOf({ operation, parameters }: Offer, types: TypeSchemas): Members {
  let { schema, example } = contentOf(operation, "input", types);
  for (const { field } of parameters) {
    schema = withFieldSupplied(schema, field, types.named());
    example = without(example, field);
  }
  return { required: true, content: { [json.mediaType]: { schema, example } } };
}

function without(value: unknown, [key, ...deeper]: readonly string[]): unknown {
  if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return value;
  const { [key]: inner, ...rest } = value as Members;
  return deeper.length === 0 ? rest : { ...rest, [key]: without(inner, deeper) };
}

function failuresOf(operation: PortOperation, types: TypeSchemas, { faults = {}, handlers }: BridgeOptions): Members {
  const declared = unlessBroken(() => operation.faults) ?? [];
  const content = { [PROBLEM]: { schema: problemSchema(declared, types) } };
  const describe = (status: number): Members => {
    const mapped = Object.keys(faults).filter((name) => faults[name] === status);
    return { description: FAILURES[status] ?? `The fault ${mapped.join(" or ")}`, content };
  };
  const statuses = [400, ...handlers ? [500] : [502], ...Object.values(faults)];
  const late = { description: FAILURES[504], content: { [PROBLEM]: { schema: reference("Problem") } } };
  return { ...!handlers && { 504: late }, ...Object.fromEntries(statuses.map((status) => [status, describe(status)])) };
}

function problemSchema(faults: readonly DeclaredFault[], types: TypeSchemas): JsonSchema {
  if (faults.length === 0) return reference("SoapProblem");
  const kinds = faults.map(({ name, detail: { element } }) => ({
    properties: { declared: { const: name }, detail: types.ofElement(element, element.name.local) },
    required: ["declared"],
  }));
  const fault = { anyOf: [...kinds, { properties: { declared: false } }] };
  return { allOf: [reference("SoapProblem")], properties: { fault } };
}

function unlessBroken<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof XsdError) return undefined;
    throw error;
  }
}
