import { misuse } from "./faults.ts";

/** What to do where a transaction is already running, and where none is. */
export type Propagation =
  | "required"
  | "requires-new"
  | "nested"
  | "supports"
  | "not-supported"
  | "mandatory"
  | "never";

/** The least that a transaction must be shielded from others. A resource may give more, never less. */
export type Isolation = "read-uncommitted" | "read-committed" | "repeatable-read" | "serializable";

/** A class of errors, for a rollback rule. */
export type ErrorClass = abstract new (...args: never[]) => Error;

/** How a piece of work takes part in transactions. */
export interface TransactionOptions {
  /** @default {"required"} */
  propagation?: Propagation;
  /** Defaults to the resource's own: read committed on PostgreSQL, serializable on SQLite and Deno KV. */
  isolation?: Isolation;
  /** Refuses every write. @default {false} */
  readOnly?: boolean;
  /** How long one attempt may take before it is rolled back. `Infinity` for no limit. @default {30_000} */
  timeoutMs?: number;
  /** How often to try, while conflicts stop it. Only the work that began a transaction is run again. @default {1} */
  attempts?: number;
  /** Errors that are thrown on but let the work commit. Every other error rolls back. */
  commitOn?: readonly ErrorClass[];
  /** Exceptions to `commitOn`. Of the classes that match an error, the one nearest to its own decides. */
  rollbackOn?: readonly ErrorClass[];
  /** Gets what an after-commit callback throws, since the commit stands. Defaults to standard error. */
  onError?: (error: unknown) => void;
}

export const DEFAULT_TIMEOUT_MS = 30_000;
/** A timer set for longer fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** From the weakest to the strongest. */
export const ISOLATIONS: readonly Isolation[] = [
  "read-uncommitted",
  "read-committed",
  "repeatable-read",
  "serializable",
];
const MAY_LACK_TRANSACTION: readonly Propagation[] = ["supports", "not-supported", "never"];
const PROPAGATIONS: readonly Propagation[] = [
  "required",
  "requires-new",
  "nested",
  "mandatory",
  ...MAY_LACK_TRANSACTION,
];
const NAMES = ["propagation", "isolation", "readOnly", "timeoutMs", "attempts", "commitOn", "rollbackOn", "onError"];

/** Refuses options that would otherwise have no effect. */
export function checkOptions(options: TransactionOptions): void {
  const { propagation = "required", isolation, timeoutMs, attempts } = options;
  checkNames("a transaction", options, NAMES);
  checkChoice("propagation", propagation, PROPAGATIONS);
  if (isolation !== undefined) checkChoice("isolation", isolation, ISOLATIONS);
  if (timeoutMs !== undefined && timeoutMs !== Infinity) checkWhole("timeoutMs", timeoutMs, 1);
  if (attempts !== undefined) checkWhole("attempts", attempts, 1);

  const inBoth = options.commitOn?.find((kind) => options.rollbackOn?.includes(kind));
  if (inBoth) throw misuse("bad-option", `${inBoth.name} is in both commitOn and rollbackOn`);
  if (propagation === "mandatory" && attempts !== undefined) {
    throw misuse("bad-option", `attempts belongs on the work that begins a transaction, which "mandatory" never does`);
  }
  if (!MAY_LACK_TRANSACTION.includes(propagation)) return;
  const idle = (["isolation", "timeoutMs", "attempts"] as const).find((name) => options[name] !== undefined);
  if (idle) {
    throw misuse("bad-option", `${idle} needs a transaction, which propagation "${propagation}" does not begin`);
  }
}

/** Refuses an option that is misspelt, or that belongs to something else. */
export function checkNames(owner: string, options: object, names: readonly string[]): void {
  for (const name in options) checkChoice(`an option of ${owner}`, name, names);
}

export function checkChoice(what: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return;
  throw misuse("bad-option", `Expected ${what} to be one of ${choices.join(", ")}, got ${JSON.stringify(value)}`);
}

export function checkWhole(name: string, value: number, least: number): void {
  if (Number.isInteger(value) && value >= least && value <= MAX_TIMER_MS) return;
  throw misuse("bad-option", `Expected ${name} to be a whole number from ${least} to ${MAX_TIMER_MS}, got ${value}`);
}

/** Whether the rules let work commit although it threw this error. */
export function commitsDespite(error: unknown, { commitOn = [], rollbackOn = [] }: TransactionOptions): boolean {
  if (!(error instanceof Error)) return false;
  for (let prototype = Object.getPrototypeOf(error); prototype; prototype = Object.getPrototypeOf(prototype)) {
    if (rollbackOn.includes(prototype.constructor)) return false;
    if (commitOn.includes(prototype.constructor)) return true;
  }
  return false;
}
