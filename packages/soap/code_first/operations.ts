/** Works out each operation's messages and parts, and refuses what the Basic Profile or the inferred types rule out. */
import { isLocalName } from "@castile/xml/internal";
import { XsdError } from "@castile/xsd";
import { element, type Field, type GlobalElement, inline, type Type } from "@castile/xsd/builder";
import type { SchemaWriter } from "@castile/xsd/internal";
import { didYouMean } from "@castile/xsd/internal";
import type { ClientOperation, MessageDescription, ServerOperation, ServiceDescription } from "./descriptions.ts";

/** A `wsdl:part`, with the prefixed name of its element or its type. */
export type PlannedPart = { name: string; element: string } | { name: string; type: string };

export interface PlannedMessage {
  readonly way: "input" | "output";
  readonly name: string;
  readonly body: readonly PlannedPart[];
  readonly headers: readonly PlannedPart[];
}

export interface PlannedOperation {
  readonly name: string;
  readonly action: string;
  readonly documentation: string | undefined;
  /** In the order that they are sent. */
  readonly messages: readonly PlannedMessage[];
  readonly faults: readonly { name: string; element: string }[];
}

/** In place of a document-style message's fields: a SOAP body with no element in it, not even a wrapper. */
export const emptyBody: Record<never, never> = Object.freeze({});

const COMMON_KEYS = ["headers", "replyHeaders", "faults", "action", "documentation"];

export function mistake(where: string, problem: string): XsdError {
  return new XsdError("bad-definition", `Cannot define ${where}: ${problem}`, { path: where });
}

export function checkKeys(where: string, description: object, allowed: readonly string[]): void {
  const stray = Object.keys(description).find((key) => !allowed.includes(key));
  if (stray !== undefined) throw mistake(where, `it cannot have "${stray}".${didYouMean(stray, allowed)}`);
}

export function checkName(where: string, name: string): void {
  if (typeof name !== "string" || !isLocalName(name)) throw mistake(where, `"${name}" is not an XML name`);
}

export function planOperations(service: ServiceDescription, schemas: SchemaWriter): PlannedOperation[] {
  const planned = Object.entries(service.operations).map(([name, each]) => plan(service, name, each, schemas));
  if (planned.length === 0) throw mistake(service.name, "it has no operations");
  const takers = new Map<string, string>();
  for (const { name, messages: [{ way, body: [part] }] } of planned) {
    const first = part && "element" in part ? part.element : "an empty body";
    const signature = service.style === "rpc" ? name : `${way} ${first}`;
    const other = takers.get(signature);
    if (other) throw mistake(name, `it begins with the same element as ${other}, so no receiver could tell them apart`);
    takers.set(signature, name);
  }
  return planned;
}

/** The names of the request headers that are not optional. */
export function requiredHeadersOf(operations: readonly (ClientOperation | ServerOperation)[]): string[] {
  const all = operations.flatMap(({ headers = {} }) => Object.entries(headers as Record<string, Field>));
  const optional = all.filter(([, field]) => field.kind === "optional").map(([name]) => name);
  const required = all.filter(([, field]) => field.kind !== "optional").map(([name]) => name);
  const both = required.find((name) => optional.includes(name));
  if (both) throw mistake(`the header ${both}`, "it must be optional in every operation that has it, or in none");
  return [...new Set(required)];
}

function plan(
  { namespace, style }: ServiceDescription,
  name: string,
  operation: ClientOperation | ServerOperation,
  schemas: SchemaWriter,
): PlannedOperation {
  checkName("an operation", name);
  const isServers = "sends" in operation;
  checkKeys(name, operation, [...COMMON_KEYS, ...isServers ? ["sends", "response"] : ["input", "output"]]);
  const [first = {}, answer] = isServers ? [operation.sends, operation.response] : [operation.input, operation.output];
  const { headers, replyHeaders, faults = [], documentation } = operation;
  if (!answer && (replyHeaders || faults.length > 0)) {
    throw mistake(name, "an operation with no answer can have neither faults nor reply headers");
  }

  const parts = (wrapper: string, content: MessageDescription, headerFields: object = {}) => {
    const body = style === "rpc" ? rpcParts(wrapper, content, schemas) : documentParts(wrapper, content, schemas);
    return { body, headers: headerParts(wrapper, headerFields, body, schemas) };
  };
  const [there, back] = isServers ? ["output", "input"] as const : ["input", "output"] as const;
  const messages = [{ way: there, name: `${name}Request`, ...parts(name, first, headers) }];
  if (answer) messages.push({ way: back, name: `${name}Response`, ...parts(`${name}Response`, answer, replyHeaders) });

  const { action = `${namespace.replace(/\/$/, "")}${namespace.startsWith("urn:") ? ":" : "/"}${name}` } = operation;
  return {
    name,
    // An action travels in an HTTP header, and must arrive as the contract spells it.
    action: action.replace(/[^ -~]+|["\\]/g, encodeURIComponent),
    documentation,
    messages,
    faults: [...new Set(faults)].map((fault) => {
      if (fault?.element?.kind !== "element") throw mistake(name, "expected classes from defineFault() in its faults");
      return { name: fault.element.name, element: schemas.element(fault.element) };
    }),
  };
}

/** A field may be called `kind` too, but then holds a description and not a word. */
function kindOf(content: object): string | undefined {
  return "kind" in content && typeof content.kind === "string" ? content.kind : undefined;
}

/** The element of a message: one that was given, or else a wrapper around fields. */
function documentParts(wrapper: string, content: MessageDescription, schemas: SchemaWriter): PlannedPart[] {
  if (content === emptyBody) return [];
  const kind = kindOf(content);
  if (kind === "element") return [{ name: "body", element: schemas.element(content as GlobalElement) }];
  if (kind) throw mistake(wrapper, "expected fields, or an element() for a bare message, got a type");
  // JAX-WS and .NET unwrap a message only if its part has this name.
  return [{ name: "parameters", element: schemas.element(element(wrapper, inline(content))) }];
}

function rpcParts(wrapper: string, content: MessageDescription, schemas: SchemaWriter): PlannedPart[] {
  if (kindOf(content)) throw mistake(wrapper, "an rpc message is a set of fields, one for each part");
  return Object.entries(content as Record<string, Field>).map(([name, field]) => {
    checkName(wrapper, name);
    if (!["simple", "complex", "family"].includes(field?.kind)) {
      const problem = "an rpc part is a type that comes exactly once and is never nil: put this in a complexType()";
      throw mistake(`${wrapper}/${name}`, problem);
    }
    return { name, type: schemas.type(field as Type, `${wrapper}.${name}`) };
  });
}

function headerParts(
  wrapper: string,
  fields: object,
  body: readonly PlannedPart[],
  schemas: SchemaWriter,
): PlannedPart[] {
  return Object.entries(fields as Record<string, Field>).map(([name, field]) => {
    const where = `the header ${name} of ${wrapper}`;
    checkName(where, name);
    if (body.some((part) => part.name === name)) throw mistake(where, "a part of the body has that name");
    const term = field?.kind === "optional" ? field.of : field;
    if (!["element", "simple", "complex", "family", "nillable"].includes(term?.kind)) {
      throw mistake(where, "expected a type or an element()");
    }
    return { name, element: schemas.element(term.kind === "element" ? term : element(name, term as Type)) };
  });
}
