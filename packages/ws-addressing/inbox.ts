/** Where a client receives the replies that a service sends on a connection of its own. */
import { callTimeoutMs } from "@castile/http";
import { type Call, type Clock, type Endpoint, Fault, type Plugin, type Reply, systemClock } from "@castile/kernel";
import type { MessageLimits } from "@castile/soap";
import { editRequest } from "@castile/soap/extension";
import { checkRequest } from "@castile/soap/internal";
import { findHeaders } from "./properties.ts";

/** Where an inbox listens, and how long calls wait on it. */
export interface ReplyInboxOptions {
  /** @default {"/replies"} */
  path?: string;
  /** How long a call waits after its 202, unless it has a `timeoutMs` of its own. @default {60_000} */
  timeoutMs?: number;
  /** A reply is held in memory, so `maxBytes` counts its attachments too. */
  limits?: MessageLimits;
  clock?: Clock;
}

/** A plugin with one endpoint. Serve it in the client's process, and give it to `addressing()` as `inbox`. */
export interface ReplyInbox extends Plugin {
  /** How many calls are waiting for a reply. */
  readonly waiting: number;
}

/** Makes an inbox. It matches each reply to its call by `wsa:RelatesTo`, and refuses any other message. */
export function replyInbox(options: ReplyInboxOptions = {}): ReplyInbox {
  return new Inbox(options);
}

export class Inbox implements ReplyInbox {
  readonly name = "reply inbox";
  readonly endpoints: readonly Endpoint[];
  readonly #options: ReplyInboxOptions;
  readonly #expected = new Map<string, (reply: Reply) => void>();

  constructor(options: ReplyInboxOptions) {
    const { path: mount = "/replies", limits } = options;
    const operation = { name: "reply", service: "Inbox", handle: (_: unknown, call: Call) => this.#receive(call) };
    this.#options = options;
    this.endpoints = [{
      mount,
      operations: [operation],
      maxBodyBytes: limits?.maxBytes,
      resolve(call) {
        checkRequest(call, mount, false);
        return operation;
      },
      decode: (call) => call.body.bytes(),
      encode: () => ({ status: 202, headers: {} }),
      renderFault: ({ status, message }) => {
        return { status, headers: { "content-type": "text/plain; charset=utf-8" }, body: `${message}\n` };
      },
    }];
  }

  get waiting(): number {
    return this.#expected.size;
  }

  expect(messageId: string): { wait(call: Call): Promise<Reply>; forget(): void } {
    const arrival = new Promise<Reply>((resolve) => this.#expected.set(messageId, resolve));
    const forgotten = new AbortController();
    const giveUp = async (call: Call): Promise<never> => {
      const { clock = systemClock, timeoutMs: usualMs = 60_000 } = this.#options;
      const timeoutMs = call.get(callTimeoutMs) ?? usualMs;
      await clock.sleep(timeoutMs, AbortSignal.any([call.signal, forgotten.signal]));
      const problem = `The service took the call, but no reply to ${messageId} came within ${timeoutMs} ms`;
      throw new Fault("timeout", problem, { status: 504, expose: false, detail: { sent: true } });
    };
    return {
      wait: (call) => Promise.race([arrival, giveUp(call)]),
      forget: () => {
        this.#expected.delete(messageId);
        forgotten.abort();
      },
    };
  }

  async #receive(call: Call): Promise<void> {
    const side = { name: "server", limits: this.#options.limits } as const;
    const { relatesTo, isFault } = await editRequest(side, call, (message) => {
      return { relatesTo: findHeaders(message)?.read().relatesTo, isFault: message.isFault };
    });
    const deliver = this.#expected.get(relatesTo ?? "");
    if (!deliver) throw new Fault("unexpected-reply", "No call here waits for this message", { status: 400 });
    const headers = { "content-type": call.header("content-type") ?? "" };
    deliver({ status: isFault ? 500 : 200, headers, body: await call.body.bytes() });
  }
}
