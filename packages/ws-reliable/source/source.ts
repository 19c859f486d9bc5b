/** A client's messages to one address: takes them in, and keeps a sequence going for as long as any is left. */
import { type Call, Fault, type Reply } from "@castile/kernel";
import { newMessageId } from "@castile/ws-addressing/internal";
import type { Settings } from "../options.ts";
import { isOutage } from "../storage.ts";
import { doze, Turns } from "../waiting.ts";
import { grantedSequence, type Proposal, requestSequence } from "./handshake.ts";
import type { Link } from "./link.ts";
import { type MessageFacts, Outbox } from "./outbox.ts";
import { type Pending, Queue, sendingAs } from "./queue.ts";
import { backoffMs, type Parts, Session } from "./session.ts";

export class Source {
  readonly #settings: Settings;
  readonly #outbox: Outbox;
  readonly #queue: Queue;
  readonly #parts: Parts;
  readonly #turns = new Turns();
  /** The latest call's. It is absent until the outbox has been opened. */
  #link: Link | undefined;
  #session: Session | undefined;
  #proposal: Proposal | undefined;
  /** Sequences asked for since a message last ended, and when the next may be. */
  #creation = { since: 0, attempts: 0, dueAt: 0 };
  #lastFailure: unknown;
  #alarm = new AbortController();
  #isRunning = false;
  #flushes: { readonly wantsEnd: boolean; readonly done: PromiseWithResolvers<void> }[] = [];

  constructor(url: string, settings: Settings) {
    this.#settings = settings;
    this.#outbox = new Outbox(settings, url);
    this.#queue = new Queue(this.#outbox, url, settings);
    this.#parts = { settings, outbox: this.#outbox, queue: this.#queue, wake: () => this.#wake() };
  }

  /** Messages take their places in the order of the calls to this, however long `read` takes for each. */
  async send(call: Call, link: Link, read: () => Promise<{ facts: MessageFacts; body: Uint8Array }>): Promise<Reply> {
    const { maxQueuedMessages, oneWayWaitsFor } = this.#settings;
    const { signal } = call;
    const { message, outcome } = await this.#inTurn(link, async () => {
      const { facts, body } = await read();
      signal.throwIfAborted();
      if (this.#queue.messages.size >= maxQueuedMessages) {
        const problem = `The limit of ${maxQueuedMessages} messages are waiting for the service`;
        throw new Fault("outbox-full", problem, { status: 503, expose: false });
      }
      const waits = facts.expectsReply !== false || oneWayWaitsFor === "acknowledgement";
      const waiter = waits ? Promise.withResolvers<Reply>() : undefined;
      const message: Pending = { position: await this.#outbox.add(facts, body), facts, origin: { call, link }, waiter };
      // The message is sent whether or not its caller goes on waiting.
      call.signal = new AbortController().signal;
      this.#queue.add(message);
      this.#wake();
      return { message, outcome: waiter?.promise };
    });
    if (!outcome) return { status: 202, headers: {} };

