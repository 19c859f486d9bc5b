import { Fault, type Reply } from "@castile/kernel";

const DEFAULT_MAX_CALLS = 10_000;
const TICK_MS = 100;
/** A tick this much overdue means that calls are waiting that long for the processor. */
const LATE_MS = 250;
/** A burst, or one long piece of work such as a deployment, is no overload. */
const PATIENCE_MS = 3_000;
const LONGEST_COUNTED_MS = 1_000;
const FEWEST_CALLS = 32;
const GROWTH = 1.1;

export const OVERLOADED = {
  status: 503,
  headers: { "content-type": "text/plain; charset=utf-8", "retry-after": "1" },
  body: "The service is overloaded, and has not looked at this call. Try again shortly.\n",
} as const satisfies Reply;

/**
 * Caps the calls under way. While the event loop keeps running late, the cap halves, so that the calls which get in
 * are answered soon and the rest are refused at once. It grows back while the loop is on time.
 */
export class Admission {
  readonly #maxCalls: number;
  #cap: number;
  #underWay = 0;
  #mostSinceTick = 0;
  #lastTickMs = 0;
  #lateForMs = 0;
  #timer: ReturnType<typeof setInterval> | undefined = undefined;

  /** `queue` is where requests wait before they start, if the listener has one. */
  constructor(maxCalls: number = DEFAULT_MAX_CALLS, readonly queue: { readonly waitedMs: number } = { waitedMs: 0 }) {
    if (!(maxCalls >= 1)) {
      throw new Fault("bad-setup", `maxCalls must be 1 or more, but is ${maxCalls}`, { expose: false });
    }
    this.#cap = this.#maxCalls = maxCalls;
  }

  /** Whether a call may start. One that may must `leave`. */
  enter(): boolean {
    if (this.#underWay >= this.#cap) return false;
    this.#mostSinceTick = Math.max(this.#mostSinceTick, ++this.#underWay);
    // With few calls there is nothing to shed, so a quiet server runs no timer.
    if (this.#underWay > FEWEST_CALLS && this.#timer === undefined) this.#watch();
    return true;
  }

  leave(): void {
    this.#underWay--;
  }

  /** Takes note that the loop came round, `waitedMs` after the last time. */
  tick(waitedMs: number): void {
    const isLate = waitedMs > TICK_MS + LATE_MS || this.queue.waitedMs > LATE_MS;
    this.#lateForMs = isLate ? this.#lateForMs + Math.min(waitedMs, LONGEST_COUNTED_MS) : 0;
    const isShedding = this.#cap < this.#maxCalls;
    if (!isLate) this.#grow();
    else if (isShedding || this.#lateForMs >= PATIENCE_MS) this.#shrink();
    this.#mostSinceTick = this.#underWay;
  }

  #shrink(): void {
    const half = Math.floor(Math.min(this.#cap, this.#mostSinceTick) / 2);
    this.#cap = Math.min(Math.max(half, FEWEST_CALLS), this.#maxCalls);
  }

  #grow(): void {
    const grown = Math.ceil(this.#cap * GROWTH);
    this.#cap = grown > DEFAULT_MAX_CALLS ? this.#maxCalls : Math.min(grown, this.#maxCalls);
  }

  #watch(): void {
    this.#lastTickMs = performance.now();
    this.#timer = setInterval(() => {
      const isQuiet = this.#mostSinceTick <= FEWEST_CALLS && this.#cap === this.#maxCalls;
      const nowMs = performance.now();
      this.tick(isQuiet ? 0 : nowMs - this.#lastTickMs);
      this.#lastTickMs = nowMs;
      if (!isQuiet) return;
      clearInterval(this.#timer);
      this.#timer = undefined;
    }, TICK_MS);
    (this.#timer as { unref?: () => void }).unref?.();
  }
}
