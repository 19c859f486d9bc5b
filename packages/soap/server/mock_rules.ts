/** What a mock does for chosen inputs. Rules often come from a file, so nothing about their shape is taken on trust. */
import type { PortOperation } from "@castile/wsdl";
import type { Message, Part } from "@castile/wsdl/internal";
import { isLocalName } from "@castile/xml/internal";
import { didYouMean, expandedName, oneOf, parseExpandedName, sampleOf } from "@castile/xsd/internal";
import { SoapFault } from "../fault.ts";
import type { OperationContext } from "./context.ts";
import { invalid, isProperties, type Matcher, RuleValues } from "./mock_values.ts";

/** A fault for a mock to send. */
export interface MockFault {
  /** `Client`, `Server` or `{namespace}local`. @default {"Server"} */
  code?: string;
  subcodes?: readonly string[];
  /** Defaults to the declared fault's name. */
  reason?: string;
  /** The name of one of the operation's faults. */
  declared?: string;
  /** The declared fault's value. Defaults to a sample. */
  detail?: unknown;
}

/** What a mock does for some calls of one operation. With neither `reply` nor `fault`, it answers with a sample. */
export interface MockRule {
  operation: string;
  /** Part of an input, which a request must have, or a function `(input, context) => boolean`. Defaults to any. */
  when?: ((input: unknown, context: OperationContext) => boolean) | object | string | number | bigint | boolean | null;
  /** The like for declared SOAP headers, by name. */
  whenHeaders?: Readonly<Record<string, unknown>>;
  /** The operation's output. */
  reply?: unknown;
  /** Declared SOAP headers for the reply or the fault, by name. */
  replyHeaders?: Readonly<Record<string, unknown>>;
  fault?: MockFault;
  /** How long to wait before answering. @default {0} */
  delayMs?: number;
  /** How many calls it answers, after which later rules get their turn. Defaults to all. */
  times?: number;
}

/** A rule as it applies to an operation of one port. */
export interface CheckedRule {
  readonly rule: MockRule;
  matches(input: unknown, context: OperationContext): boolean;
  readonly reply: unknown;
  readonly replyHeaders: Readonly<Record<string, unknown>>;
  readonly fault: (() => SoapFault) | undefined;
}

const RULE_KEYS = ["operation", "when", "whenHeaders", "reply", "replyHeaders", "fault", "delayMs", "times"];
const FAULT_KEYS = ["code", "subcodes", "reason", "declared", "detail"];
/** A timer set for longer fires at once. */
const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** Throws an `XsdError` unless this has the form of a rule. */
export function checkForm(rule: unknown): asserts rule is MockRule {
  const { operation, reply, fault, delayMs = 0, times = 1 } = withKeys(rule, RULE_KEYS, "a rule");
  if (typeof operation !== "string") throw invalid('it needs "operation", with the name of one');
  if (reply !== undefined && fault !== undefined) throw invalid('give "reply" or "fault", not both');
  if (typeof delayMs !== "number" || !(delayMs >= 0 && delayMs <= LONGEST_DELAY_MS)) {
    throw invalid(`"delayMs" must be a number from 0 to ${LONGEST_DELAY_MS}`);
  }
  if (!Number.isInteger(times) || (times as number) < 1) throw invalid('"times" must be a whole number above 0');
}

/** Throws an `XsdError` if the rule breaks the contract. */
export function checkRule(rule: MockRule, operation: PortOperation, json: boolean): CheckedRule {
  const { input, output, pattern, port } = operation;
  if (!input || pattern === "solicit-response") throw invalid(`a ${pattern} operation is begun by the service`);
  if (!output && (rule.reply !== undefined || rule.replyHeaders)) throw invalid("a one-way operation has no reply");
  const valuesOf = ({ encoding }: Message | Part): RuleValues => new RuleValues(port.schemas, json, encoding);

  const { when } = rule;
  const matchesInput = when === undefined
    ? () => true
    : typeof when === "function"
    ? when as (input: unknown, context: OperationContext) => boolean
    : valuesOf(input).matcher(input.body, when, "when");
  const headerTests = headersIn(rule.whenHeaders, input, "whenHeaders").map(([part, wanted]): [string, Matcher] => [
    part.name,
    valuesOf(part).matcher(part.element, wanted, `whenHeaders/${part.name}`),
  ]);
  const replyHeaders = Object.fromEntries(
    headersIn(rule.replyHeaders, output, "replyHeaders").map((
      [part, value],
    ) => [part.name, valuesOf(part).checked(part.element, value)]),
  );
  return {
    rule,
    matches: (value, context) =>
      headerTests.every(([name, test]) => test(context.headers[name])) && matchesInput(value, context),
    reply: output && rule.reply !== undefined ? valuesOf(output).checked(output.body, rule.reply) : undefined,
    replyHeaders,
    fault: rule.fault === undefined ? undefined : checkFault(rule.fault, operation, valuesOf, replyHeaders),
  };
}

function withKeys(value: unknown, keys: readonly string[], subject: string): Record<string, unknown> {
  if (!isProperties(value)) throw invalid(`${subject} must be an object`);
  const stray = Object.keys(value).find((key) => !keys.includes(key));
  if (stray === undefined) return value;
  throw invalid(`${subject} has no "${stray}".${didYouMean(stray, keys) || ` It takes ${oneOf(keys) || "none"}.`}`);
}

function headersIn(given: unknown = {}, message: Message | undefined, subject: string): [Part, unknown][] {
  const declared = message?.headers ?? [];
  const values = withKeys(given, declared.map(({ name }) => name), `"${subject}"`);
  return declared.filter(({ name }) => Object.hasOwn(values, name)).map((part) => [part, values[part.name]]);
}

function checkFault(
  given: unknown,
  { faults, port }: PortOperation,
  valuesOf: (part: Part) => RuleValues,
  soapHeaders: Record<string, unknown>,
): () => SoapFault {
  const { code = "Server", subcodes = [], declared, reason = declared, detail } = withKeys(
    given,
    FAULT_KEYS,
    '"fault"',
  ) as MockFault;
  if (typeof reason !== "string") throw invalid('"fault" needs a text in "reason", or a fault\'s name in "declared"');
  if (!Array.isArray(subcodes)) throw invalid('"subcodes" must be an array');
  for (const each of [code, ...subcodes]) {
    if (typeof each === "string" && isLocalName(parseExpandedName(each).local)) continue;
    throw invalid(`expected a fault code like "Client" or "{namespace}local", got ${JSON.stringify(each)}`);
  }
  if (declared === undefined) {
    if (detail !== undefined) throw invalid('"detail" needs "declared", to say which fault it belongs to');
    return () => new SoapFault(reason, { code, subcodes, soapHeaders });
  }
  const part = faults.find((fault) => declared === fault.name || declared === expandedName(fault.detail.element.name))
    ?.detail;
  if (!part) {
    const names = faults.map(({ name }) => name);
    const hint = didYouMean(String(declared), names) || ` It declares ${oneOf(names) || "none"}.`;
    throw invalid(`the operation declares no fault "${declared}".${hint}`);
  }
  const value = detail === undefined
    ? sampleOf(port.schemas, part.element)
    : valuesOf(part).checked(part.element, detail);
  return () => new SoapFault(reason, { code, subcodes, soapHeaders, declared, detail: value });
}
