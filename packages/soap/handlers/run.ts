/** One exchange's way through a chain: the request past each handler, the reply back past them, and the clean-up. */
import type { Call, Handler, Maybe, Reply } from "@castile/kernel";
import { statusFor } from "../server/status.ts";
import type { SoapVersion } from "../version.ts";
import type { HandlerContext, OwnReply, PortInfo, SoapHandler } from "./handler.ts";
import { EditableMessage, enveloped } from "./message.ts";
import { type MessageSide, type Opened, openReply, openRequest, repackedReply, repackRequest } from "./opening.ts";

/** The handlers for one port, in the order that a request meets them. */
export interface Chain {
  readonly port: PortInfo;
  readonly handlers: readonly SoapHandler[];
}

/** What differs between a client and a server. */
export interface Side extends MessageSide {
  readonly next: Handler;
  chainFor(request: Opened, call: Call): Chain;
  /** A server makes a reply of an error, which the handlers before it then see. A client throws it on. */
  recover(error: unknown, call: Call): Maybe<Reply>;
  /** Gets what a `close` threw, which must not change how the call ends. */
  report(error: unknown, call: Call): void;
}

type Context = { -readonly [Key in keyof HandlerContext]: HandlerContext[Key] };

export async function runChain(side: Side, call: Call): Promise<Reply> {
  const request = await openRequest(side, call);
  let chain: Chain;
  try {
    chain = side.chainFor(request, call);
  } catch (error) {
    request.parcel.discard();
    throw error;
  }
  const run = new Run(side, call, chain);
  try {
    return await run.back(await run.forth(request));
  } catch (error) {
    run.context.error = error;
    throw error;
  } finally {
    await run.close();
  }
}

class Run {
  readonly context: Context;
  /** Those that the request came to, the latest first. */
  readonly #reached: SoapHandler[] = [];
  /** Those that passed it on, and so see the reply. */
  readonly #passed: SoapHandler[] = [];

  constructor(readonly side: Side, readonly call: Call, readonly chain: Chain) {
    this.context = { ...chain.port, side: side.name, direction: side.name === "server" ? "inbound" : "outbound", call };
  }

  async forth(request: Opened): Promise<Reply> {
    const { call, context } = this;
    try {
      for (const handler of this.chain.handlers) {
        this.#reached.unshift(handler);
        const own = await handler[context.direction]?.(request.message, context);
        if (isOwnReply(own)) {
          request.parcel.discard();
          return replyOf(own, request.message.outline.version);
        }
        this.#passed.unshift(handler);
      }
      repackRequest(call, request);
    } catch (error) {
      request.parcel.discard();
      return await this.#recover(error);
    }
    return await this.side.next(call);
  }

  async back(first: Reply): Promise<Reply> {
    const { context } = this;
    context.direction = context.direction === "inbound" ? "outbound" : "inbound";
    if (this.#passed.length === 0) return first;
    let reply = first;
    let opened = await openReply(this.side, this.call, reply);
    for (const handler of this.#passed) {
      if (!opened) break;
      try {
        const step = opened.message.outline.isFault ? "fault" : context.direction;
        if (isOwnReply(await handler[step]?.(opened.message, context))) {
          throw new TypeError("Only a request can be answered: to change a reply, assign its payload or its envelope");
        }
      } catch (error) {
        opened.parcel.discard();
        reply = await this.#recover(error);
        opened = await openReply(this.side, this.call, reply);
      }
    }
    return opened ? repackedReply(reply, opened) : reply;
  }

  async close(): Promise<void> {
    for (const handler of this.#reached) {
      try {
        await handler.close?.(this.context);
      } catch (error) {
        this.side.report(error, this.call);
      }
    }
  }

  #recover(error: unknown): Maybe<Reply> {
    this.context.error = error;
    return this.side.recover(error, this.call);
  }
}

function isOwnReply(result: unknown): result is OwnReply {
  // That is how a JAX-WS handler stops a message, so the message must not pass.
  if (result === false) {
    throw new TypeError("A handler stops a message by returning { reply } or throwing, not by false");
  }
  return typeof result === "object" && result !== null && "reply" in result;
}

function replyOf({ reply }: OwnReply, version: SoapVersion): Reply {
  if (reply === null) return { status: 202, headers: {} };
  const body = enveloped(reply, version);
  const { outline } = new EditableMessage(body, { blame: (cause) => new TypeError("Not a reply", { cause }) });
  if (outline.version !== version) throw new TypeError(`Expected a reply in SOAP ${version.number}, like the request`);
  return { status: statusFor(outline), headers: { "content-type": `${version.mediaType}; charset=utf-8` }, body };
}
