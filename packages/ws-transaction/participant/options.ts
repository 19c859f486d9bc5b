import type { Maybe, OperationSelector, Plugin } from "@castile/kernel";
import type { Isolation, PreparedTransactions, Transaction } from "@castile/persistence-tx";
import type { StationOptions, Unfinished } from "../protocol/options.ts";

/** Where a participant is, where it logs, which coordinators it admits, and what it brings to a transaction. */
export interface ParticipantOptions extends StationOptions {
  /** What the work may change: PostgreSQL databases from `openDatabase`, or resources of your own that can prepare. */
  databases?: readonly { readonly prepared?: PreparedTransactions }[];
  /** Defaults to each database's own. */
  isolation?: Isolation;
  /** The SOAP operations that can join a caller's transaction. Defaults to all. */
  only?: OperationSelector;
  /** Whether those operations refuse a call that brings no transaction. @default {false} */
  required?: boolean;
}

/** How a transaction is begun. */
export interface AtomicOptions {
  /** The URL of the coordinator's activation service, which `allow` must admit. */
  coordinator: string;
  /** How long it may stay undecided. Defaults to `maxLifetimeMs`. */
  lifetimeMs?: number;
}

/** State in memory, such as a cache, that follows a transaction. It is not recovered after a crash. */
export interface VolatileParticipant {
  /** Runs in the transaction before any database prepares, so it may still write. Throwing aborts the whole. */
  prepare?(): Maybe<"read-only" | void>;
  commit?(): Maybe<void>;
  /** May come with no `prepare` before it. */
  rollback?(): Maybe<void>;
}

/** A plugin with which an app's operations join their callers' transactions, and its own code begins some. */
export interface Participant extends Plugin {
  /**
   * Runs `work` in a distributed transaction, and resolves once that has committed. Inside one, it joins.
   * Rejects with what the work threw, with `rolled-back`, or with `commit-unknown` if no outcome came in time.
   */
  atomically<T>(work: (transaction: Transaction) => Maybe<T>, options: AtomicOptions): Promise<T>;
  /** Adds a volatile participant to the running distributed transaction. */
  enlistVolatile(volatile: VolatileParticipant): Promise<void>;
  unfinished(): Unfinished[];
}
