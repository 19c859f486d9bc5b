import type { Handler, OperationSelector, Plugin, Target } from "@castile/kernel";
import { checkOptions, type TransactionOptions } from "./options.ts";
import { transaction } from "./transaction.ts";

/** Which operations run in a transaction, and on what terms. */
export interface TransactionalOptions extends Omit<TransactionOptions, "onError"> {
  /** Defaults to every operation. */
  only?: OperationSelector;
}

/**
 * Runs each call in a transaction, which covers the handler and the encoding of its result. A fault, a status of 400
 * or more, or a result that cannot be encoded rolls it back. The reply leaves only after the commit.
 */
export function transactional({ only, ...options }: TransactionalOptions = {}): Plugin {
  checkOptions(options);

  const wrap = (next: Handler, { app }: Target): Handler => (call) => {
    const { input } = call;
    return transaction(async (current) => {
      call.input = (options.attempts ?? 1) > 1 ? copyOf(input) : input;
      const reply = await next(call);
      if (reply.fault || reply.status >= 400) current?.setRollbackOnly();
      return reply;
    }, { ...options, onError: (error) => app?.report(error, call) });
  };
  return { name: "transactional", only, server: [{ stage: "transact", wrap }] };
}

/**
 * A handler may change its input, and the next attempt must not see that. Instances of classes are shared.
 * SOAP encoding lets a value be in several places, or inside itself, so each is copied once.
 */
function copyOf(input: unknown): unknown {
  const copies = new Map<object, Record<string, unknown>>();
  const counterpart = (value: unknown): unknown => {
    if (!isPlain(value)) return value;
    if (!copies.has(value)) copies.set(value, shallowCopyOf(value));
    return copies.get(value);
  };
  const root = counterpart(input);
  // The loop also reaches the copies that it adds.
  for (const copy of copies.values()) {
    for (const name of Object.keys(copy)) copy[name] = counterpart(copy[name]);
  }
  return root;
}

function isPlain(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return Array.isArray(value) || prototype === Object.prototype || prototype === null;
}

function shallowCopyOf(value: object): Record<string, unknown> {
  return Object.setPrototypeOf(Array.isArray(value) ? value.slice() : { ...value }, Object.getPrototypeOf(value));
}
