/** A server's layers: one on the wire, for the headers, and one that runs once the caller is signed in. */
import { type AddedOperation, type Call, type Endpoint, Fault, type Handler, Key, type Reply } from "@castile/kernel";
import { definitionOf, editReply, editRequest } from "@castile/soap/extension";
import { checkRequest, claimedBy } from "@castile/soap/internal";
import type { OpenMessage } from "@castile/soap/extension";
import { ANONYMOUS, propertiesToSend, receivedProperties } from "@castile/ws-addressing";
import { answerEarly } from "@castile/ws-addressing/internal";
import type { Settings } from "../options.ts";
import { SequenceFault } from "../protocol/faults.ts";
import { addHeaders, type Numbered, takeHeaders } from "../protocol/headers.ts";
import { envelope, invalid, WSRM } from "../protocol/xml.ts";
import { isOutage } from "../storage.ts";
import { doze } from "../waiting.ts";
import { Delivery, type Turn } from "./delivery.ts";
import { Lifecycle } from "./lifecycle.ts";
import { acknowledgementOf, type Sequence, Sequences } from "./sequences.ts";
import { ownerOf, type Visit, visit } from "./visit.ts";

const admission = new Key<Turn | "repeat" | "later">("a message's admission");

export class Destination {
  readonly #settings: Settings;
  readonly #sequences: Sequences;
  readonly #lifecycle: Lifecycle;
  readonly #delivery: Delivery;
  readonly #operations = new WeakMap<Endpoint, AddedOperation[]>();
  /** The sequences for which an acknowledgement is waiting to be sent. */
  readonly #gathering = new Set<string>();

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#sequences = new Sequences(settings);
    this.#lifecycle = new Lifecycle(this.#sequences, settings);
    this.#delivery = new Delivery(this.#sequences, settings);
  }

  /** They belong to the endpoint's service, so that a rule for `Orders.*` covers them. */
  operationsAt(endpoint: Endpoint): AddedOperation[] {
    const operations = this.#operations.get(endpoint) ??
      Object.entries(this.#lifecycle.answers).map(([name, answer]) => ({
        name,
        service: endpoint.operations[0].service,
        answer: (call: Call) => answer(call, call.get(visit) as Visit).catch(blameStore),
      }));
    this.#operations.set(endpoint, operations);
    return operations;
  }

  onWire(next: Handler, endpoint: Endpoint): Handler {
    const operations = new Map(this.operationsAt(endpoint).map((each) => [`${WSRM}/${each.name}`, each]));
    const side = { name: "server", limits: this.#settings.limits } as const;
    return async (call) => {
      if (call.method !== "POST") return await next(call);
      checkRequest(call, endpoint.mount, false);
      const operation = operations.get(call.get(receivedProperties)?.action ?? "");
      if (operation) call.set(claimedBy, operation);
      const state = await editRequest(side, call, (message) => this.#read(message, call)).catch((error) => {
        // The endpoint knows which versions it has, and says so.
        if (!(error instanceof Fault && error.code === "version-mismatch" && call.body.replayable)) throw error;
      });
      if (!state) return await next(call);
      call.set(visit, state);

      const reply = await this.#conclude(call, state, endpoint, await next(call)).catch(blameStore);
      if (reply.fault instanceof SequenceFault) call.set(propertiesToSend, { action: `${WSRM}/fault` });
      const { sequence } = state;
      if (!sequence) return reply;
      return await editReply(side, call, reply, (message) => {
        const isReply = call.get(propertiesToSend)?.action?.startsWith(WSRM) !== true;
        const number = isReply ? sequence.replies.get(state.headers.sequence?.number ?? 0) : undefined;
        addHeaders(message, {
          sequence: sequence.offeredId && number ? { id: sequence.offeredId, number } : undefined,
          acknowledgements: [acknowledgementOf(sequence)],
        });
      });
    };
  }

  /** It runs before decoding, so that a message which breaks the contract uses up its number like any other. */
  signedIn(next: Handler): Handler {
    return async (call) => {
      if (call.get(claimedBy)) return await next(call);
      const state = call.get(visit) as Visit;
      const message = state.headers.sequence;
      if (!message && this.#settings.required) {
        throw new SequenceFault(state.soap, "WSRMRequired", "This service takes messages only in a wsrm:Sequence");
      }
      if (!message) return await next(call);
      const admitted = await this.#delivery.admit(call, state, message).catch(blameStore);
      call.set(admission, admitted);
      return typeof admitted === "string" ? { status: 202, headers: {} } : await next(call);
    };
  }

  #read(message: OpenMessage, call: Call): Visit {
    const { version: soap } = message;
    const binding = message.headersIn(WSRM).find(({ name }) => name.local.startsWith("UsesSequence"));
    if (binding) {
      call.set(propertiesToSend, { action: `${WSRM}/fault` });
      throw new SequenceFault(soap, "CreateSequenceRefused", `wsrm:${binding.name.local} is not supported`);
    }
    const headers = takeHeaders(message);
    const isOwn = call.get(claimedBy) !== undefined;
    if (headers.sequence && !call.get(receivedProperties)) throw invalid("A message in a sequence needs wsa:Action");
    // Some toolkits leave an earlier message's header on one of the protocol's own.
    if (isOwn) return { soap, headers: { ...headers, sequence: undefined }, payload: message.payload };
    return { soap, headers, payload: undefined };
  }

  /** Here a fault has been rendered, and so can be kept like any other reply. */
  async #conclude(call: Call, state: Visit, endpoint: Endpoint, given: Reply): Promise<Reply> {
    const admitted = call.get(admission);
    let reply = given;
    if (typeof admitted === "object") {
      await this.#delivery.finish(call, state, admitted, reply).catch(async (error) => {
        // The message has been handled, and must not hold up its sequence because a handler's changes are unusable.
        const fault = new Fault("unrecorded", "The service could not record what the message did");
        if (!isOutage(error)) {
          await this.#delivery.finish(call, state, admitted, await endpoint.renderFault(fault, call));
        }
        throw error;
      });
    }
    if (!state.sequence) return reply;
    if (admitted === "repeat") {
      const { number } = state.headers.sequence as Numbered;
      const kept = await this.#delivery.keptReply(call, state.sequence, number);
      const hadReply = state.sequence.replies.has(number) || definitionOf(call.operation)?.output !== undefined;
      reply = kept ?? (hadReply ? await endpoint.renderFault(replyGone(number), call) : reply);
    }
    return reply.body === undefined ? await this.#acknowledgement(call, state, state.sequence) : reply;
  }

  /** A message that only acknowledges. For another address, those of one interval are gathered into one. */
  async #acknowledgement(call: Call, state: Visit, { id, acksTo }: Sequence): Promise<Reply> {
    const { clock, acknowledgementIntervalMs } = this.#settings;
    if (acksTo.address !== ANONYMOUS && !state.headers.requested?.includes(id)) {
      if (this.#gathering.has(id)) return { status: 202, headers: {} };
      this.#gathering.add(id);
      answerEarly(call);
      await doze(clock, acknowledgementIntervalMs);
      this.#gathering.delete(id);
      const found = await this.#sequences.update(id, ownerOf(call), () => ({ result: undefined }));
      if (!found) return { status: 202, headers: {} };
      state.sequence = found.sequence;
    }
    call.set(propertiesToSend, { action: `${WSRM}/SequenceAcknowledgement`, to: acksTo, relatesTo: undefined });
    const { contentType, body } = envelope(state.soap);
    return { status: 200, headers: { "content-type": contentType }, body };
  }
}

function replyGone(number: number): Fault {
  return new Fault("reply-lost", `Message ${number} has been taken before, and no reply to it is kept`);
}

/** The status tells a sender to try again. */
function blameStore(error: unknown): never {
  throw isOutage(error) ? new Fault(error.code, error.message, { status: 503, expose: false, cause: error }) : error;
}
