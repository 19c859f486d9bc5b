/** All that a service is enlisted in: joining, the messages from coordinators, and recovery. */
import { type Isolation, type PreparedTransactions, transaction } from "@castile/persistence-tx";
import { findPrepared, TwoPhaseTransaction } from "@castile/persistence-tx/two-phase";
import type { EndpointReference } from "@castile/ws-addressing";
import { textOf } from "@castile/xml";
import type { Notice, Receiver } from "../protocol/inbox.ts";
import { type CoordinationContext, coordinationElement } from "../protocol/messages.ts";
import { type Protocol, ProtocolFault, WSAT } from "../protocol/names.ts";
import type { Unfinished } from "../protocol/options.ts";
import type { Station } from "../protocol/station.ts";
import { Enlistment, type Terms, type Vote } from "./enlistment.ts";
import { runIn, type Share } from "./flow.ts";
import type { VolatileParticipant } from "./options.ts";

/** What the service brings to each transaction. */
export interface Holdings {
  readonly resources: readonly PreparedTransactions[];
  readonly isolation: Isolation | undefined;
}

/** How many pauses of `resendMs` lie between two searches for transactions that were prepared but never voted for. */
const TICKS_PER_SWEEP = 10;

export class Roster implements Receiver {
  /** Those who wait for the outcome of a transaction that they began, by the id in their token. */
  readonly initiators: Map<string, (message: Notice["message"]) => void> = new Map();
  readonly #enlistments = new Map<string, Enlistment>();
  readonly #shares = new Map<string, Promise<Share>>();
  readonly #holdings: Holdings;
  /** Begins the id of each prepared transaction of this log's, since services may share a database. */
  readonly #prefix: string;

  constructor(readonly station: Station<Vote>, holdings: Holdings) {
    this.#holdings = holdings;
    this.#prefix = `castile:${station.log.id}:`;
  }