    const leave = (): void => {
      message.waiter?.reject(signal.reason);
      message.waiter = undefined;
    };
    if (signal.aborted) leave();
    signal.addEventListener("abort", leave, { once: true });
    return await outcome.finally(() => signal.removeEventListener("abort", leave));
  }

  /** Resolves when no message is left and, if that is wanted, no sequence. */
  async flush(link: Link, wantsEnd: boolean): Promise<void> {
    const done = Promise.withResolvers<void>();
    await this.#inTurn(link, () => Promise.resolve());
    this.#flushes.push({ wantsEnd, done });
    this.#wake();
    await done.promise;
  }

  #inTurn<T>(link: Link, job: () => Promise<T>): Promise<T> {
    return this.#turns.take("", async () => {
      if (!this.#link) await this.#recover(link);
      this.#link = link;
      return await job();
    });
  }

  async #recover(link: Link): Promise<void> {
    const { sequence, messages } = await this.#outbox.open();
    const numberAt = (position: number): number | undefined => sequence?.numbers.get(position);
    // A write that seemed to fail may have left a message with no number among those that have one.
    const ordered = [...messages].sort(([a], [b]) => Number(!numberAt(a)) - Number(!numberAt(b)));
    for (const [position, facts] of ordered) {
      const number = numberAt(position);
      this.#queue.add({ position, facts, sending: number === undefined ? undefined : sendingAs(number, true) });
    }
    this.#session = sequence && new Session(sequence, link, this.#parts);
  }

  #wake(): void {
    this.#alarm.abort();
    if (this.#isRunning) return;
    this.#isRunning = true;
    this.#run();
  }

  async #run(): Promise<void> {
    const { clock, inactivityTimeoutMs } = this.#settings;
    const queue = this.#queue;
    while (true) {
      const { signal } = this.#alarm = new AbortController();
      const dueAt = await this.#step().catch((error) => this.#afterFailure(error));
      const isEmpty = queue.messages.size === 0;
      const done = this.#flushes.filter(({ wantsEnd }) => isEmpty && !(wantsEnd && this.#session));
      this.#flushes = this.#flushes.filter((flush) => !done.includes(flush));
      for (const flush of done) flush.done.resolve();
      if (signal.aborted) continue;
      if (isEmpty && dueAt === Infinity) break;
      const wakeAt = Math.min(dueAt, isEmpty ? Infinity : queue.progressAt + inactivityTimeoutMs);
      if (wakeAt > clock.now()) await doze(clock, wakeAt - clock.now(), signal);
    }
    this.#isRunning = false;
  }

  /** Gives the time for the next step. */
  async #step(): Promise<number> {
    const { clock, inactivityTimeoutMs } = this.#settings;
    const { first, progressAt } = this.#queue;
    if (first && clock.now() >= progressAt + inactivityTimeoutMs) return await this.#giveUp();
    if (!this.#session) return first ? await this.#create(first) : Infinity;
    const dueAt = await this.#session.step(this.#flushes.some(({ wantsEnd }) => wantsEnd));
    this.#lastFailure = this.#session.lastFailure;
    if (dueAt !== "ended") return dueAt;
    this.#session = undefined;
    return 0;
  }

  async #create({ facts: { soap }, origin }: Pending): Promise<number> {
    const settings = this.#settings;
    const { settledCount } = this.#queue;
    if (this.#creation.since !== settledCount) this.#creation = { since: settledCount, attempts: 0, dueAt: 0 };
    if (this.#creation.dueAt > settings.clock.now()) return this.#creation.dueAt;

    const link = origin?.link ?? this.#link as Link;
    this.#proposal ??= { messageId: newMessageId(), offeredId: newMessageId(), madeAt: settings.clock.now() };
    const proposal = this.#proposal;
    const answer = await requestSequence(link, soap, proposal, settings);
    this.#creation.dueAt = settings.clock.now() + backoffMs(settings, ++this.#creation.attempts);
    this.#lastFailure = answer.error;
    if (answer.kind === "unavailable") return this.#creation.dueAt;
    this.#proposal = undefined;
    try {
      this.#session = new Session(grantedSequence(answer, soap, proposal, settings), link, this.#parts);
    } catch (error) {
      // Messages that nobody waits for stay, since the cause may be mended before they run out of time.
      const awaited = [...this.#queue.messages].filter(({ waiter }) => waiter);
      for (const message of awaited) await this.#queue.settle(message, { error });
      for (const { done } of this.#flushes.splice(0)) done.reject(error);
    }
    return 0;
  }

  async #giveUp(): Promise<number> {
    for (const message of [...this.#queue.messages]) {
      if (message.sending?.isUnderWay) message.sending.mayHaveArrived = true;
      await this.#queue.settleInDoubt(message, this.#lastFailure);
    }
    await this.#outbox.save(undefined);
    this.#session = this.#proposal = undefined;
    return 0;
  }

  /** The outbox cannot be used. Its messages stay there, for the next call or process to find. */
  async #afterFailure(cause: unknown): Promise<number> {
    const { clock, retransmissionIntervalMs, inactivityTimeoutMs } = this.#settings;
    if (isOutage(cause) && clock.now() < this.#queue.progressAt + inactivityTimeoutMs) {
      await doze(clock, retransmissionIntervalMs);
      return 0;
    }
    const problem = `The message stays in the outbox, and may yet be delivered: ${(cause as Error).message}`;
    const error = new Fault("delivery-unknown", problem, { expose: false, cause });
    for (const { waiter } of this.#queue.messages) waiter?.reject(error);
    for (const { done } of this.#flushes.splice(0)) done.reject(cause);
    this.#queue.messages.clear();
    this.#session = undefined;
    // A process that was taken over must not take the outbox back.
    if (!(cause instanceof Fault && cause.code === "outbox-taken")) this.#link = undefined;
    return Infinity;
  }
}
