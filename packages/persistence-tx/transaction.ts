import type { Maybe } from "@castile/kernel";
import { isConflict, messageOf, misuse } from "./faults.ts";
import { checkOptions, commitsDespite, DEFAULT_TIMEOUT_MS, ISOLATIONS, type TransactionOptions } from "./options.ts";
import type { Transaction } from "./resource.ts";
import { currentScope, type Deadline, PlainScope, runIn, type Scope, TransactionScope, unitBehind } from "./scope.ts";
import { type Level, Unit } from "./unit.ts";
import { backOff, unlessAborted } from "./waiting.ts";

type Work<T> = (transaction: Transaction) => Maybe<T>;
/** Gives what the work returned, or throws the error that the rollback rules let it commit with. */
type Outcome<T> = () => T;

/**
 * Runs `work` in a transaction, which commits when it returns and rolls back when it throws.
 * Everything that the work calls and awaits is in the same transaction.
 */
export function transaction<T>(
  work: (transaction: Transaction) => Maybe<T>,
  options?: TransactionOptions & { propagation?: "required" | "requires-new" | "nested" | "mandatory" },
): Promise<T>;
/** Runs `work` under a propagation that may leave it with no transaction. */
export function transaction<T>(
  work: (transaction: Transaction | undefined) => Maybe<T>,
  options: TransactionOptions,
): Promise<T>;
export async function transaction<T>(work: Work<T>, options: TransactionOptions = {}): Promise<T> {
  checkOptions(options);
  const outer = outerScope();
  const running = outer instanceof TransactionScope ? outer : undefined;
  // The overloads give a propagation that may have no transaction only to work that expects that.
  const plainWork = work as (transaction: Transaction | undefined) => Maybe<T>;
  switch (options.propagation ?? "required") {
    case "required":
      return await (running ? join(running, work, options) : begin(outer, work, options));
    case "requires-new":
      return await begin(outer, work, options);
    case "nested":
      return await (running ? nest(running, work, options) : begin(outer, work, options));
    case "supports":
      return await (running ? join(running, work, options) : runPlain(outer, plainWork, options));
    case "not-supported":
      return await runPlain(outer, plainWork, options);
    case "mandatory":
      if (!running) throw misuse("transaction-required", `Propagation "mandatory" needs a running transaction`);
      return await join(running, work, options);
    case "never":
      if (running) throw misuse("transaction-forbidden", `Propagation "never" was used inside a transaction`);
      return await runPlain(outer, plainWork, options);
  }
}

/**
 * Work that a committed transaction left behind, as on a timer, starts afresh. Work left by one that rolled back
 * still counts as inside it and fails, or the rest of a job that timed out would commit without its start.
 */
function outerScope(): Scope | undefined {
  const scope = currentScope();
  const isOver = scope instanceof TransactionScope ? scope.unit.state === "committed" : scope?.hasEnded;
  return isOver ? undefined : scope;
}

async function begin<T>(outer: Scope | undefined, work: Work<T>, options: TransactionOptions): Promise<T> {
  const { isolation, readOnly = false, timeoutMs = DEFAULT_TIMEOUT_MS, attempts = 1, onError = logError } = options;
  for (let attempt = 0;; attempt++) {
    const unit = new Unit(isolation, readOnly, unitBehind(outer));
    const level = unit.innermost;
    const scope = new TransactionScope(unit, level, { ownsLevel: true, readOnly, deadline: deadlineIn(timeoutMs) });
    let outcome: Outcome<T>;
    try {
      outcome = await runTimed(scope, timeoutMs, () => runLevel(scope, work, options));
      await (level.isCancelled ? cancel(unit, onError) : unit.commit());
    } catch (thrown) {
      const error = isConflict(thrown) ? thrown : await unit.findConflict() ?? thrown;
      await unit.rollback(onError);
      if (attempt + 1 >= attempts || !isConflict(error)) throw error;
      await backOff(attempt);
      continue;
    }
    if (!level.isCancelled) await runCallbacks(scope, onError);
    return outcome();
  }
}

async function cancel(unit: Unit, report: (error: unknown) => void): Promise<void> {
  const conflict = await unit.findConflict();
  if (conflict) throw conflict;
  await unit.rollback(report);
}

export async function join<T>(outer: TransactionScope, work: Work<T>, options: TransactionOptions): Promise<T> {
  checkJoinable(outer, options);
  const { unit, level } = outer;
  const scope = innerScope(outer, level, options);
  // Changes that are held back must be put down to the work that made them.
  const narrows = scope.readOnly && !outer.readOnly;
  let outcome: Outcome<T>;
  level.guests++;
  try {
    if (narrows) await unit.flush();
    outcome = await runTimed(scope, options.timeoutMs, async () => {
      const result = await settle(scope, work, options);
      if (narrows) await unit.flush();
      return result;
    });
  } catch (cause) {
    level.failure ??= { cause };
    throw cause;
  } finally {
    level.guests--;
  }
  return outcome();
}

