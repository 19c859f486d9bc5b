import type { Message, Part } from "@castile/wsdl/internal";
import { parseXml, stringifyXml, type XmlElement, XmlError } from "@castile/xml";
import { XsdError } from "@castile/xsd";
import {
  type BinaryContent,
  didYouMean,
  type Markup,
  oneOf,
  type Prefixes,
  type Schemas,
  SOAP12_ENCODING,
  ValueWriter,
} from "@castile/xsd/internal";
import { type Chunk, joinChunks, type JoinedChunks, USED_STREAM } from "../mime/chunks.ts";
import { quoted } from "../mime/media_type.ts";
import { type OutgoingPart, writeRelated } from "../mime/related.ts";
import type { HeaderValues, MessageLimits } from "../types.ts";
import { SOAP_11, SOAP_12, type SoapVersion } from "../version.ts";

/** How a message is written. */
export interface WriteSettings {
  readonly version: SoapVersion;
  readonly prefixes: Prefixes;
  readonly json?: boolean;
  readonly limits?: MessageLimits;
  /** Whether binary elements travel as attachments. */
  readonly mtom?: boolean;
  /** The parts to send beside the envelope. */
  readonly attachments?: readonly OutgoingPart[];
  /** Whether a plain envelope may be given as bytes, which saves making a string that would only be encoded. */
  readonly asBytes?: boolean;
}

/** A message, ready to send. */
export interface WrittenMessage extends JoinedChunks {
  readonly contentType: string;
  /** Where the body is a stream: the envelope, without the content that is streamed. */
  readonly outline?: string;
}

/** XML cannot contain it, so it can hold the place of content that is still to be read. */
const GAP = "\0";
const XOP_INCLUDE = '<xop:Include xmlns:xop="http://www.w3.org/2004/08/xop/include"';
const PLAIN_TYPES = new Map([SOAP_11, SOAP_12].map((version) => [version, `${version.mediaType}; charset=utf-8`]));

/** Writes one message: first its headers and its body, then the envelope around them. */
export class MessageWriter {
  /** The prefix of the envelope's namespace. */
  readonly prefix: string;
  #literal: ValueWriter | undefined;
  #encoded: ValueWriter | undefined;
  readonly #binaries: { content: BinaryContent; type: string; contentType?: string }[] = [];
  #unique: string | undefined;

  constructor(readonly schemas: Schemas, readonly settings: WriteSettings) {
    this.prefix = settings.prefixes.of(settings.version.namespace, "soap");
  }

  /** The header blocks. Those named in `mustUnderstand` are marked so. */
  headers(declared: readonly Part[], values: HeaderValues, mustUnderstand: readonly string[] = []): string {
    const names = declared.map(({ name }) => name);
    const stray = [...Object.keys(values), ...mustUnderstand].find((name) => name !== "$any" && !names.includes(name));
    if (stray !== undefined) {
      const hint = didYouMean(stray, names) || ` It declares ${oneOf(names) || "none"}; any other goes in $any.`;
      throw new XsdError("invalid", `The operation declares no header "${stray}".${hint}`);
    }
    const blocks = declared.map((part) => {
      if (!Object.hasOwn(values, part.name) || values[part.name] === undefined) return "";
      const flag = mustUnderstand.includes(part.name) ? ` ${this.prefix}:mustUnderstand="1"` : "";
      return this.part(part, values[part.name], flag);
    });
    return blocks.join("") + treesText(values.$any, "a header");
  }

  /** What goes inside the SOAP body. */
  body({ body, form, encoding, parts }: Message, value: unknown): Markup {
    if (form === "element") return this.#markupOf(parts[0], value);
    const writer = this.#writer(encoding);
    const markup = writer.markupInside(body, value);
    if (form === "spread") return markup;
    const wrapper = writer.qualify(body.name);
    const namesResult = encoding === SOAP12_ENCODING && parts.length > 0 && body.type.kind === "complex" &&
      body.type.firstChildHasAnyName;
    const name = namesResult && writer.qualify(parts[0].element.name);
    const result = name ? `<rpc:result xmlns:rpc="http://www.w3.org/2003/05/soap-rpc">${name}</rpc:result>` : "";
    markup.insert(0, `${writer.prefixes.tags(body.name).opening.text}${this.#encodingStyle(encoding)}>${result}`);
    markup.add(`</${wrapper}>`);
    return markup;
  }

  part(part: Part, value: unknown, attributes = ""): string {
    return this.#markupOf(part, value, attributes).toText();
  }

