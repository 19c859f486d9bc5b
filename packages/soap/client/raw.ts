/** Calls whose messages are XML, and not values: what JAX-WS calls `Dispatch`. */
import type { Port } from "@castile/wsdl";
import { decodeXml, readTree, stringifyXml, XmlError } from "@castile/xml";
import type { XmlDocument, XmlElement } from "@castile/xml";
import { Fault } from "@castile/kernel";
import { Schemas } from "@castile/xsd/internal";
import { outgoingParts } from "../message/attachments.ts";
import { openEnvelope } from "../message/codec.ts";
import { type Envelope, toPayload } from "../message/envelope.ts";
import { MessageReader } from "../message/read.ts";
import { readFault } from "../message/read_fault.ts";
import { MessageWriter, treesText, type WrittenMessage } from "../message/write.ts";
import { quoted } from "../mime/media_type.ts";
import { writeRelated } from "../mime/related.ts";
import type { Attachment } from "../types.ts";
import { SOAP_11, SOAP_12, type SoapVersion, versionOf } from "../version.ts";
import { Caller, type Delivery, endpointOf, type Received, type Settings } from "./caller.ts";
import { badSetup, isSuccess, writing } from "./faults.ts";
import type { CallOptions, ClientOptions } from "./options.ts";
import { envelopeIn, notAFault } from "./soap_call.ts";

/** What may be set for a raw call. */
export interface RawCallOptions extends Omit<CallOptions<Record<never, never>>, "mustUnderstand" | "mtom"> {
  /** The `SOAPAction`, or in SOAP 1.2 the content type's `action`. @default {""} */
  action?: string;
}

/** A reply as XML. Each tree declares the namespaces that it uses. */
export interface RawReply extends Delivery {
  /** Absent if the service sent none, as after a one-way call. */
  readonly envelope: XmlElement | undefined;
  /** The first element in the body. */
  readonly payload: XmlElement | undefined;
  /** The header blocks. */
  readonly headers: readonly XmlElement[];
  /** All that came, those that an `xop:Include` points at too. */
  readonly attachments: readonly Attachment[];
}

/** Sends XML that no contract checks. A fault rejects with a `SoapFault`, as from any client. */
export interface RawSender {
  /** Sends a whole envelope as it is, in its own version of SOAP and with no SOAP headers added. */
  sendMessage(
    envelope: string | Uint8Array | XmlDocument | XmlElement,
    options?: Omit<RawCallOptions, "headers" | "prefixes">,
  ): Promise<RawReply>;
  /** Sends an envelope whose body holds this element, or these. */
  sendPayload(
    payload: string | XmlElement | readonly (string | XmlElement)[],
    options?: RawCallOptions,
  ): Promise<RawReply>;
}

/** A client for a port that no contract describes. */
export interface RawClient extends RawSender {
  /** Closes the client's connections. Idle ones do not keep a program running. */
  close(): void;
}

/** How a port with no contract is called. */
export interface RawClientOptions extends Omit<ClientOptions, "port" | "json" | "mustUnderstand" | "mtom"> {
  /** The envelope that `sendPayload` writes. @default {"soap11"} */
  protocol?: "soap11" | "soap12";
}

/** A client for a service with no WSDL. Its layers know each call by the local name of its payload. */
export function rawClient(options: RawClientOptions = {}): RawClient {
  const { protocol = "soap11", headers = {} } = options;
  if (protocol !== "soap11" && protocol !== "soap12") throw badSetup(`Expected soap11 or soap12, got "${protocol}"`);
  const stray = Object.keys(headers).find((name) => name !== "$any");
  if (stray !== undefined) throw badSetup(`With no contract, the header "${stray}" must be given as XML, in $any`);
  const caller = new Caller(options);
  return { ...rawSender(caller, undefined, versionOf({ protocol })), close: () => caller.close() };
}

export function rawSender(caller: Caller, port: Port | undefined, usual: SoapVersion): RawSender {
  const schemas = new Schemas([], () => {});
  const send = (envelope: Envelope, message: WrittenMessage, settings: Settings, action: string): Promise<RawReply> =>
    caller.send({
      operation: { name: envelope.payload?.local ?? "Body", service: port?.service ?? port?.name, port },
      input: undefined,
      url: endpointOf(port, settings),
      method: "POST",
      httpHeaders: envelope.version === SOAP_11 ? { soapaction: quoted(action) } : {},
      message,
      read: (reply) => readRaw(reply, schemas, settings),
    }, settings);

  return {
    async sendMessage(given, { action = "", ...forCall } = {}) {
      if ("headers" in forCall) throw badSetup("A whole message is sent as it is: put its SOAP headers in it");
      const settings = caller.settingsFor(forCall, []);
      const content = typeof given === "string" || given instanceof Uint8Array ? given : stringifyXml(given);
      const envelope = checked(content, settings);
      const { version } = envelope;
      const parameters = version === SOAP_12 && action !== "" ? `; action=${quoted(action)}` : "";
      // Bytes tell their own encoding.
      const contentType = `${version.mediaType}${typeof content === "string" ? "; charset=utf-8" : ""}${parameters}`;
      const parts = writing(() => outgoingParts(settings.attachments ?? [], []));
      const message = parts.length === 0
        ? { contentType, body: content }
        : { ...writeRelated({ contentType, chunks: [content], parameters }, parts), outline: envelope.source.xml };
      return await send(envelope, message, settings, action);
    },

    async sendPayload(payload, { action = "", ...forCall } = {}) {
      const settings = caller.settingsFor(forCall, []);
      const message = writing(() => {
        const attachments = outgoingParts(settings.attachments ?? [], []);
        const writer = new MessageWriter(schemas, {
          version: usual,
          prefixes: caller.prefixesFor(forCall),
          attachments,
        });
        const body = treesText([payload].flat(), "the payload");
        return writer.envelope(writer.headers([], settings.headers ?? {}), body, action);
      });
      return await send(checked(message.outline ?? message.body as string, settings), message, settings, action);
    },
  };
}

/** Refuses what is not a well-formed envelope before it is sent. */
function checked(content: string | Uint8Array, { limits }: Settings): Envelope {
  try {
    const xml = typeof content === "string" ? content.replace(/^\uFEFF/, "") : decodeXml(content);
    const envelope = openEnvelope({ xml, attachments: [], isMtom: false, action: undefined }, { limits });
    envelope.body.skip();
    envelope.body.finish();
    return envelope;
  } catch (cause) {
    if (!(cause instanceof XmlError || cause instanceof Fault)) throw cause;
    throw new Fault("invalid-input", `Cannot send the message: ${cause.message}`, { expose: false, cause });
  }
}

function readRaw(reply: Received, schemas: Schemas, settings: Settings): Omit<RawReply, keyof Delivery> {
  const source = envelopeIn(reply, true, settings);
  if (!source) return { envelope: undefined, payload: undefined, headers: [], attachments: [] };
  const { mode = "lenient", limits, onWarning } = settings;
  const envelope = openEnvelope(source, { mode, limits, onWarning });
  const reader = new MessageReader(envelope, schemas, { mode, limits, onWarning });
  if (envelope.isFault) throw readFault(reader, [], reader.headers([]));
  if (!isSuccess(reply.status)) throw notAFault();
  const payload = toPayload(envelope.body) ? readTree(envelope.body) : undefined;
  const whole = envelope.reopen();
  whole.nextTag();
  const tree = readTree(whole);
  whole.finish();
  const headers = envelope.headers.map((block) => readTree(block.open()));
  return { envelope: tree, payload, headers, attachments: reader.attachments(undefined) };
}