async function nest<T>(outer: TransactionScope, work: Work<T>, options: TransactionOptions): Promise<T> {
  checkJoinable(outer, options);
  const { unit, level: parent } = outer;
  parent.guests++;
  try {
    await unit.flush();
    outer.checkUsable();
    const scope = innerScope(outer, unit.nest(), options);
    let outcome: Outcome<T>;
    try {
      outcome = await runTimed(scope, options.timeoutMs, () => runLevel(scope, work, options));
    } catch (error) {
      await leave(scope, parent, "rollback");
      throw error;
    }
    await leave(scope, parent, scope.level.isCancelled ? "rollback" : "release");
    return outcome();
  } finally {
    parent.guests--;
  }
}

/** Ends a nested transaction. If that fails, the outer one no longer knows its state, and cannot commit. */
async function leave({ unit, level }: TransactionScope, parent: Level, how: "release" | "rollback"): Promise<void> {
  try {
    if (unit.state !== "active" || unit.signal.aborted) return;
    for (const savepoint of level.savepoints) await savepoint[how]();
    if (how === "release") parent.afterCommit.push(...level.afterCommit);
  } catch (cause) {
    parent.failure ??= { cause };
  } finally {
    unit.innermost = parent;
  }
}

async function runPlain<T>(
  outer: Scope | undefined,
  work: (transaction: undefined) => Maybe<T>,
  options: TransactionOptions,
): Promise<T> {
  const canShareSessions = outer instanceof PlainScope && (outer.readOnly || !options.readOnly);
  if (canShareSessions) return await work(undefined);
  const scope = new PlainScope(options.readOnly ?? false, unitBehind(outer));
  try {
    return await runIn(scope, async () => {
      const outcome = await settle(undefined, work, options);
      for (const session of scope.sessions.values()) await session.flush();
      return outcome();
    });
  } finally {
    scope.hasEnded = true;
  }
}

/** Runs the work that owns a level, up to the point where the level can be kept. Throws if it cannot. */
async function runLevel<T>(scope: TransactionScope, work: Work<T>, options: TransactionOptions): Promise<Outcome<T>> {
  const { unit, level } = scope;
  const outcome = await settle(scope, work, options);
  if (level.guests > 0) {
    throw misuse("transaction-busy", "The transaction's work returned while work that joined it still ran: await it");
  }
  if (level.isCancelled) return outcome;
  if (!level.failure) await unit.flush();
  scope.checkUsable();
  if (!level.failure) return outcome;
  const { cause } = level.failure;
  throw misuse("rolled-back", `The transaction was rolled back, since a part of it failed: ${messageOf(cause)}`, cause);
}

async function settle<Handle, T>(
  handle: Handle,
  work: (handle: Handle) => Maybe<T>,
  options: TransactionOptions,
): Promise<Outcome<T>> {
  try {
    const value = await work(handle);
    return () => value;
  } catch (error) {
    if (isConflict(error) || !commitsDespite(error, options)) throw error;
    return () => {
      throw error;
    };
  }
}

async function runTimed<T>(scope: TransactionScope, timeoutMs = Infinity, work: () => Promise<T>): Promise<T> {
  const { unit, terms: { deadline } } = scope;
  const timer = timeoutMs === Infinity ? undefined : setTimeout(() => unit.timeOut(timeoutMs), timeoutMs);
  try {
    const result = await unlessAborted(runIn(scope, work), unit.signal);
    if (performance.now() > deadline.at) unit.timeOut(deadline.timeoutMs);
    unit.signal.throwIfAborted();
    return result;
  } finally {
    clearTimeout(timer);
  }
}

export async function runCallbacks(scope: TransactionScope, report: (error: unknown) => void): Promise<void> {
  for (const callback of scope.level.afterCommit) {
    await runPlain(scope, () => callback(), {}).catch(report);
  }
}

function checkJoinable(outer: TransactionScope, { isolation }: TransactionOptions): void {
  outer.checkUsable();
  if (isolation === undefined) return;
  // No resource's own level is below read committed.
  const running = outer.isolation ?? "read-committed";
  if (ISOLATIONS.indexOf(isolation) <= ISOLATIONS.indexOf(running)) return;
  throw misuse(
    "isolation-mismatch",
    `Cannot give "${isolation}" inside a transaction that began with ${outer.isolation ?? "no stated isolation"}: ` +
      `ask for it on the outer one, or use propagation "requires-new"`,
  );
}

function innerScope(outer: TransactionScope, level: Level, options: TransactionOptions): TransactionScope {
  const own = deadlineIn(options.timeoutMs ?? Infinity);
  return new TransactionScope(outer.unit, level, {
    ownsLevel: level !== outer.level,
    readOnly: outer.readOnly || (options.readOnly ?? false),
    deadline: own.at < outer.terms.deadline.at ? own : outer.terms.deadline,
  });
}

export function deadlineIn(timeoutMs: number): Deadline {
  return { at: performance.now() + timeoutMs, timeoutMs };
}

function logError(error: unknown): void {
  console.error("Error at the end of a transaction:", error);
}