  #markupOf({ element, encoding }: Part, value: unknown, attributes = ""): Markup {
    return this.#writer(encoding).markupOf(element, value, attributes + this.#encodingStyle(encoding));
  }

  /** The whole message. In SOAP 1.2, `action` goes in its content type. */
  envelope(headers: string, body: string | Markup, action = ""): WrittenMessage {
    const { prefix, settings: { version, mtom, attachments, asBytes } } = this;
    const header = headers === "" ? "" : `<${prefix}:Header>${headers}</${prefix}:Header>`;
    const start = `<?xml version="1.0" encoding="UTF-8"?><${prefix}:Envelope${this.#declarations()}>${header}` +
      `<${prefix}:Body>`;
    const end = `</${prefix}:Body></${prefix}:Envelope>`;
    const parameter = action !== "" && version === SOAP_12 ? `; action=${quoted(action)}` : "";
    const contentType = PLAIN_TYPES.get(version) + parameter;
    const isPlain = !mtom && !attachments?.length && this.#binaries.length === 0;
    if (isPlain && asBytes && typeof body !== "string") {
      body.add(end);
      return { contentType, body: body.toBytes(start) };
    }
    const xml = start + (typeof body === "string" ? body : body.toText()) + end;
    if (isPlain) return { contentType, body: xml };

    const chunks = xml.split(GAP).map((piece, index): Chunk => {
      if (index % 2 === 0) return piece;
      const { content, type } = this.#binaries[Number(piece)];
      return { spell: type === "hexBinary" ? "hex" : "base64", content };
    });
    const outline = chunks.filter((chunk) => typeof chunk === "string").join("");
    if (mtom) return { ...this.#asMtom(chunks, version.mediaType + parameter), outline };
    if (!attachments?.length) return { contentType, ...joinChunks(chunks), outline };
    return { ...writeRelated({ contentType, chunks, parameters: parameter }, attachments), outline };
  }

  #declarations(): string {
    const writer = this.#encoded ?? this.#writer(undefined);
    writer.use(this.settings.version.namespace);
    this.#literal?.finish();
    if (!this.#literal || !this.#encoded) return writer.declarations();
    const both = `${this.#literal.declarations()}${this.#encoded.declarations()}`.match(/ [^=]+="[^"]*"/g);
    return [...new Set(both)].join("");
  }

  #asMtom(chunks: readonly Chunk[], innerType: string): WrittenMessage {
    const included = this.#binaries.flatMap(({ content, type, contentType = "" }, index) => {
      if (type !== "base64Binary") return [];
      const isFitForHeader = /^[\w.+-]+\/[ -~]+$/.test(contentType);
      return { id: this.#idOf(index), contentType: isFitForHeader ? contentType : "application/octet-stream", content };
    });
    const root = {
      contentType: `application/xop+xml; charset=utf-8; type=${quoted(innerType)}`,
      chunks,
      parameters: `; start-info=${quoted(innerType)}`,
    };
    return writeRelated(root, [...included, ...this.settings.attachments ?? []]);
  }

  get #uniqueText(): string {
    return this.#unique ??= crypto.randomUUID();
  }

  #idOf(index: number): string {
    return `${index + 1}.${this.#uniqueText}@castile`;
  }

  #encodingStyle(encoding: string | undefined): string {
    return encoding === undefined ? "" : ` ${this.prefix}:encodingStyle="${encoding}"`;
  }

  #writer(encoding: string | undefined): ValueWriter {
    const known = encoding === undefined ? this.#literal : this.#encoded;
    if (known) return known;
    const { prefixes, json, limits } = this.settings;
    const writer = new ValueWriter(this.schemas, {
      prefixes,
      json,
      encoding,
      maxDepth: limits?.maxDepth,
      maxDigits: limits?.maxDigits,
      binary: (content, about) => this.#standIn(content, about),
    });
    return encoding === undefined ? this.#literal = writer : this.#encoded = writer;
  }

  #standIn(content: BinaryContent, about: { type: string; contentType?: string }): string | undefined {
    const { mtom } = this.settings;
    // XOP is defined for base64 alone.
    const isAttached = mtom && about.type === "base64Binary";
    if (!isAttached && content instanceof Uint8Array) return undefined;
    if (content instanceof ReadableStream && content.locked) {
      throw new XsdError("invalid", `Cannot write a binary element: ${USED_STREAM}`);
    }
    const index = this.#binaries.push({ content, ...about }) - 1;
    return isAttached ? `${XOP_INCLUDE} href="cid:${this.#idOf(index)}"/>` : `${GAP}${index}${GAP}`;
  }
}

/** Trees, or their text, which is parsed so that it cannot break out of its place. */
export function treesText(trees: readonly (XmlElement | string)[] | undefined, what: string): string {
  try {
    return (trees ?? []).map((tree) => stringifyXml(typeof tree === "string" ? parseXml(tree).root : tree)).join("");
  } catch (cause) {
    throw cause instanceof XmlError
      ? new XsdError("invalid", `Cannot write ${what}: ${cause.message}`, { cause })
      : cause;
  }
}
