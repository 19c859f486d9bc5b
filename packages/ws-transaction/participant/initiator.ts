/** Beginning a transaction, and ending it by the completion protocol. */
import { Fault, type Maybe } from "@castile/kernel";
import { currentTransaction, type Transaction, transaction } from "@castile/persistence-tx";
import { checkCounts, checkNames, messageOf, ownersFault } from "../checks.ts";
import { type CoordinationContext, coordinationElement, readContext } from "../protocol/messages.ts";
import { ProtocolFault, WSAT } from "../protocol/names.ts";
import { Reminder } from "../protocol/reminder.ts";
import { SEND_TIMEOUT_MS } from "../protocol/station.ts";
import { currentShare, runIn, type Share } from "./flow.ts";
import type { AtomicOptions } from "./options.ts";
import type { Roster } from "./roster.ts";

type Work<T> = (transaction: Transaction) => Maybe<T>;

export async function atomically<T>(roster: Roster, work: Work<T>, options: AtomicOptions): Promise<T> {
  checkNames("atomically()", options, ["coordinator", "lifetimeMs"]);
  const { station } = roster;
  const { coordinator: address, lifetimeMs = station.settings.maxLifetimeMs } = options;
  checkCounts({ lifetimeMs });
  if (currentShare()) return await transaction(work, { propagation: "mandatory" });
  if (currentTransaction()) {
    const problem = "A distributed transaction cannot begin inside a local one, which would commit apart from it: " +
      'keep transactional() off this operation, or use propagation "not-supported"';
    throw ownersFault("transaction-forbidden", problem);
  }

  const id = crypto.randomUUID();
  const own = station.reference("Completion", id);
  const { share, coordinator } = await beginning(address, async () => {
    const context = await activate(roster, address, lifetimeMs);
    const coordinator = await roster.enrol(context, "Completion", own);
    // Its own vote gets it the outcome even through a crash of the coordinator, which completion does not promise.
    return { coordinator, share: await roster.join(context, { needsOutcome: true }) };
  });

  let result: T;
  try {
    result = await runIn(share, work);
  } catch (error) {
    const wasAborted = share.enlistment.state === "aborting";
    if (!wasAborted) station.notify(coordinator, "Rollback", own);
    await share.enlistment.withdraw(error);
    throw wasAborted && error instanceof Fault && error.code === "transaction-ended" ? rolledBack(share) : error;
  }
  if (share.enlistment.state === "active") {
    await complete(roster, share, id, () => station.notify(coordinator, "Commit", own));
  }
  if (share.enlistment.state === "committing") return result;
  await share.enlistment.withdraw(new Error("no outcome came in time"));
  if (share.enlistment.hasAborted) throw rolledBack(share);
  const problem = `The coordinator has not told the outcome of ${share.context.identifier}, which may yet commit`;
  throw new Fault("commit-unknown", problem, { status: 502, expose: false });
}

async function beginning<T>(address: string, begin: () => Promise<T>): Promise<T> {
  try {
    return await begin();
  } catch (cause) {
    const problem = `Cannot begin a transaction at ${address}: ${messageOf(cause)}`;
    throw new Fault("cannot-begin", problem, { status: 503, expose: false, cause });
  }
}

async function activate({ station }: Roster, address: string, lifetimeMs: number): Promise<CoordinationContext> {
  const request = coordinationElement("CreateCoordinationContext", { Expires: lifetimeMs, CoordinationType: WSAT });
  const context = readContext((await station.request({ address }, request)).child("CoordinationContext"));
  return { ...context, lifetimeMs: Math.min(context.lifetimeMs ?? Infinity, lifetimeMs) };
}

/** Asks for the commit until this service's part has ended and the coordinator has answered, or it is too late. */
async function complete(roster: Roster, share: Share, id: string, askForCommit: () => void): Promise<void> {
  const { settings, background } = roster.station;
  const { enlistment } = share;
  const answer = Promise.withResolvers<void>();
  let isAnswered = false;
  roster.initiators.set(id, (message) => {
    if (typeof message === "string" && message !== "Committed" && message !== "Aborted") {
      throw new ProtocolFault("InvalidState", `An initiator does not take ${message}`);
    }
    isAnswered = true;
    answer.resolve();
    if (message === "Aborted") enlistment.receive("Rollback");
    else if (message !== "Committed") enlistment.withdraw(new Error(`the coordinator answered with ${message.code}`));
  });

  const over = new AbortController();
  const remind = async (): Promise<void> => {
    const signal = AbortSignal.any([over.signal, background.signal]);
    const giveUpAt = settings.clock.now() + share.timeLeftMs() + SEND_TIMEOUT_MS;
    const reminder = new Reminder(settings);
    while (settings.clock.now() < giveUpAt) {
      await settings.clock.sleep(settings.resendMs, signal);
      if (!isAnswered && reminder.rings()) askForCommit();
    }
  };
  askForCommit();
  // The coordinator answers a commit after it has told the others, so that the caller then finds their changes made.
  const ended = enlistment.ended.then(() => enlistment.state === "committing" ? answer.promise : undefined);
  // Reminding fails only by being stopped.
  await Promise.race([ended, remind().catch(() => {})]);
  over.abort();
  roster.initiators.delete(id);
}

function rolledBack({ context, enlistment: { cause } }: Share): Fault {
  return ownersFault(
    "rolled-back",
    `The transaction ${context.identifier} was rolled back: ${messageOf(cause)}`,
    cause,
  );
}
