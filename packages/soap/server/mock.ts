import { type Clock, Fault, systemClock } from "@castile/kernel";
import type { Contract, PortOperation } from "@castile/wsdl";
import { XsdError } from "@castile/xsd";
import { didYouMean } from "@castile/xsd/internal";
import { sampleMessage } from "../message/codec.ts";
import type { Handlers, OperationContext } from "./context.ts";
import { isBegunByServer } from "./mirror.ts";
import { sampleAttachment } from "./mock_attachments.ts";
import { type CheckedRule, checkForm, checkRule, type MockRule } from "./mock_rules.ts";
import { invalid } from "./mock_values.ts";
import type { ServiceOptions } from "./options.ts";
import { type SoapService, soapService } from "./service.ts";

export type { MockFault, MockRule } from "./mock_rules.ts";

/** How a contract is mocked. */
export interface MockOptions extends ServiceOptions {
  /** Replies, faults and delays for chosen inputs. The first that matches decides, and all are checked at once. */
  rules?: readonly MockRule[];
  /** Whether the values in the rules are in their JSON form. @default {false} */
  json?: boolean;
  /** What delays are timed by. Defaults to the real time. */
  clock?: Clock;
}

/**
 * Serves every operation of a contract with a sample of its output, unless a rule says otherwise. Requests are validated
 * as by a real service.
 */
export function mockService(contract: Contract, options: MockOptions = {}): SoapService {
  const { rules = [], json = false, clock = systemClock, ...serviceOptions } = options;
  const ports = options.ports?.map((name) => contract.port(name)) ??
    contract.ports.filter(({ protocol }) => protocol !== "http");
  const operations = ports.flatMap((port) => port.operations).filter((operation) => !isBegunByServer(operation));
  const rulesOf = checkRules(rules, operations, json);
  const uses = new Map<MockRule, number>();
  const samples = new Map<PortOperation, unknown>();

  const respond = (chosen: CheckedRule | undefined, context: OperationContext): unknown => {
    const { operation } = context;
    if (chosen?.fault) throw chosen.fault();
    if (chosen) Object.assign(context.replyHeaders, chosen.replyHeaders);
    for (const part of operation.output?.attachments ?? []) context.replyAttachments.push(sampleAttachment(part));
    if (chosen?.reply !== undefined) return chosen.reply;
    if (operation.output && !samples.has(operation)) samples.set(operation, sampleFor(operation));
    return samples.get(operation);
  };
  const answer: Handlers[string] = (input, context) => {
    const chosen = rulesOf.get(context.operation)
      ?.find(({ rule, matches }) => (uses.get(rule) ?? 0) !== rule.times && matches(input, context));
    if (chosen) uses.set(chosen.rule, (uses.get(chosen.rule) ?? 0) + 1);
    if (!chosen?.rule.delayMs) return respond(chosen, context);
    // A caller that gives up is what a delay is for, and is no error to log.
    const finish = (): unknown => respond(chosen, context);
    return clock.sleep(chosen.rule.delayMs, context.call.signal).then(finish, finish);
  };
  return soapService(contract, Object.fromEntries(operations.map(({ id }) => [id, answer])), serviceOptions);
}

function checkRules(
  rules: readonly unknown[],
  operations: readonly PortOperation[],
  json: boolean,
): Map<PortOperation, CheckedRule[]> {
  const rulesOf = new Map<PortOperation, CheckedRule[]>();
  const catchAlls = new Map<string, number>();
  const add = (rule: unknown, number: number): void => {
    checkForm(rule);
    const { operation: name, when, whenHeaders, times } = rule;
    const namesakes = operations.filter(({ id }) => id === name);
    if (namesakes.length === 0) {
      throw invalid(`no operation "${name}" is served.${didYouMean(name, operations.map(({ id }) => id))}`);
    }
    if (catchAlls.has(name)) throw invalid(`it can never apply, since rule ${catchAlls.get(name)} takes every call`);
    if (when === undefined && !whenHeaders && times === undefined) catchAlls.set(name, number);
    for (const operation of namesakes) {
      const checked = checkRule(rule, operation, json);
      if (!rulesOf.get(operation)?.push(checked)) rulesOf.set(operation, [checked]);
    }
  };
  rules.forEach((rule, index) => {
    try {
      add(rule, index + 1);
    } catch (cause) {
      if (!(cause instanceof XsdError)) throw cause;
      const { operation } = (rule ?? {}) as Partial<MockRule>;
      const subject = `rule ${index + 1}${typeof operation === "string" ? ` (${operation})` : ""}`;
      throw new Fault("bad-rule", `Cannot use ${subject}: ${cause.message}`, { expose: false, cause });
    }
  });
  return rulesOf;
}

/** A mock has no secrets, and its user wants to know what is wrong with the contract. */
function sampleFor(operation: PortOperation): unknown {
  try {
    return sampleMessage(operation, "output");
  } catch (cause) {
    throw cause instanceof XsdError ? new Fault("bad-contract", cause.message, { cause }) : cause;
  }
}
