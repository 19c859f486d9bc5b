import type { Maybe, Peer } from "@castile/kernel";
import type { Address } from "../listener.ts";

/** What a connection needs of a socket, plain or secure. One read and one write may be under way together. */
export interface Socket {
  /** How many bytes it put into `room`, or null at the end. */
  read(room: Uint8Array): Promise<number | null>;
  /** How many of the bytes it took. */
  write(bytes: Uint8Array): Promise<number>;
  closeWrite(): Promise<void>;
  /** Fails the reads and writes under way. */
  close(): void;
}

/** An open port. */
export interface Port {
  readonly number: number;
  /** Accepts no more connections, and leaves the accepted ones alone. */
  close(): Maybe<void>;
  /** Closes the connections that it has accepted and not yet handed on. */
  cutHandshakes?(): void;
}

export type OpenPort = (address: Address & { reusePort?: boolean }, arrivals: Arrivals) => Promise<Port>;

/** Where a port hands what comes to it. */
export interface Arrivals {
  accept(socket: Socket, peer: Peer): void;
  report(error: unknown): void;
}

/** Waits are counted in sweeps of one timer. A timer for each would be dear, and blame callers for a pause of ours. */
export const SWEEPS_IN_A_STALL = 6;
