/** Fields of an operation's input that a route takes from its path or its query. */
import type { PortOperation } from "@castile/wsdl";
import { type Declaration, didYouMean, layoutOf, type SimpleType, type Type, valueFormOf } from "@castile/xsd/internal";
import { invalidField } from "./invalid_input.ts";
import { mistake, type RouteMapping } from "./options.ts";

export interface Parameter {
  readonly name: string;
  readonly in: "path" | "query";
  /** The keys from the top of the input to the field. */
  readonly field: readonly string[];
  readonly type: SimpleType;
  readonly isArray: boolean;
  readonly isRequired: boolean;
  readonly documentation: string | undefined;
}

/** The parts of a request, as the REST endpoint has read them. */
export interface RequestParts {
  readonly path?: Properties;
  readonly query?: Properties;
  readonly body?: unknown;
}

type Properties = Record<string, unknown>;

interface Member {
  readonly key: string;
  readonly declaration: Declaration<Type>;
  readonly isArray: boolean;
  readonly isRequired: boolean;
}

/** A route with no body takes each simple field that is left from its query. */
export function parametersOf(operation: PortOperation, mapping: RouteMapping, hasBody: boolean): Parameter[] {
  const refuse = (problem: string): never => {
    throw mistake(`${operation.id} cannot be served at ${mapping.route}: ${problem}`);
  };
  const input = operation.input?.body.type as Type;
  const variables = Array.from(mapping.route.matchAll(/\{([^{}*]+)\*?\}/g), ([, name]) => name);
  const named = new Map([
    ...variables.map((name) => [name, name] as const),
    ...Object.entries(mapping.parameters ?? {}),
  ]);

  const parameterFor = (name: string, field: readonly string[]): Parameter => {
    const members = membersAlong(input, field, refuse);
    const { declaration: { type, source }, isArray } = members[members.length - 1];
    const place = variables.includes(name) ? "path" : "query";
    if (type.kind !== "simple" || ((isArray || type.itemType) && place === "path") || (isArray && type.itemType)) {
      return refuse(`"${field.join(".")}" is not a simple value, so the ${place} cannot hold it`);
    }
    const isRequired = members.every((member) => member.isRequired);
    return { name, in: place, field, type, isArray, isRequired, documentation: source?.documentation };
  };
  const isKey = (text: string): boolean => membersOf(input).some(({ key }) => key === text);
  const parameters = [...named].map(([name, field]) => parameterFor(name, isKey(field) ? [field] : field.split(".")));
  if (hasBody) return parameters;

  if (input.kind === "simple" || input.array || input.textType) refuse("its input can come only in a body");
  for (const { key, declaration: { type }, isRequired } of membersOf(input)) {
    if (parameters.some(({ field }) => field[0] === key)) continue;
    if (type.kind === "simple" && !named.has(key)) parameters.push(parameterFor(key, [key]));
    else if (isRequired) refuse(`nothing fills "${key}": name its fields in parameters, or use a method with a body`);
  }
  return parameters;
}

function membersAlong(input: Type, field: readonly string[], refuse: (problem: string) => never): Member[] {
  let type = input;
  return field.map((key, index) => {
    const members = membersOf(type);
    const member = members.find((each) => each.key === key) ??
      refuse(`its input has no field "${field.join(".")}".${didYouMean(key, members.map((each) => each.key))}`);
    if (member.isArray && index < field.length - 1) refuse(`"${key}" repeats, so no parameter can reach inside it`);
    type = member.declaration.type;
    return member;
  });
}

function membersOf(type: Type): Member[] {
  if (type.kind === "simple" || type.array || type.isMixed) return [];
  const { fields, attributes } = layoutOf(type);
  return [
    ...fields.flatMap(({ key, element, isArray, min }) =>
      element ? [{ key, declaration: element, isArray, isRequired: min > 0 && !element.fixed }] : []
    ),
    ...attributes.map(({ key, attribute }) => {
      return { key, declaration: attribute, isArray: false, isRequired: attribute.isRequired && !attribute.fixed };
    }),
  ];
}

/** The operation's input in its JSON form: the body, with each parameter in its place. */
export function assembleInput(parameters: readonly Parameter[], parts: RequestParts): unknown {
  const stray = Object.keys(parts.query ?? {}).find((name) =>
    !parameters.some((each) => each.in === "query" && each.name === name)
  );
  if (stray !== undefined) {
    const hint = didYouMean(stray, parameters.map(({ name }) => name));
    throw invalidField({ in: "query", field: stray, detail: `there is no such parameter.${hint}` });
  }
  let input: unknown = parts.body === undefined ? {} : parts.body;
  for (const parameter of parameters) {
    const given = parts[parameter.in] ?? {};
    if (!Object.hasOwn(given, parameter.name)) continue;
    input = withField(input, parameter, 0, typed(given[parameter.name], parameter.type));
  }
  return input;
}

/** A route that reads no query leaves it to plugins, but a field of the input there would be lost. */
export function refuseFieldsInQuery(operation: PortOperation, query: URLSearchParams): void {
  const misplaced = membersOf(operation.input?.body.type as Type).find(({ key }) => query.has(key));
  if (misplaced) throw invalidField({ in: "query", field: misplaced.key, detail: "this route takes it in the body" });
}

/** What is not an object is left as it is, for the validator to name. */
function withField(holder: unknown, parameter: Parameter, depth: number, value: unknown): unknown {
  if (typeof holder !== "object" || holder === null || Array.isArray(holder)) return holder;
  const { field, name } = parameter;
  const key = field[depth];
  const present = Object.hasOwn(holder, key) ? (holder as Properties)[key] : undefined;
  if (depth < field.length - 1) {
    return { ...holder, [key]: withField(present === undefined ? {} : present, parameter, depth + 1, value) };
  }
  if (present !== undefined && !isSame(present, value)) {
    const detail = `it differs from the ${parameter.in} parameter "${name}"`;
    throw invalidField({ in: "body", field: field.join("."), detail });
  }
  return { ...holder, [key]: value };
}

/** By their text, since a long may come quoted or bare. */
function isSame(inBody: unknown, given: unknown): boolean {
  if (Array.isArray(given)) {
    return Array.isArray(inBody) && inBody.length === given.length &&
      given.every((item, at) => isSame(inBody[at], item));
  }
  return !Array.isArray(inBody) && !isRecord(inBody) && inBody !== null && String(inBody) === String(given);
}

function isRecord(value: unknown): boolean {
  return typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** The REST endpoint leaves text as it is wherever a string may stand, as in a union of a number and some words. */
function typed(value: unknown, type: SimpleType): unknown {
  if (Array.isArray(value)) return value.map((item) => typed(item, type.itemType ?? type));
  if (typeof value !== "string" || !type.memberTypes) return value;
  for (const member of type.memberTypes) {
    const { kind } = valueFormOf(member);
    if (kind === "boolean" && (value === "true" || value === "false")) return value === "true";
    if ((kind === "number" || kind === "float") && /\d/.test(value) && String(Number(value)) === value) {
      return Number(value);
    }
  }
  return value;
}
