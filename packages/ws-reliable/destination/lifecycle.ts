/** The protocol's own operations, which a server answers once the caller is signed in. */
import type { Call, Fault, Reply } from "@castile/kernel";
import { ANONYMOUS, NONE, propertiesToSend, readReference } from "@castile/ws-addressing";
import { maySendTo, newMessageId } from "@castile/ws-addressing/internal";
import { receivedProperties, writeReference } from "@castile/ws-addressing";
import type { XmlElement } from "@castile/xml";
import type { Settings } from "../options.ts";
import { SequenceFault } from "../protocol/faults.ts";
import { child, envelope, expires, identifier, identifierIn, invalid, lifetimeMsIn } from "../protocol/xml.ts";
import { optionalChild, rm, WSRM } from "../protocol/xml.ts";
import { markHandled, type Sequence, type Sequences } from "./sequences.ts";
import { dropAcknowledged, ownerOf, tryAgain, unknownSequence, type Visit, visit } from "./visit.ts";

/** It is stored, and read with each message. */
const LARGEST_ACKS_TO = 8192;

export class Lifecycle {
  /** By the name that ends each one's action. */
  readonly answers: Readonly<Record<string, (call: Call, state: Visit) => Promise<Reply>>> = {
    CreateSequence: (call, state) => this.#create(call, state),
    CloseSequence: (call, state) => this.#close(call, state),
    TerminateSequence: (call, state) => this.#terminate(call, state),
    AckRequested: (call, state) => this.#acknowledge(call, state),
    SequenceAcknowledgement: (call, state) => this.#noteAcknowledgements(call, state),
  };
  readonly #sequences: Sequences;
  readonly #settings: Settings;

  constructor(sequences: Sequences, settings: Settings) {
    this.#sequences = sequences;
    this.#settings = settings;
  }

  async #create(call: Call, state: Visit): Promise<Reply> {
    const { clock, maxSequences, maxSequencesPerCaller, inOrder, delivery } = this.#settings;
    const refusal = (reason: string): Fault => new SequenceFault(state.soap, "CreateSequenceRefused", reason);
    const request = payloadOf(state, "CreateSequence");
    const acksTo = readReference(child(request, "AcksTo"), [request]);
    if (acksTo.address === NONE || !maySendTo(call, acksTo)) throw refusal("This service may not call wsrm:AcksTo");
    if (JSON.stringify(acksTo).length > LARGEST_ACKS_TO) throw refusal("wsrm:AcksTo is too large to keep");
    const offer = optionalChild(request, "Offer");
    const offeredId = offer && identifierIn(offer);
    const lifetimeMs = Math.min(
      lifetimeMsIn(request),
      offer ? lifetimeMsIn(offer) : Infinity,
      this.#settings.lifetimeMs,
    );
    const { messageId: createdBy, to, version } = call.get(receivedProperties) ?? {};
    const owner = ownerOf(call);

    const sequence = await this.#sequences.open((open) => {
      const own = open.filter((each) => each.owner === owner);
      const repeated = own.find((each) => createdBy && each.createdBy === createdBy && each.offeredId === offeredId);
      if (repeated) return repeated;
      if (open.length >= maxSequences) throw refusal(`This service has its limit of ${maxSequences} open sequences`);
      if (owner !== "" && own.length >= maxSequencesPerCaller) {
        throw refusal(`You have the limit of ${maxSequencesPerCaller} open sequences: terminate one`);
      }
      if (offeredId && open.some((each) => each.offeredId === offeredId)) {
        throw refusal("The offered identifier is taken");
      }
      const times = { usedAt: clock.now(), expiresAt: clock.now() + lifetimeMs };
      const empty = { isClosed: false, handled: [], claims: new Map(), lastReplyNumber: 0, replies: new Map() };
      return { id: newMessageId(), owner, createdBy, acksTo, offeredId, ...times, ...empty };
    });

    const here = writeReference({ address: to?.address ?? ANONYMOUS }, { name: `{${WSRM}}AcksTo`, version });
    const stopsAtGap = inOrder && delivery !== "at-most-once";
    return response(call, "CreateSequenceResponse", [
      identifier(sequence.id),
      expires(lifetimeMs),
      rm("IncompleteSequenceBehavior", [stopsAtGap ? "DiscardFollowingFirstGap" : "NoDiscard"]),
      offer && rm("Accept", [here]),
    ]);
  }

  async #close(call: Call, state: Visit): Promise<Reply> {
    const sequence = await this.#shut(call, state, "CloseSequence");
    // The answer must say for good which messages were handled.
    if (sequence.claims.size > 0) throw tryAgain("A message of the sequence is still being handled");
    return response(call, "CloseSequenceResponse", [identifier(sequence.id)]);
  }

  async #terminate(call: Call, state: Visit): Promise<Reply> {
    const sequence = await this.#shut(call, state, "TerminateSequence");
    if (sequence.claims.values().some(({ until }) => until > this.#settings.clock.now())) {
      throw tryAgain("A message of the sequence is still being handled");
    }
    await this.#sequences.remove(sequence);
    return response(call, "TerminateSequenceResponse", [identifier(sequence.id)]);
  }

  async #shut(call: Call, state: Visit, name: string): Promise<Sequence> {
    const id = identifierIn(payloadOf(state, name));
    const found = await this.#sequences.update(id, ownerOf(call), (sequence) => {
      dropAcknowledged(sequence, state);
      sequence.isClosed = true;
      const { clock, delivery } = this.#settings;
      // A message that a dead process was handling will not be handled again, so nothing more will be learned of it.
      for (const [number, { until }] of delivery === "at-most-once" ? sequence.claims : []) {
        if (until <= clock.now()) markHandled(sequence, number);
      }
      return { result: undefined, changes: [] };
    });
    if (!found) throw unknownSequence(state.soap, id);
    return state.sequence = found.sequence;
  }

  async #acknowledge(call: Call, state: Visit): Promise<Reply> {
    const { requested = [] } = state.headers;
    if (requested.length !== 1) throw invalid(`Expected one wsrm:AckRequested header, got ${requested.length}`);
    state.sequence = await this.#touch(call, state, requested[0], requested[0]);
    return { status: 202, headers: {} };
  }

  async #noteAcknowledgements(call: Call, state: Visit): Promise<Reply> {
    for (const { id } of state.headers.acknowledgements ?? []) {
      await this.#touch(call, state, await this.#sequences.idForOffer(id), id);
    }
    return { status: 202, headers: {} };
  }

  /** `named` is the identifier that the caller gave, which for an offered sequence is not `id`. */
  async #touch(call: Call, state: Visit, id: string | undefined, named: string): Promise<Sequence> {
    const found = id && await this.#sequences.update(id, ownerOf(call), (sequence) => {
      dropAcknowledged(sequence, state);
      return { result: undefined, changes: [] };
    });
    if (!found) throw unknownSequence(state.soap, named);
    return found.sequence;
  }
}

function payloadOf({ payload }: Visit, local: string): XmlElement {
  if (payload?.name.local === local && payload.name.uri === WSRM) return payload;
  throw invalid(`Expected wsrm:${local} in the body, as the action says, got ${payload?.name.raw ?? "nothing"}`);
}

function response(call: Call, local: string, content: (XmlElement | undefined)[]): Reply {
  const { contentType, body } = envelope((call.get(visit) as Visit).soap, rm(local, content));
  call.set(propertiesToSend, { action: `${WSRM}/${local}` });
  return { status: 200, headers: { "content-type": contentType }, body };
}
