import { Buffer } from "node:buffer";
import { parseXml, readTree, stringifyXml, type XmlElement, type XmlReader } from "@castile/xml";
import { Schemas } from "@castile/xsd/internal";
import { badMessage, type SoapFault } from "../fault.ts";
import { Envelope, type HeaderBlock, toPayload } from "../message/envelope.ts";
import { MessageReader } from "../message/read.ts";
import { readFault } from "../message/read_fault.ts";
import type { MessageLimits } from "../types.ts";
import { type SoapVersion, versionByNamespace } from "../version.ts";
import type { EnvelopeMessage, HeaderOptions, PayloadMessage, Xml } from "./handler.ts";

/** How a message is read. */
export interface MessageSettings {
  readonly limits?: MessageLimits;
  readonly roles?: readonly string[];
  /** Turns what a reader threw into the fault that blames whoever sent the message. */
  readonly blame: (error: unknown) => unknown;
}

const DECLARATION = /^\uFEFF?\s*<\?xml\s[^>]*\?>/;
const GREATER_THAN = 0x3e;
const QUOTES = [0x22, 0x27];
let noSchemas: Schemas | undefined;

/**
 * An envelope as text. Changes are cut into the text, so that the rest stays character for character as it was, and a
 * handler that deals only with headers never has the body parsed.
 */
export class EditableMessage implements EnvelopeMessage {
  readonly #original: string;
  readonly #settings: MessageSettings;
  #text: string;
  /** The text in UTF-8, in which a reader's offsets count. */
  #bytes: Buffer;
  #outline: Envelope;

  constructor(text: string, settings: MessageSettings) {
    this.#settings = settings;
    this.#original = this.#text = text;
    this.#bytes = utf8(text);
    this.#outline = this.#reading(() => this.#outlineOf(text, this.#bytes));
  }

  /** Read as far as the start of the body. Fork its reader before moving it. */
  get outline(): Envelope {
    return this.#outline;
  }

  /** The text to send on, in UTF-8. Absent if no handler changed anything. */
  get changedText(): string | undefined {
    if (this.#text === this.#original) return undefined;
    return this.#text.replace(DECLARATION, '<?xml version="1.0" encoding="UTF-8"?>');
  }

  get version(): SoapVersion["number"] {
    return this.#outline.version.number;
  }

  get isFault(): boolean {
    return this.#outline.isFault;
  }

  get hasPayload(): boolean {
    return this.#outline.payload !== undefined;
  }

  get text(): string {
    return this.#text;
  }

  get envelope(): XmlElement {
    return this.#reading(() => {
      const xml = this.#outline.reopen();
      xml.nextTag();
      return readTree(xml);
    });
  }

  set envelope(replacement: Xml) {
    this.#become(typeof replacement === "string" ? checked(replacement) : stringifyXml(replacement));
  }

  get payload(): XmlElement | undefined {
    return this.#reading(() => {
      const xml = this.#outline.body.fork();
      return toPayload(xml) ? readTree(xml) : undefined;
    });
  }

  set payload(replacement: Xml | undefined) {
    const { body } = this.#outline;
    const written = replacement === undefined ? "" : fitted(treeOf(replacement), body);
    const xml = body.fork();
    if (toPayload(xml)) this.#replace(xml, written);
    else this.#append(body.fork(), written);
  }

  get fault(): SoapFault | undefined {
    if (!this.#outline.isFault) return undefined;
    return this.#reading(() => {
      noSchemas ??= new Schemas([], () => {});
      return readFault(
        new MessageReader(this.#outlineOf(this.#text, this.#bytes), noSchemas, { mode: "lenient" }),
        [],
        {},
      );
    });
  }

  get headers(): XmlElement[] {
    return this.#ownHeaders().map((block) => readTree(block.open()));
  }

  header(name: string): XmlElement | undefined {
    const block = this.#ownHeader(name);
    return block && readTree(block.open());
  }

  takeHeader(name: string): XmlElement | undefined {
    const block = this.#ownHeader(name);
    if (!block) return undefined;
    this.#replace(block.open(), "");
    return readTree(block.open());
  }

  /** Like `headers`, for one namespace. */
  headersIn(namespace: string): XmlElement[] {
    return this.#ownHeaders().filter(({ name }) => name.startsWith(`{${namespace}}`)).map(({ open }) =>
      readTree(open())
    );
  }

  /** Removes any number of `headers` in one pass over the text. */
  removeHeaders(picks: (name: string) => boolean): void {
    let kept = "";
    let from = 0;
    for (const block of this.#ownHeaders().filter(({ name }) => picks(name))) {
      const xml = block.open();
      kept += this.#bytes.toString("utf8", from, xml.offset);
      xml.skip();
      from = endOfTag(this.#bytes, xml.offset);
    }
    if (from > 0) this.#become(kept + this.#bytes.toString("utf8", from));
  }

  addHeader(header: Xml, options?: HeaderOptions): void {
    this.addHeaders([header], options);
  }

  addHeaders(headers: readonly Xml[], options: HeaderOptions = {}): void {
    if (headers.length === 0) return;
    const { version, body } = this.#outline;
    const trees = headers.map((header) => marked(treeOf(header), version, options));
    const writtenIn = (parent: XmlReader): string => trees.map((tree) => fitted(tree, parent)).join("");

    const xml = this.#outline.reopen();
    xml.nextTag();
    const root = xml.fork();
    xml.nextTag();
    if (xml.name.local === "Header") return this.#append(xml, writtenIn(xml));
    const tag = root.name.raw.replace(/Envelope$/, "Header");
    this.#splice(body.offset, body.offset, `<${tag}>${writtenIn(root)}</${tag}>`);
  }

  #ownHeaders(): HeaderBlock[] {
    const { headers, version } = this.#outline;
    return headers.filter(({ role }) => version.ownRoles.includes(role) || this.#settings.roles?.includes(role));
  }

  #ownHeader(name: string): HeaderBlock | undefined {
    // A bare name would find nothing, and a check on the header would then pass or fail for no clear reason.
    if (!/^\{.*\}[^{}:]+$/.test(name)) throw new TypeError(`Expected a name like "{namespace}local", got "${name}"`);
    const [block, another] = this.#ownHeaders().filter((each) => each.name === name);
    if (another) throw this.#settings.blame(badMessage(`Expected the header ${name} once, got it twice`));
    return block;
  }

  /** `xml` is at the start tag of the element to replace. */
  #replace(xml: XmlReader, replacement: string): void {
    const start = xml.offset;
    this.#reading(() => xml.skip());
    this.#splice(start, endOfTag(this.#bytes, xml.offset), replacement);
  }

  /** `xml` is at the start tag of the element that gets a last child. */
  #append(xml: XmlReader, child: string): void {
    const { offset: start, name } = xml;
    xml.skip();
    if (xml.offset !== start) return this.#splice(xml.offset, xml.offset, child);
    const end = endOfTag(this.#bytes, start);
    this.#splice(end - "/>".length, end, `>${child}</${name.raw}>`);
  }

  #splice(start: number, end: number, replacement: string): void {
    this.#become(this.#bytes.toString("utf8", 0, start) + replacement + this.#bytes.toString("utf8", end));
  }

  #become(text: string): void {
    const bytes = utf8(text);
    let outline: Envelope;
    try {
      outline = this.#outlineOf(text, bytes);
    } catch (cause) {
      throw new TypeError(`A handler's change leaves no SOAP envelope: ${(cause as Error).message}`, { cause });
    }
    if (outline.version !== this.#outline.version) throw new TypeError("A handler cannot change the version of SOAP");
    this.#outline = outline;
    this.#bytes = bytes;
    this.#text = text;
  }

  /** Whoever reads the values decides whether a forbidden reference is an error. */
  #outlineOf(xml: string, bytes: Uint8Array): Envelope {
    const source = { xml, undecoded: { bytes, charset: "utf-8" }, attachments: [], isMtom: false, action: undefined };
    return new Envelope(source, this.#settings.limits ?? {}, () => {});
  }

  #reading<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw this.#settings.blame(error);
    }
  }
}

