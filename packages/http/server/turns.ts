import { setImmediate } from "node:timers";
import { inPresentContext } from "./context.ts";

/** More in one turn would starve the calls under way, each of which needs several turns to finish. */
const REQUESTS_IN_A_TURN = 32;
/** About as many sockets as Deno reads in one turn. */
const MOST_UNCROWDED_CONNECTIONS = 128;
const WORK_BETWEEN_RESTS_MS = 2;
const DONE = Promise.resolve();

/**
 * Starts requests in a coming turn of the event loop, a few at a time. Calls that never wait would otherwise run as they
 * are read, and their backlog would stay in the sockets, where `Admission` could not see it.
 */
export class Turns {
  readonly #connections: { readonly size: number };
  /** The soonest first. */
  readonly #coming: { readonly sinceMs: number; readonly starts: (() => void)[] }[] = [];
  #wasFull = false;
  #restedAtMs = 0;
  readonly #takeTurn: () => void = inPresentContext(() => {
    const { starts } = this.#coming.shift()!;
    this.#wasFull = starts.length === REQUESTS_IN_A_TURN;
    if (this.#coming.length > 0) this.#schedule();
    // Each as a job of its own, so that none gets a context that the one before it entered.
    for (const start of starts) DONE.then(start);
  });

  constructor(connections: { readonly size: number }) {
    this.#connections = connections;
  }

  /** `start` must not throw. It runs in the asynchronous context in which this was made. */
  add(start: () => void): void {
    const last = this.#coming.at(-1);
    if (last === undefined) this.#schedule();
    if (last !== undefined && last.starts.length < REQUESTS_IN_A_TURN) last.starts.push(start);
    else this.#coming.push({ sinceMs: performance.now(), starts: [start] });
  }

  /** How long the oldest request has waited. */
  get waitedMs(): number {
    return this.#coming.length === 0 ? 0 : performance.now() - this.#coming[0].sinceMs;
  }

  /**
   * While more sockets are ready than Deno reads in a turn, it never gets round to some of them, nor to other work such
   * as a database's. A rest lets it catch up, which moves the backlog here, where it is served in order.
   */
  #schedule(): void {
    const isCrowded = this.#wasFull && this.#connections.size > MOST_UNCROWDED_CONNECTIONS;
    if (!isCrowded || performance.now() - this.#restedAtMs < WORK_BETWEEN_RESTS_MS) {
      return void setImmediate(this.#takeTurn);
    }
    this.#restedAtMs = performance.now();
    setTimeout(this.#takeTurn, 1);
  }
}
