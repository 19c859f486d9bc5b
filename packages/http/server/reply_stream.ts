import type { Outbox } from "./outbox.ts";
import type { ReplyHead } from "./reply_head.ts";

/** How long to wait for a stream that is probably no longer wanted. */
const PATIENCE_MS = 1_000;

/** Writes a reply's stream to its caller. */
export class ReplyStream {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #outbox: Outbox;
  readonly #callerEnded: AbortSignal;
  #isGivenUp = false;

  /** A caller who has closed its end may have left, or may have closed only its sending half and still be reading. */
  constructor(stream: ReadableStream<Uint8Array>, outbox: Outbox, callerEnded: AbortSignal) {
    this.#reader = stream.getReader();
    this.#outbox = outbox;
    this.#callerEnded = callerEnded;
  }

  /** Says whether all of it went. Rejects if the stream fails. */
  async send({ text, extent }: ReplyHead): Promise<boolean> {
    try {
      if (!await this.#outbox.write(text)) return false;
      return await (typeof extent === "number" ? this.#sendCounted(extent) : this.#sendToEnd(extent === "chunks"));
    } finally {
      this.#cancel();
    }
  }

  async #sendToEnd(inChunks: boolean): Promise<boolean> {
    for (let piece = await this.#next(); piece; piece = await this.#next()) {
      const [before, after] = inChunks ? [`${piece.length.toString(16)}\r\n`, "\r\n"] : ["", ""];
      if (!await this.#outbox.write(before, piece, piece.length, after)) return false;
    }
    return !this.#isGivenUp && (!inChunks || await this.#outbox.write("0\r\n\r\n"));
  }

  async #sendCounted(length: number): Promise<boolean> {
    for (let sent = 0; sent < length;) {
      const piece = await this.#next();
      if (this.#isGivenUp) return false;
      sent += piece?.length ?? 0;
      // The last piece makes the reply look whole, so it waits until the stream has shown that it has no more.
      if (!piece || sent > length || (sent === length && await this.#next(true))) {
        throw new Error(`A reply's stream does not have the ${length} bytes that its content-length says`);
      }
      if (!await this.#outbox.write("", piece, piece.length)) return false;
    }
    return true;
  }

  /** Never an empty piece, which as a chunk would end the reply. Undefined at the end, and on giving up. */
  async #next(isOnlyEndExpected = false): Promise<Uint8Array | undefined> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const giveUpSoon = (): void => void (timer ??= setTimeout(() => this.#cancel(), PATIENCE_MS));
    if (isOnlyEndExpected || this.#callerEnded.aborted) giveUpSoon();
    this.#callerEnded.addEventListener("abort", giveUpSoon);
    try {
      for (;;) {
        const { done, value } = await this.#reader.read();
        if (done) return undefined;
        if (!(value instanceof Uint8Array)) throw new TypeError("A reply's stream must give Uint8Arrays");
        if (value.length > 0) return value;
      }
    } finally {
      clearTimeout(timer);
      this.#callerEnded.removeEventListener("abort", giveUpSoon);
    }
  }

  #cancel(): void {
    this.#isGivenUp = true;
    // Nobody is left to hear that the stream had already failed.
    this.#reader.cancel().catch(() => {});
  }
}
