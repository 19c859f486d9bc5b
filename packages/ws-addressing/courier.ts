/** Carries replies to the addresses that requests name for them. */
import { type HttpTransport, httpTransport, retry, type TransportOptions } from "@castile/http";
import { Call, clientChain, Fault, type Handler, type Reply } from "@castile/kernel";
import type { AllowList } from "@castile/soap/internal";
import { setHttpAction } from "./actions.ts";
import { type Exchange, exchange } from "./exchange.ts";
import { NONE } from "./versions.ts";

export interface CourierSettings {
  readonly allowList: AllowList | undefined;
  readonly maxPendingReplies: number;
  readonly http: TransportOptions | undefined;
  readonly transport: Handler | undefined;
}

export class Courier {
  readonly #settings: CourierSettings;
  #http: HttpTransport | undefined;
  #send: Handler | undefined;
  #pending = 0;

  constructor(settings: CourierSettings) {
    this.#settings = settings;
  }

  /** It sits outside signing, so that what it carries is what would have gone back on the connection. */
  around(next: Handler): Handler {
    return async (call) => {
      if (call.method !== "POST") return await next(call);
      let freeCaller = (): void => {};
      const early = new Promise<void>((resolve) => freeCaller = resolve);
      const detach = this.#settings.allowList ? detachable(call) : undefined;
      const state: Exchange = {
        allowList: this.#settings.allowList,
        isAnswered: false,
        answerEarly: () => {
          if (state.isAnswered || this.#pending >= this.#settings.maxPendingReplies) return;
          state.isAnswered = true;
          detach?.();
          freeCaller();
          this.#inBackground(call, async () => await this.#carry(await outcome, state));
        },
      };
      call.set(exchange, state);
      const outcome = Promise.resolve(next(call));
      const reply = await Promise.race([early, outcome]);
      if (!reply || state.isAnswered) return accepted();
      if (!state.destination) return reply;
      const carry = (): Promise<void> => this.#carry(reply, state);
      if (this.#pending < this.#settings.maxPendingReplies) this.#inBackground(call, carry);
      else await carry();
      return accepted();
    };
  }

  close(): void {
    this.#http?.close();
    this.#http = this.#send = undefined;
  }

  #inBackground(call: Call, work: () => Promise<void>): void {
    this.#pending++;
    call.after(() => work().finally(() => this.#pending--));
  }

  async #carry({ headers: { "content-type": type }, body }: Reply, { destination, dialect }: Exchange): Promise<void> {
    if (body === undefined) return;
    if (!destination || !dialect || destination.address === NONE) return await discard(body);
    const { allowList } = this.#settings;
    if (!allowList) throw undelivered("addressing() has no `allow`");
    const url = allowList.admit(destination.address);
    const headers = new Headers({ "content-type": String(type) });
    setHttpAction(headers, dialect.soap, destination.action);
    const call = new Call({ url, headers, body });
    call.body.maxBytes = Infinity;
    const answer = await this.#sender()(call);
    await discard(answer.body);
    if (answer.status >= 300) throw undelivered(`${url.split("?")[0]} answered with the status ${answer.status}`);
  }

  #sender(): Handler {
    const { transport, http } = this.#settings;
    return this.#send ??= clientChain(
      transport ?? (this.#http = httpTransport({ ...http, maxRedirects: 0 })),
      [retry()],
      { name: "reply" },
    );
  }
}

/** A caller who has their 202 may hang up, and the operation must then go on. */
function detachable(call: Call): () => void {
  const { signal } = call;
  const own = new AbortController();
  const follow = (): void => own.abort(signal.reason);
  if (signal.aborted) follow();
  signal.addEventListener("abort", follow, { once: true });
  call.signal = own.signal;
  return () => signal.removeEventListener("abort", follow);
}

function accepted(): Reply {
  return { status: 202, headers: {} };
}

async function discard(body: Reply["body"]): Promise<void> {
  if (body instanceof ReadableStream) await body.cancel();
}

function undelivered(problem: string): Fault {
  return new Fault("reply-undelivered", `Cannot deliver a reply: ${problem}`, { status: 502, expose: false });
}
