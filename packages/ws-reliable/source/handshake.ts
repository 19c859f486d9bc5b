/** The messages with which a client begins and ends a sequence. */
import { Fault } from "@castile/kernel";
import { ANONYMOUS, writeReference } from "@castile/ws-addressing";
import type { XmlElement } from "@castile/xml";
import type { Settings } from "../options.ts";
import type { ReliableHeaders } from "../protocol/headers.ts";
import {
  expires,
  identifier,
  identifierIn,
  lifetimeMsIn,
  optionalChild,
  rm,
  type SoapVersion,
  WSRM,
} from "../protocol/xml.ts";
import type { Answer, Link } from "./link.ts";
import type { OwnSequence } from "./outbox.ts";

/** The same in each attempt, so that a service can tell a repeat from another request. */
export interface Proposal {
  readonly messageId: string;
  readonly offeredId: string;
  readonly madeAt: number;
}

/** The share of a sequence's lifetime in which it takes new messages. */
const USED_LIFETIME = 0.8;

export function requestSequence(
  link: Link,
  soap: SoapVersion,
  proposal: Proposal,
  settings: Settings,
): Promise<Answer> {
  const anonymous = (local: string): XmlElement =>
    writeReference({ address: ANONYMOUS }, { name: `{${WSRM}}${local}` });
  const offer = rm("Offer", [identifier(proposal.offeredId), anonymous("Endpoint")]);
  const payload = rm("CreateSequence", [anonymous("AcksTo"), expires(settings.lifetimeMs), offer]);
  return link.signal("CreateSequence", soap, { payload, messageId: proposal.messageId });
}

/** Throws if the service refused. */
export function grantedSequence(
  answer: Answer,
  soap: SoapVersion,
  proposal: Proposal,
  settings: Settings,
): OwnSequence {
  const { payload, error, reply } = answer;
  if (error !== undefined) throw error;
  if (payload?.name.local !== "CreateSequenceResponse" || payload.name.uri !== WSRM) {
    const problem = `Expected wsrm:CreateSequenceResponse, got ${payload?.name.raw ?? `the status ${reply?.status}`}`;
    throw new Fault("no-sequence", problem, { status: 502, expose: false });
  }
  return {
    id: identifierIn(payload),
    offeredId: optionalChild(payload, "Accept") && proposal.offeredId,
    soap,
    retiresAt: proposal.madeAt + Math.min(lifetimeMsIn(payload), settings.lifetimeMs) * USED_LIFETIME,
    usedAt: settings.clock.now(),
    lastNumber: 0,
    numbers: new Map(),
    repliesReceived: [],
  };
}

export function endSequence(
  link: Link,
  name: "CloseSequence" | "TerminateSequence",
  sequence: OwnSequence,
): Promise<Answer> {
  const last = sequence.lastNumber > 0 ? rm("LastMsgNumber", [String(sequence.lastNumber)]) : undefined;
  const payload = rm(name, [identifier(sequence.id), last]);
  return link.signal(name, sequence.soap, { payload, headers: acknowledgingReplies(sequence) });
}

export function acknowledgingReplies({ offeredId: id, repliesReceived: ranges }: OwnSequence): ReliableHeaders {
  return { acknowledgements: id && ranges.length > 0 ? [{ id, ranges, isFinal: false }] : [] };
}
