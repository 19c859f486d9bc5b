import { Call, Fault, type Peer, type Reply } from "@castile/kernel";
import { BAD_TARGET, endsWithin, maskedMessage } from "../listener.ts";
import { Exchange } from "./exchange.ts";
import { Inbox } from "./inbox.ts";
import { Outbox } from "./outbox.ts";
import { type Asked, type ReplyHead, replyHead } from "./reply_head.ts";
import { RequestBody } from "./request_body.ts";
import { HeadReader, type RequestHead } from "./request_head.ts";
import { type Socket, SWEEPS_IN_A_STALL } from "./socket.ts";

/** What a connection needs of its server. */
export interface Host {
  readonly isClosing: boolean;
  urlOf(head: RequestHead): string | undefined;
  answer(call: Call): Promise<Reply>;
  /** Logs an error, and gives its reference. */
  report(error: unknown, call?: Call): string;
}

/** How many sweeps each phase may last. A call may take any time, while its bytes keep moving. */
const MOST_SWEEPS = {
  // Longer than load balancers keep a connection, so that it is they who close it and no request meets the closing.
  idle: 2 * SWEEPS_IN_A_STALL,
  head: SWEEPS_IN_A_STALL,
  call: Infinity,
  skipping: SWEEPS_IN_A_STALL,
};
const LINGER_WHILE_CLOSING_MS = 250;
const UNKNOWN_REQUEST: Asked = { method: "GET", isHttp10: false };

/** Answers the requests that come on one socket, in their order. */
export class Connection {
  readonly #socket: Socket;
  readonly #peer: Peer;
  readonly #host: Host;
  readonly #inbox: Inbox;
  readonly #outbox: Outbox;
  readonly #heads: HeadReader;
  #exchange: Exchange | undefined = undefined;
  #phase: keyof typeof MOST_SWEEPS = "idle";
  #sweepsInPhase = 0;
  #isOpen = true;

  constructor(socket: Socket, peer: Peer, host: Host) {
    this.#socket = socket;
    this.#peer = peer;
    this.#host = host;
    this.#inbox = new Inbox(socket, () => this.#exchange?.abandon());
    this.#outbox = new Outbox(socket);
    this.#heads = new HeadReader(this.#inbox);
  }

  /** Whether closing it now would cut no call. */
  get isBetweenCalls(): boolean {
    return this.#phase !== "call";
  }

  /** Ends once the socket is closed. It never rejects. */
  async serve(): Promise<void> {
    try {
      await this.#answerAll().catch((error) => this.#refuse(error));
    } finally {
      this.close();
    }
  }

  sweep(): void {
    const isLate = ++this.#sweepsInPhase > MOST_SWEEPS[this.#phase];
    if (isLate || (this.#phase === "call" && this.#inbox.hasStalled())) this.#inbox.giveUp();
    if (this.#outbox.hasStalled()) this.close();
  }

  close(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    this.#socket.close();
    this.#inbox.lose();
  }

  async #answerAll(): Promise<void> {
    const inbox = this.#inbox;
    while (this.#isOpen) {
      const head = inbox.length > 0 ? this.#heads.take() : undefined;
      if (head) {
        if (!await this.#answer(head)) return;
        this.#enter("idle");
        continue;
      }
      if (this.#host.isClosing) return;
      if (inbox.length > 0 && this.#phase === "idle") this.#enter("head");
      if (await inbox.more()) continue;
      if (this.#phase === "idle" || inbox.ending === "closed") return;
      throw new Fault("stalled", "The request's headers did not all come in time", { status: 408 });
    }
  }

  /** Says whether another request may follow. */
  async #answer(head: RequestHead): Promise<boolean> {
    const url = this.#host.urlOf(head);
    if (url === undefined) throw new Fault("bad-request", BAD_TARGET, { status: 400 });
    this.#enter("call");
    const exchange = this.#exchange = new Exchange(url, head, this.#inbox, this.#outbox);
    const call = new Call(exchange, this.#peer);
    let reply: Reply;
    let start: ReplyHead;
    try {
      reply = await this.#host.answer(call);
      start = exchange.headOf(reply, !this.#host.isClosing);
    } catch (error) {
      reply = { status: 500, headers: {}, body: maskedMessage(this.#host.report(error, call)) };
      start = exchange.headOf(reply, !this.#host.isClosing);
    }

    let isSent = false;
    try {
      isSent = await exchange.send(start, reply);
    } catch (error) {
      const isCallersFault = exchange.body instanceof RequestBody && exchange.body.isBroken;
      if (!isCallersFault) this.#host.report(error, call);
    }
    if (!isSent) return false;
    exchange.end();
    this.#exchange = undefined;

    const unread = exchange.body instanceof RequestBody && !exchange.body.isOver ? exchange.body : undefined;
    if (!unread && start.keepsAlive) return true;
    this.#enter("skipping");
    const skipping = unread?.skipRest();
    if (start.keepsAlive && await skipping) return true;
    await this.#linger(skipping);
    return false;
  }

  async #refuse(error: unknown): Promise<void> {
    if (!(error instanceof Fault)) return void this.#host.report(error);
    this.#enter("skipping");
    const body = `${error.message}\n`;
    const { text, extent } = replyHead({ status: error.status, headers: {}, body }, UNKNOWN_REQUEST, false);
    if (await this.#outbox.write(text, body, extent as number)) await this.#linger();
  }

  /** Closing a socket with input unread resets it, and the caller may then lose the reply. So the caller closes first. */
  async #linger(skipping?: Promise<boolean>): Promise<void> {
    const untilClosed = async (): Promise<void> => {
      await Promise.all([this.#socket.closeWrite().catch(() => {}), skipping]);
      do this.#inbox.take(Infinity); while (await this.#inbox.more());
    };
    await (this.#host.isClosing ? endsWithin(LINGER_WHILE_CLOSING_MS, untilClosed()) : untilClosed());
  }

  #enter(phase: keyof typeof MOST_SWEEPS): void {
    this.#phase = phase;
    this.#sweepsInPhase = 0;
  }
}