/** A message with its envelope and headers out of reach. */
export function payloadView(message: PayloadMessage): PayloadMessage {
  return {
    get payload(): XmlElement | undefined {
      return message.payload;
    },
    set payload(replacement: Xml | undefined) {
      message.payload = replacement;
    },
    get fault(): SoapFault | undefined {
      return message.fault;
    },
  };
}

/** The text of an envelope: this one if it is one, and else a new one around it. */
export function enveloped(content: Xml, { namespace }: SoapVersion): string {
  const tree = treeOf(content);
  const text = stringifyXml(tree);
  if (tree.name.local === "Envelope" && versionByNamespace(tree.name.uri ?? "")) return text;
  return `<soap:Envelope xmlns:soap="${namespace}"><soap:Body>${text}</soap:Body></soap:Envelope>`;
}

/** Text is parsed, so that it cannot break out of its place. */
function treeOf(xml: Xml): XmlElement {
  return typeof xml === "string" ? parseXml(xml).root : xml;
}

function checked(text: string): string {
  parseXml(text);
  return text;
}

/** A tree as text for inside `parent`, whose default namespace it must not pick up. */
function fitted(tree: XmlElement, parent: XmlReader): string {
  const hasOwnDefault = "xmlns" in tree.attributes || (!tree.name.prefix && tree.name.uri);
  const needsReset = !hasOwnDefault && parent.scope.resolve("");
  return stringifyXml(needsReset ? { ...tree, attributes: { ...tree.attributes, xmlns: "" } } : tree);
}

function marked(tree: XmlElement, version: SoapVersion, { mustUnderstand, role }: HeaderOptions): XmlElement {
  const prefix = unusedPrefix(tree);
  const marks = {
    ...mustUnderstand && { [`${prefix}:mustUnderstand`]: "1" },
    ...role !== undefined && { [`${prefix}:${version.roleAttribute}`]: role },
  };
  if (Object.keys(marks).length > 0) marks[`xmlns:${prefix}`] = version.namespace;
  return { ...tree, attributes: { ...tree.attributes, ...marks } };
}

function unusedPrefix({ name, attributes }: XmlElement): string {
  let prefix = "soap";
  while (prefix === name.prefix || `xmlns:${prefix}` in attributes) prefix += "_";
  return prefix;
}

/** The offset after the tag that starts at `start`. An attribute's value may hold a `>`. */
function endOfTag(bytes: Buffer, start: number): number {
  let at = start;
  for (let quote = 0; at < bytes.length && (quote !== 0 || bytes[at] !== GREATER_THAN); at++) {
    if (bytes[at] === quote) quote = 0;
    else if (quote === 0 && QUOTES.includes(bytes[at])) quote = bytes[at];
  }
  return at + 1;
}

function utf8(text: string): Buffer {
  return Buffer.from(text.replace(/^\uFEFF/, ""));
}
