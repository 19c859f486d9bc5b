import type { CallInit, Reply } from "@castile/kernel";
import type { Inbox } from "./inbox.ts";
import type { Outbox } from "./outbox.ts";
import { type ReplyHead, replyHead } from "./reply_head.ts";
import { ReplyStream } from "./reply_stream.ts";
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
  #phase: "calling" | "streaming" | "over" = "calling";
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

  /** Throws a `TypeError` for a reply that HTTP cannot carry. */
  headOf(reply: Reply, mayKeepAlive: boolean): ReplyHead {
    const stream = reply.body instanceof ReadableStream ? reply.body : undefined;
    if (stream?.locked) throw new TypeError("A reply's stream is already being read");
    // A stream may come to want the request's body, and after the reply's head it is too late to ask.
    if (stream && reply.status < 300) this.#invite();
    // A caller who was not invited may send its body or not, so nobody knows where its next request begins.
    const isEndKnown = !this.#awaitsInvitation && !(this.body instanceof RequestBody && this.body.isBroken);
    try {
      return replyHead(reply, this.#head, mayKeepAlive && this.#head.keepsAlive && isEndKnown);
    } catch (error) {
      stream?.cancel().catch(() => {});
      throw error;
    }
  }

  /** Says whether all of the reply went. Rejects if its stream fails. */
  send(head: ReplyHead, { body }: Reply): Promise<boolean> {
    // A caller may have its whole reply, and leave, before the write is known to have ended.
    this.#phase = body instanceof ReadableStream ? "streaming" : "over";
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

  #write(head: ReplyHead, body: Reply["body"]): Promise<boolean> {
    if (body instanceof ReadableStream) return new ReplyStream(body, this.#outbox, this.signal).send(head);
    const { text, extent } = head;
    return extent === 0 ? this.#outbox.write(text) : this.#outbox.write(text, body, extent as number);
  }
}
