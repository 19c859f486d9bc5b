/** Single messages to and from values, with no server and no client. */
import type { PortOperation } from "@castile/wsdl";
import type { Message } from "@castile/wsdl/internal";
import type { Warning } from "@castile/xsd";
import { XsdError } from "@castile/xsd";
import { expandedName, Prefixes, sampleOf } from "@castile/xsd/internal";
import { badMessage, type SoapFault } from "../fault.ts";
import { parseMediaType } from "../mime/media_type.ts";
import { type Attachment, type AttachmentInput, DEFAULT_MAX_BYTES } from "../types.ts";
import type { HeaderValues, MessageLimits } from "../types.ts";
import { versionOf } from "../version.ts";
import { outgoingParts } from "./attachments.ts";
import { Envelope } from "./envelope.ts";
import { asMessageFault, MessageReader } from "./read.ts";
import { readFault } from "./read_fault.ts";
import { unpack, type Unpacked } from "./unpack.ts";
import { MessageWriter, type WrittenMessage } from "./write.ts";

/** Which of an operation's messages: the one to the service, or the one from it. */
export type Way = "input" | "output";

/** How a value becomes a message. */
export interface EncodeOptions {
  headers?: HeaderValues;
  /** The declared headers to mark with `mustUnderstand`. */
  mustUnderstand?: readonly string[];
  /** Whether binary elements travel as attachments. @default {false} */
  mtom?: boolean;
  /** Attachments to send beside the value. */
  attachments?: readonly AttachmentInput[];
  /** Whether the value is in its JSON form. @default {false} */
  json?: boolean;
  limits?: MessageLimits;
}

/** How a message becomes a value. */
export interface DecodeOptions {
  /** The `Content-Type` that it came with, which a multipart message needs. */
  contentType?: string;
  /** Defaults to strict for an input, and to lenient for an output, since services drift from their contracts. */
  mode?: "strict" | "lenient";
  /** Whether to give the value in its JSON form. @default {false} */
  json?: boolean;
  limits?: MessageLimits;
  /** Headers, as `{namespace}local`, that the caller deals with although the operation does not declare them. */
  understands?: readonly string[];
  /** Gets each thing that a lenient reading overlooked. */
  onWarning?: (warning: Warning) => void;
}

/** The values in a message. */
export interface DecodedMessage<Body = unknown, Headers = HeaderValues> {
  readonly body: Body;
  readonly headers: Headers;
  /** Those that came beside the value. An `xop:Include` is read as part of the value, and is not here. */
  readonly attachments: readonly Attachment[];
}

export function messageOf(operation: PortOperation, way: Way): Message {
  const message = operation[way];
  if (!message) throw new XsdError("undefined", `${operation.id} is a ${operation.pattern} operation, with no ${way}`);
  return message;
}

/** A value that is valid for one of an operation's messages. */
export function sampleMessage(operation: PortOperation, way: Way, options?: { json?: boolean }): unknown {
  return sampleOf(operation.port.schemas, messageOf(operation, way).body, options);
}

/** The message for a value. Throws an `XsdError` if the value breaks the contract. */
export function encodeMessage(
  operation: PortOperation,
  way: Way,
  value: unknown,
  options: EncodeOptions = {},
): WrittenMessage {
  refuseHttpBinding(operation);
  return encodeWith(new Prefixes(), operation, way, value, options);
}

export function encodeWith(
  prefixes: Prefixes,
  operation: PortOperation,
  way: Way,
  value: unknown,
  options: EncodeOptions & { asBytes?: boolean },
): WrittenMessage {
  const message = messageOf(operation, way);
  const { headers, mustUnderstand, json, mtom, limits, attachments, asBytes } = options;
  const writer = new MessageWriter(operation.port.schemas, {
    version: versionOf(operation.port),
    prefixes,
    json,
    mtom,
    limits,
    asBytes,
    attachments: attachments && outgoingParts(attachments, message.attachments),
  });
  const header = headers || mustUnderstand ? writer.headers(message.headers, headers ?? {}, mustUnderstand) : "";
  // An operation that takes or gives nothing is called, and may return, with nothing.
  const isEmpty = value === undefined && message.body.type.kind === "complex";
  return writer.envelope(header, writer.body(message, isEmpty ? {} : value), way === "input" ? operation.action : "");
}

/** The values in a message. Throws a `SoapFault` if it is a fault, and another `Fault` if it cannot be read. */
export function decodeMessage(
  operation: PortOperation,
  way: Way,
  content: Uint8Array | string,
  options: DecodeOptions = {},
): DecodedMessage {
  refuseHttpBinding(operation);
  const { contentType = "", limits: { maxBytes = DEFAULT_MAX_BYTES } = {} } = options;
  if (content.length > maxBytes) {
    throw badMessage(`The message is larger than the limit of ${maxBytes} bytes`, "too-large");
  }
  try {
    const source = typeof content === "string"
      ? { xml: content, attachments: [], isMtom: false, action: undefined }
      : unpack(content, parseMediaType(contentType));
    return decodeUnpacked(operation, way, source, options);
  } catch (error) {
    throw asMessageFault(error);
  }
}

/** As `decodeMessage`, for a message that is out of its packaging. */
export function decodeUnpacked(
  operation: PortOperation,
  way: Way,
  source: Unpacked,
  options: DecodeOptions & { blobs?: boolean },
): DecodedMessage {
  const { mode = way === "input" ? "strict" : "lenient", json, blobs, limits = {}, onWarning } = options;
  try {
    const envelope = openEnvelope(source, { ...options, mode });
    const reader = new MessageReader(envelope, operation.port.schemas, { mode, json, blobs, limits, onWarning });
    if (envelope.isFault) throw faultIn(reader, operation, way);
    const message = messageOf(operation, way);
    const expected = versionOf(operation.port);
    if (envelope.version !== expected) {
      reader.tolerate(
        badMessage(`Expected SOAP ${expected.number}, got SOAP ${envelope.version.number}`, "version-mismatch"),
      );
    }
    const understood = [
      ...message.headers.map(({ element }) => expandedName(element.name)),
      ...options.understands ?? [],
    ];
    for (const { name, mustUnderstand } of reader.ownHeaders) {
      if (!mustUnderstand || understood.includes(name)) continue;
      reader.tolerate(
        badMessage(`The header ${name} must be understood, and nothing here knows it`, "must-understand"),
      );
    }
    const headers = reader.headers(message.headers);
    return { headers, body: reader.body(message), attachments: reader.attachments(message) };
  } catch (error) {
    throw asMessageFault(error);
  }
}

function refuseHttpBinding({ port }: PortOperation): void {
  if (port.protocol !== "http") return;
  throw new XsdError("undefined", `${port.name} is an HTTP binding, which has no envelope`);
}

export function openEnvelope(source: Unpacked, { mode, limits = {}, onWarning }: DecodeOptions): Envelope {
  const report = (reference: string): void => onWarning?.({ message: `${reference} is a character that XML forbids` });
  return new Envelope(source, limits, mode === "lenient" ? report : undefined);
}

function faultIn(reader: MessageReader, operation: PortOperation, way: Way): SoapFault {
  // Neither a broken definition nor a bad header may hide what the service said.
  const unlessBroken = <T>(read: () => T, otherwise: () => T): T => {
    try {
      return read();
    } catch (error) {
      if (error instanceof XsdError) return otherwise();
      throw error;
    }
  };
  const headers = unlessBroken(() => reader.headers(operation[way]?.headers ?? []), () => reader.headers([]));
  return readFault(reader, unlessBroken(() => operation.faults, () => []), headers);
}
