import { Fault } from "@castile/kernel";
import type { Message, Part } from "@castile/wsdl/internal";
import { readTree, stringifyXml, XmlError, type XmlReader } from "@castile/xml";
import { type Warning, XsdError } from "@castile/xsd";
import { expandedName, type MessageReadOptions, type Schemas, ValueReader } from "@castile/xsd/internal";
import { badMessage } from "../fault.ts";
import type { MimePart } from "../mime/multipart.ts";
import { DEFAULT_MAX_ATTACHMENT_BYTES, DEFAULT_MAX_BYTES } from "../types.ts";
import type { Attachment, HeaderValues, MessageLimits } from "../types.ts";
import { receivedAttachment } from "./attachments.ts";
import { type Envelope, type HeaderBlock, toPayload, unexpected } from "./envelope.ts";
import { idsNamedBy } from "./unpack.ts";

/** How the values in a message are read. */
export interface ReadSettings {
  readonly mode: "strict" | "lenient";
  readonly json?: boolean;
  /** Whether binary elements are read as Blobs. */
  readonly blobs?: boolean;
  readonly limits?: MessageLimits;
  /** Roles that this node plays beside that of the final receiver. Headers for any other are passed over. */
  readonly roles?: readonly string[];
  readonly onWarning?: (warning: Warning) => void;
}

/** Reads the values in one envelope. */
export class MessageReader {
  #literal: ValueReader | undefined;
  #encoded: ValueReader | undefined;
  /** The attachments that have been read as values. */
  #included: Set<MimePart> | undefined;

  constructor(readonly envelope: Envelope, readonly schemas: Schemas, readonly settings: ReadSettings) {}

  /** The header blocks that are aimed at this node. */
  get ownHeaders(): readonly HeaderBlock[] {
    const { headers, version } = this.envelope;
    if (headers.length === 0) return headers;
    return headers.filter(({ role }) => version.ownRoles.includes(role) || this.settings.roles?.includes(role));
  }

  headers(declared: readonly Part[]): HeaderValues {
    const values = new Map<string, unknown>();
    const others: unknown[] = [];
    for (const block of this.ownHeaders) {
      const part = declared.find(({ element }) => expandedName(element.name) === block.name);
      if (part && values.has(part.name)) throw badMessage(`Expected the header ${block.name} once, got it twice`);
      if (part) values.set(part.name, this.part(block.open(), part));
      else others.push(this.tree(block.open()));
    }
    if (others.length > 0) values.set("$any", others);
    return values.size === 0 ? {} : Object.fromEntries(values);
  }

  /** The value of the body. It consumes the rest of the envelope. */
  body(message: Message): unknown {
    const xml = this.envelope.body;
    const reader = this.#reader(message.encoding);
    let value: unknown;
    if (message.form === "spread") {
      // The body's own attributes, such as an id for a signature, are no part of the value.
      xml.attributes = [];
      value = reader.read(xml, message.body);
    } else {
      if (!toPayload(xml)) throw unexpected(xml, expandedName(message.body.name), "end");
      this.#checkName(xml, message);
      value = reader.read(xml, message.body);
      this.#skipRest(xml, message);
    }
    this.envelope.finish();
    reader.finish();
    return value;
  }

  /** Once the values have been read: the attachments that are not among them. */
  attachments(message: Message | undefined): Attachment[] {
    const beside = this.envelope.source.attachments.filter((part) => !this.#included?.has(part));
    return beside.map((part) => receivedAttachment(part, message?.attachments ?? []));
  }

  part(xml: XmlReader, { element, encoding }: Part): unknown {
    return this.#reader(encoding).read(xml, element);
  }

  tree(xml: XmlReader): unknown {
    const { json, mode } = this.settings;
    return json ? stringifyXml(readTree(xml), { keepForbidden: mode === "lenient" }) : readTree(xml);
  }

  /** Fails a strict reading. A lenient one warns, and goes on. */
  tolerate(error: Error): void {
    if (this.settings.mode === "strict") throw error;
    this.settings.onWarning?.({ message: error.message });
  }

  #checkName(xml: XmlReader, { body: { name, type }, form, encoding }: Message): void {
    if (xml.name.local === name.local && xml.namespace === name.namespace) return;
    // SOAP gives no meaning to the name of the wrapper around an encoded rpc's results.
    const isResult = form === "rpc" && type.kind === "complex" && type.firstChildHasAnyName;
    if (isResult && encoding) return;
    const error = unexpected(xml, expandedName(name), "start");
    if (xml.name.local !== name.local && !isResult) throw error;
    this.tolerate(error);
  }

  /** In SOAP's encoding, what follows the payload is what it refers to. */
  #skipRest(xml: XmlReader, { encoding }: Message): void {
    for (let token = xml.nextTag(); token !== "end"; token = xml.nextTag()) {
      const error = (): Error => unexpected(xml, "one element in the SOAP Body", token);
      if (token !== "start") throw error();
      if (!encoding) this.tolerate(error());
      xml.skip();
    }
  }

  #reader(encoding: string | undefined): ValueReader {
    if (encoding === undefined) return this.#literal ??= new ValueReader(this.schemas, this.#options(undefined));
    const encoded = {
      openMessage: () => this.envelope.reopen(),
      maxBytes: this.settings.limits?.maxBytes ?? DEFAULT_MAX_BYTES,
    };
    return this.#encoded ??= new ValueReader(this.schemas, this.#options(encoded));
  }

  #options(encoded: MessageReadOptions["encoded"]): MessageReadOptions {
    const { mode, json, blobs, onWarning, limits } = this.settings;
    const { version, source } = this.envelope;
    return {
      mode,
      json,
      blobs,
      onWarning,
      encoded,
      maxDepth: limits?.maxDepth,
      maxDigits: limits?.maxDigits,
      envelopeNamespace: version.namespace,
      attachment: source.attachments.length === 0 ? undefined : this.#attachmentFinder(),
    };
  }

  /** Each use of an attachment counts against the size limit, since JSON and trees spell it out each time. */
  #attachmentFinder(): (url: string) => Uint8Array | Blob | undefined {
    const { attachments } = this.envelope.source;
    const { limits } = this.settings;
    const byId = new Map(attachments.map((part) => [part.id, part]));
    const maxBytes = attachments[0].content instanceof Blob
      ? limits?.maxAttachmentBytes ?? DEFAULT_MAX_ATTACHMENT_BYTES
      : limits?.maxBytes ?? DEFAULT_MAX_BYTES;
    let used = 0;
    return (url) => {
      const part = idsNamedBy(url).map((id) => byId.get(id)).find(Boolean);
      if (!part) return undefined;
      (this.#included ??= new Set()).add(part);
      const { content } = part;
      if ((used += content instanceof Blob ? content.size : content.length) <= maxBytes) return content;
      throw badMessage(
        `References to attachments expand the message past the limit of ${maxBytes} bytes`,
        "limit-exceeded",
      );
    };
  }
}

/** What a reader threw, as a fault that blames the message if it is the message's fault. */
export function asMessageFault(error: unknown): unknown {
  if (error instanceof XmlError) {
    const code = error.code === "limit-exceeded" ? error.code : "malformed-message";
    return badMessage(`Cannot read the message: ${error.message}`, code, error);
  }
  if (!(error instanceof XsdError)) return error;
  if (error.code === "invalid") return badMessage(error.message, "invalid-message", error);
  if (error.code === "limit-exceeded") return badMessage(error.message, error.code, error);
  return new Fault("bad-contract", error.message, { expose: false, cause: error });
}
