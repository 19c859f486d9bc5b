import { setImmediate } from "node:timers";
import { inPresentContext } from "./context.ts";

/** More in one turn would starve the calls under way, each of which needs several turns to finish. */
const REQUESTS_IN_A_TURN = 32;
const DONE = Promise.resolve();

/**
 * Starts requests in a coming turn of the event loop, a few at a time. Calls that never wait would otherwise run as they
 * are read, and their backlog would stay in the sockets, where `Admission` could not see it.
 */
export class Turns {
  /** The soonest first. */
  readonly #coming: { readonly sinceMs: number; readonly starts: (() => void)[] }[] = [];
  readonly #takeTurn: () => void = inPresentContext(() => {
    const { starts } = this.#coming.shift()!;
    if (this.#coming.length > 0) setImmediate(this.#takeTurn);
    // Each as a job of its own, so that none gets a context that the one before it entered.
    for (const start of starts) DONE.then(start);
  });

  /** `start` must not throw. It runs in the asynchronous context in which this was made. */
  add(start: () => void): void {
    const last = this.#coming.at(-1);
    if (last === undefined) setImmediate(this.#takeTurn);
    if (last !== undefined && last.starts.length < REQUESTS_IN_A_TURN) last.starts.push(start);
    else this.#coming.push({ sinceMs: performance.now(), starts: [start] });
  }

  /** How long the oldest request has waited. */
  get waitedMs(): number {
    return this.#coming.length === 0 ? 0 : performance.now() - this.#coming[0].sinceMs;
  }
}
