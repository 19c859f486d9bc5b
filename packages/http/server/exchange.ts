import type { CallInit, Reply } from "@castile/kernel";
import type { Inbox } from "./inbox.ts";
import type { Outbox } from "./outbox.ts";
import type { ReplyHead } from "./reply_head.ts";
import { RequestBody } from "./request_body.ts";
import type { RequestHead } from "./request_head.ts";

/** One request and its reply. */
export class Exchange implements CallInit {
  readonly method: string;
  readonly headers: [string, string][];
  readonly body: Uint8Array | RequestBody | undefined;
  readonly #head: RequestHead;
  readonly #inbox: Inbox;
  readonly #outbox: Outbox;
  #awaitsInvitation = false;
  #inviting: Promise<boolean> | undefined = undefined;
  #phase: "calling" | "replying" | "over" = "calling";
  #callerLeft: AbortController | undefined = undefined;

  constructor(readonly url: string, head: RequestHead, inbox: Inbox, outbox: Outbox) {
    this.method = head.method;
    this.headers = head.headers;
    this.#head = head;
    this.#inbox = inbox;
    this.#outbox = outbox;
    const { length } = head;
    if (length !== undefined && length <= inbox.length) {
      this.body = length === 0 ? undefined : inbox.take(length).slice();
    } else {
      this.#awaitsInvitation = head.awaitsContinue;
      this.body = new RequestBody(length, inbox, () => this.#invite());
    }
  }

  /** Made on first use, since watching for the caller to leave has a cost and few calls ask. */
  get signal(): AbortSignal {
    if (this.#callerLeft) return this.#callerLeft.signal;
    this.#callerLeft = new AbortController();
    if (this.#phase === "over") return this.#callerLeft.signal;
    if (this.#inbox.ending === "closed") this.#callerLeft.abort();
    this.#inbox.isWatched = true;
    this.#inbox.readAhead();
    return this.#callerLeft.signal;
  }

  /** Whether it will be known where the next request begins. A caller who was not invited may send its body or not. */
  get allowsAnother(): boolean {
    const isBroken = this.body instanceof RequestBody && this.body.isBroken;
    return this.#head.keepsAlive && !this.#awaitsInvitation && !isBroken;
  }

  /** Says whether all of the reply went. Rejects if its stream fails. */
  send(head: ReplyHead, { body }: Reply): Promise<boolean> {
    this.#phase = "replying";
    if (this.#inviting) return this.#inviting.then(() => this.#write(head, body));
    return this.#write(head, body);
  }

  /** Tells the call that its caller has gone, unless it has been answered. */
  abandon(): void {
    if (this.#phase !== "over") this.#callerLeft?.abort();
  }

  end(): void {
    this.#phase = "over";
    this.#inbox.isWatched = false;
  }

  #invite(): void {
    if (!this.#awaitsInvitation || this.#phase !== "calling") return;
    this.#awaitsInvitation = false;
    this.#inviting = this.#outbox.write("HTTP/1.1 100 Continue\r\n\r\n");
  }

  #write({ text, extent }: ReplyHead, body: Reply["body"]): Promise<boolean> {
    if (body instanceof ReadableStream) return this.#writeStream(text, extent, body.getReader());
    return extent === 0 ? this.#outbox.write(text) : this.#outbox.write(text, body, extent as number);
  }

  async #writeStream(
    head: string,
    extent: ReplyHead["extent"],
    reader: ReadableStreamDefaultReader<Uint8Array>,
  ): Promise<boolean> {
    const { signal } = this;
    // Nobody is left to hear that the stream had already failed.
    const cancel = (): void => void reader.cancel().catch(() => {});
    signal.addEventListener("abort", cancel);
    try {
      if (!await this.#outbox.write(head)) return false;
      for (let sent = 0; extent !== 0;) {
        if (signal.aborted) return false;
        const { done, value } = await reader.read();
        if (signal.aborted) return false;
        if (!done && !(value instanceof Uint8Array)) throw new TypeError("A reply's stream must give Uint8Arrays");
        sent += value?.length ?? 0;
        if (typeof extent === "number" && (done ? sent < extent : sent > extent)) {
          throw new Error(`A reply's stream does not have the ${extent} bytes that its content-length says`);
        }
        if (done) return extent !== "chunks" || await this.#outbox.write("0\r\n\r\n");
        // With its last byte the caller has all, and may leave before the stream has said that it is done.
        if (sent === extent) this.#phase = "over";
        if (!await this.#writePiece(value, extent === "chunks")) return false;
      }
      return true;
    } finally {
      signal.removeEventListener("abort", cancel);
      cancel();
    }
  }

  #writePiece(piece: Uint8Array, isChunk: boolean): Promise<boolean> {
    // An empty chunk would end the reply.
    if (!isChunk || piece.length === 0) return this.#outbox.write("", piece, piece.length);
    return this.#outbox.write(`${piece.length.toString(16)}\r\n`, piece, piece.length, "\r\n");
  }
}
