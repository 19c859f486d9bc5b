import { type ArrivingBody, Fault } from "@castile/kernel";
import { cutOff } from "../listener.ts";
import { Chunked, Counted, type Framing } from "./framing.ts";
import type { Inbox } from "./inbox.ts";

/** Memory follows what has come, not what was declared. */
const FIRST_BYTES_IF_DECLARED = 256 * 1024;
const GROWTH = 4;

/** A body that had not all come with its head. It is read only as fast as someone takes it. */
export class RequestBody implements ArrivingBody {
  readonly #inbox: Inbox;
  readonly #framing: Framing;
  readonly #invite: () => void;
  #failure: unknown = undefined;
  #skipping: Promise<boolean> | undefined = undefined;

  /** `invite` tells a caller who waits for it to go on and send the body. */
  constructor(readonly length: number | undefined, inbox: Inbox, invite: () => void) {
    this.#inbox = inbox;
    this.#framing = length === undefined ? new Chunked() : new Counted(length);
    this.#invite = invite;
  }

  get isOver(): boolean {
    return this.#framing.isOver;
  }

  /** Whether its end can no longer be found, and so neither can the start of another request. */
  get isBroken(): boolean {
    return this.#failure !== undefined;
  }

  async whole(maxBytes: number): Promise<Uint8Array> {
    this.#invite();
    let whole = new Uint8Array(Math.min(this.length ?? 0, FIRST_BYTES_IF_DECLARED));
    let filled = 0;
    for (;;) {
      const piece = this.#takeWanted();
      const needed = filled + piece.length;
      if (needed > whole.length) {
        const larger = new Uint8Array(Math.max(needed, Math.min(filled * GROWTH, this.length ?? maxBytes)));
        larger.set(whole.subarray(0, filled));
        whole = larger;
      }
      whole.set(piece, filled);
      filled = needed;
      if (this.isOver || filled > maxBytes) return filled === whole.length ? whole : whole.subarray(0, filled);
      await this.#wait();
    }
  }

  stream(): ReadableStream<Uint8Array> {
    this.#invite();
    return new ReadableStream({
      pull: async (controller) => {
        let piece = this.#takeWanted();
        while (piece.length === 0 && !this.isOver) {
          await this.#wait();
          piece = this.#takeWanted();
        }
        if (piece.length > 0) controller.enqueue(piece.slice());
        if (this.isOver) controller.close();
      },
      cancel: () => void this.skipRest(),
    }, { highWaterMark: 0 });
  }

  /** Throws the rest away, since many callers look at no reply until they have sent all. Says whether it ended well. */
  skipRest(): Promise<boolean> {
    return this.#skipping ??= this.#skip().then(() => true, () => false);
  }

  async #skip(): Promise<void> {
    while (!this.isOver) {
      this.#take();
      await this.#wait();
    }
  }

  #takeWanted(): Uint8Array {
    if (!this.#skipping) return this.#take();
    throw new Fault("cut-off", "The request's body was still unread when its reply ended", { status: 400 });
  }

  #take(): Uint8Array {
    if (this.isBroken) throw this.#failure;
    try {
      return this.#framing.take(this.#inbox);
    } catch (error) {
      throw this.#failure = error;
    } finally {
      // Reading ahead moves the inbox's bytes, so it waits until the piece has been used.
      if (this.isOver && this.#inbox.isWatched) queueMicrotask(() => this.#inbox.readAhead());
    }
  }

  async #wait(): Promise<void> {
    if (this.isOver || await this.#inbox.more()) return;
    if (this.#inbox.ending === "closed") throw this.#failure = cutOff();
    throw this.#failure = new Fault("stalled", "The request's body stopped coming", { status: 408 });
  }
}