  get unfinished(): Unfinished[] {
    return [...this.#enlistments.values()].map(({ summary }) => summary);
  }

  /** Takes up the votes in the log, and starts the timers. */
  async recover(): Promise<void> {
    const { log, background, settings: { resendMs } } = this.station;
    // A vote is logged after its transaction is prepared, so reading in this order misses none.
    const votes = await log.items();
    const prepared = await findPrepared(this.#holdings.resources);
    for (const [id, { identifier, coordinator }] of votes) {
      const found = prepared.get(this.#prefix + id);
      if (!found) {
        await log.write(id, undefined);
        continue;
      }
      const party = { ...found, prepare: () => Promise.resolve(true) };
      this.#add({ id, protocol: "Durable2PC", identifier, expiresAt: Infinity, party }).resume(coordinator);
    }
    await this.#sweep();
    background.repeat(resendMs, () => this.#enlistments.forEach((enlistment) => enlistment.tick()));
    background.repeat(resendMs * TICKS_PER_SWEEP, () => this.#sweep());
  }

  /** Rolls back what has not been voted for, so that its connections are free. Votes stay for the next start. */
  async close(): Promise<void> {
    const cause = new Error("the app stopped");
    await Promise.all([...this.#enlistments.values()].map((enlistment) => enlistment.withdraw(cause)));
    await this.station.close();
  }

  /** The service's share in a transaction, registered on first use. An initiator never votes read-only. */
  join(context: CoordinationContext, { needsOutcome = false } = {}): Promise<Share> {
    // The identifier alone is no secret, and must not let a caller into another's work.
    const { address, parameters = [] } = context.registration;
    const key = JSON.stringify([context.identifier, address, parameters.map(textOf)]);
    if (!this.#shares.has(key)) {
      this.station.admit(context.registration, "CannotRegisterParticipant");
      this.#checkRoom();
      this.#shares.set(key, this.#open(context, needsOutcome, () => this.#shares.delete(key)));
    }
    return this.#shares.get(key)!;
  }

  async enlistVolatile(share: Share, volatile: VolatileParticipant): Promise<void> {
    const { report, settings: { clock } } = this.station;
    const outside = (step: "commit" | "rollback") => (): Promise<void> =>
      transaction(() => volatile[step]?.(), { propagation: "not-supported" }).catch((error) => void report(error));
    const party = {
      prepare: async () => await runIn(share, () => volatile.prepare?.()) !== "read-only",
      commit: outside("commit"),
      rollback: outside("rollback"),
    };
    const { identifier } = share.context;
    const expiresAt = clock.now() + share.timeLeftMs();
    const enlistment = this.#add({ id: crypto.randomUUID(), protocol: "Volatile2PC", identifier, expiresAt, party });
    await this.#enlist(share.context, "Volatile2PC", enlistment);
  }

  /** Gives the reference to which this protocol's messages go. */
  async enrol(context: CoordinationContext, protocol: Protocol, own: EndpointReference): Promise<EndpointReference> {
    const fields = { ProtocolIdentifier: `${WSAT}/${protocol}`, ParticipantProtocolService: own };
    const response = await this.station.request(context.registration, coordinationElement("Register", fields));
    return this.station.admit(response.reference("CoordinatorProtocolService"), "CannotRegisterParticipant");
  }

  async receive({ parts, message, from }: Notice): Promise<void> {
    const [protocol, id] = parts;
    if (protocol === "Completion") return this.initiators.get(id)?.(message);
    const enlistment = this.#enlistments.get(id);
    if (enlistment) return await enlistment.receive(message);

    if (!from || (message !== "Prepare" && message !== "Commit" && message !== "Rollback")) return;
    const sender = this.station.admit(from, "InvalidParameters");
    await this.station.log.checkOwned();
    // A vote is remembered until its outcome is carried out, so a Commit for none has been.
    this.station.notify(sender, message === "Commit" ? "Committed" : "Aborted", this.station.reference(...parts));
  }

  async #open(context: CoordinationContext, needsOutcome: boolean, forget: () => void): Promise<Share> {
    const { report: onError, settings: { clock, maxLifetimeMs } } = this.station;
    const id = crypto.randomUUID();
    const timeoutMs = Math.max(1, Math.min(context.lifetimeMs ?? Infinity, maxLifetimeMs));
    const expiresAt = clock.now() + timeoutMs;
    const local = new TwoPhaseTransaction({ ...this.#holdings, id: this.#prefix + id, timeoutMs, onError });
    const party = {
      prepare: async () => await local.prepare() || needsOutcome,
      commit: () => local.commit(),
      rollback: () => local.rollback(),
    };
    const enlistment = this.#add({ id, protocol: "Durable2PC", identifier: context.identifier, expiresAt, party });
    enlistment.ended.then(forget);
    await this.#enlist(context, "Durable2PC", enlistment);
    return { context, local, enlistment, timeLeftMs: () => Math.max(0, Math.floor(expiresAt - clock.now())) };
  }

  async #enlist(context: CoordinationContext, protocol: Protocol, enlistment: Enlistment): Promise<void> {
    try {
      enlistment.registered(await this.enrol(context, protocol, enlistment.reference));
    } catch (error) {
      await enlistment.withdraw(error);
      throw error;
    }
  }

  #checkRoom(): void {
    const { maxTransactions } = this.station.settings;
    if (this.#shares.size < maxTransactions) return;
    throw new ProtocolFault(
      "CannotRegisterParticipant",
      `The service is at its limit of ${maxTransactions} transactions`,
    );
  }

  #add(terms: Omit<Terms, "forget">): Enlistment {
    const enlistment = new Enlistment(this.station, { ...terms, forget: () => this.#enlistments.delete(terms.id) });
    this.#enlistments.set(terms.id, enlistment);
    return enlistment;
  }

  /** A database may finish preparing after the process that asked has died, so once at the start is not enough. */
  async #sweep(): Promise<void> {
    for (const [name, prepared] of await findPrepared(this.#holdings.resources)) {
      if (!name.startsWith(this.#prefix) || this.#enlistments.has(name.slice(this.#prefix.length))) continue;
      await this.station.log.checkOwned();
      await prepared.rollback();
    }
  }
}
