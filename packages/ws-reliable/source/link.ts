/** One attempt to send a message through a client's inner layers, and what its answer means. */
import { AsyncLocalStorage } from "node:async_hooks";
import { callTimeoutMs, type TransportFailure } from "@castile/http";
import { Body, Call, Fault, type Handler, type Reply } from "@castile/kernel";
import { type MessageLimits, SoapFault } from "@castile/soap";
import { editReply, editRequest } from "@castile/soap/extension";
import { ANONYMOUS, propertiesToSend, receivedProperties } from "@castile/ws-addressing";
import { newMessageId } from "@castile/ws-addressing/internal";
import type { XmlElement } from "@castile/xml";
import { type FaultCode, faultCodeIn } from "../protocol/faults.ts";
import { addHeaders, type ReliableHeaders, takeHeaders } from "../protocol/headers.ts";
import { envelope, type SoapVersion, WSRM } from "../protocol/xml.ts";
import type { MessageFacts } from "./outbox.ts";

/** What came of an attempt. */
export interface Answer {
  /**
   * - `reply`: the service's reply or fault, or what else came in its place
   * - `acknowledgement`: a message that only acknowledges
   * - `empty`: success, and no word of whether the message was taken
   * - `unavailable`: a failure that may pass
   * - `failed`: one that will not
   */
  readonly kind: "reply" | "acknowledgement" | "empty" | "unavailable" | "failed";
  readonly headers: ReliableHeaders;
  /** Without those headers. */
  readonly reply?: Reply & { body?: Uint8Array };
  /** Of the protocol's own messages only. */
  readonly payload?: XmlElement;
  readonly faultCode?: FaultCode;
  /** What a layer or the transport threw, or the fault that came. */
  readonly error?: unknown;
  readonly neverLeft?: boolean;
}

const PASSING_FAULTS = ["timeout", "connection-refused", "connection-lost", "unknown-host", "unreachable", "cut-off"];
const PASSING_STATUSES = [408, 429, 502, 503, 504];
const WSSE = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd";
const REPLAY_CODES = [`{${WSSE}}InvalidSecurity`, `{${WSSE}}FailedCheck`];
const REPLAY_ATTEMPTS = 4;

/** The way to a service that one call took. It also serves messages that have no call of their own. */
export class Link {
  readonly #send: Handler;
  readonly #url: string;
  readonly #headers: Headers;
  readonly #timeoutMs: number | undefined;
  readonly #limits: MessageLimits;

  constructor(next: Handler, call: Call, limits: MessageLimits) {
    // A layer may take credentials from the async context, which must be this caller's and not the sending loop's.
    this.#send = AsyncLocalStorage.bind(next);
    this.#url = call.url;
    this.#headers = new Headers(call.headers);
    this.#headers.delete("content-length");
    this.#timeoutMs = call.get(callTimeoutMs);
    this.#limits = limits;
  }

  /** Sends one of the protocol's own messages, whose action ends in `name`. */
  signal(
    name: string,
    soap: SoapVersion,
    { payload, headers = {}, messageId = newMessageId() }: {
      payload?: XmlElement;
      headers?: ReliableHeaders;
      messageId?: string;
    },
  ): Promise<Answer> {
    const { contentType, body } = envelope(soap, payload);
    const properties = { action: `${WSRM}/${name}`, messageId, replyTo: { address: ANONYMOUS }, faultTo: undefined };
    return this.send({ operation: name, soap, contentType, expectsReply: undefined, properties }, body, headers);
  }

  /** `original` is the call that the message came from, on which layers may have left things. */
  async send(
    facts: MessageFacts,
    body: Uint8Array | string,
    headers: ReliableHeaders,
    original?: Call,
  ): Promise<Answer> {
    const call = original ?? new Call({ url: this.#url });
    for (let attempt = 1;; attempt++) {
      const answer = await this.#attempt(call, facts, body, headers);
      if (!mayBeReplay(answer) || attempt === REPLAY_ATTEMPTS) return answer;
    }
  }

  async #attempt(
    call: Call,
    facts: MessageFacts,
    body: Uint8Array | string,
    headers: ReliableHeaders,
  ): Promise<Answer> {
    call.url = this.#url;
    call.operation ??= { name: facts.operation };
    call.headers = new Headers(this.#headers);
    call.headers.set("content-type", facts.contentType);
    call.body = new Body(body, Infinity);
    call.set(propertiesToSend, facts.properties);
    if (this.#timeoutMs !== undefined) call.set(callTimeoutMs, this.#timeoutMs);
    try {
      await editRequest({ name: "client", limits: this.#limits }, call, (message) => addHeaders(message, headers));
      return await this.#read(call, await this.#send(call), facts.properties.action?.startsWith(WSRM) === true);
    } catch (error) {
      return answerFor(error);
    }
  }

  async #read(call: Call, given: Reply, isSignal: boolean): Promise<Answer> {
    let found: Omit<Answer, "kind"> = { headers: {} };
    let hasContent = false;
    const edited = await editReply({ name: "client", limits: this.#limits }, call, given, (message) => {
      const isOnlyAcknowledgement = !message.hasPayload && !call.get(receivedProperties)?.relatesTo;
      const saysSo = !message.hasPayload && call.get(receivedProperties)?.action === `${WSRM}/SequenceAcknowledgement`;
      hasContent = !isOnlyAcknowledgement && !saysSo;
      const payload = isSignal ? message.payload : undefined;
      found = { faultCode: faultCodeIn(message), error: message.fault, payload, headers: takeHeaders(message) };
    });
    const maxBytes = this.#limits.maxBytes;
    const reply = {
      ...edited,
      body: edited.body === undefined ? undefined : await new Body(edited.body, maxBytes).bytes(),
    };
    const hasAcknowledgement = Boolean(found.headers.acknowledgements?.length);
    if (PASSING_STATUSES.includes(reply.status)) return { ...found, reply, kind: "unavailable" };
    if (hasContent || reply.status >= 300) return { ...found, reply, kind: "reply" };
    return { ...found, reply, kind: hasAcknowledgement ? "acknowledgement" : "empty" };
  }
}

function answerFor(error: unknown): Answer {
  if (!(error instanceof Fault)) return { kind: "failed", headers: {}, error };
  // A layer that verifies replies throws for a balancer's page, and tells its status.
  const { sent, status = 0 } = (error.detail ?? {}) as Partial<TransportFailure> & { status?: number };
  const mayPass = PASSING_FAULTS.includes(error.code) || error.status === 429 || PASSING_STATUSES.includes(status);
  return { kind: mayPass ? "unavailable" : "failed", headers: {}, error, neverLeft: mayPass && sent === false };
}

/** If a copy of a signed message overtakes it, the service handles the copy and refuses the message itself. */
function mayBeReplay({ error, headers }: Answer): boolean {
  if (!(error instanceof SoapFault) || headers.acknowledgements?.length) return false;
  return [error.code, ...error.subcodes].some((code) => REPLAY_CODES.includes(code));
}
