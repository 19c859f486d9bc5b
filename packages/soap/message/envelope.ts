import { type XmlLimits, XmlReader } from "@castile/xml";
import { expandedName, type QualifiedName, SOAP11_ENCODING } from "@castile/xsd/internal";
import { badMessage } from "../fault.ts";
import { type SoapVersion, versionByNamespace } from "../version.ts";
import type { Unpacked } from "./unpack.ts";

/** One child of a SOAP header, unread. */
export interface HeaderBlock {
  /** As `{namespace}local`. */
  readonly name: string;
  readonly mustUnderstand: boolean;
  /** Empty for the final receiver. */
  readonly role: string;
  /** A new reader at its start tag. */
  open(): XmlReader;
}

/** Each is kept before anyone is signed in, at a hundred times the size of the smallest. */
const MOST_HEADER_BLOCKS = 10_000;
const NO_HEADERS: readonly HeaderBlock[] = [];

/** An envelope, read as far as the start of its body: enough to route it, with its payload still untouched. */
export class Envelope {
  readonly version: SoapVersion;
  readonly headers: readonly HeaderBlock[] = NO_HEADERS;
  /** The name of the first element in the body. */
  readonly payload: QualifiedName | undefined;
  /** At the start tag of the body. Whoever reads the payload moves it on. */
  readonly body: XmlReader;

  /** `onForbiddenReference` makes a reference such as `&#x1E;` a thing to report, and not an error. */
  constructor(
    readonly source: Unpacked,
    readonly limits: XmlLimits,
    onForbiddenReference?: (reference: string) => void,
  ) {
    const xml = this.body = startEnvelope(source, limits);
    if (onForbiddenReference) xml.tolerateForbiddenReferences(onForbiddenReference);
    const version = versionByNamespace(xml.namespace);
    if (!version) throw badMessage(`"${xml.namespace}" is not the namespace of a SOAP envelope`, "version-mismatch");
    this.version = version;

    let token = xml.nextTag();
    if (token === "start" && isNamed(xml, "Header", version)) {
      this.headers = readHeaderBlocks(xml, version);
      token = xml.nextTag();
    }
    if (token !== "start" || !isNamed(xml, "Body", version)) {
      throw unexpected(xml, "the SOAP Body", token);
    }
    const peek = xml.fork();
    this.payload = toPayload(peek) ? { namespace: peek.namespace, local: peek.name.local } : undefined;
  }

  get isFault(): boolean {
    return this.payload?.local === "Fault" && this.payload.namespace === this.version.namespace;
  }

  /** A new reader for the whole message. */
  reopen(): XmlReader {
    const xml = readerOf(this.source, this.limits);
    // Whoever reads the values reports these.
    xml.tolerateForbiddenReferences(() => {});
    return xml;
  }

  /** Once `body` has passed the body's end tag: checks that the message ends there. */
  finish(): void {
    const token = this.body.nextTag();
    if (token !== "end") throw unexpected(this.body, "the end of the envelope", token);
    this.body.finish();
  }
}

function readerOf(source: Unpacked, { maxDepth, maxAttributes }: XmlLimits): XmlReader {
  const { undecoded } = source;
  return new XmlReader(undecoded?.bytes ?? source.xml, { maxDepth, maxAttributes, charset: undecoded?.charset });
}

/** A reader at the start tag of the envelope. */
function startEnvelope(source: Unpacked, limits: XmlLimits): XmlReader {
  try {
    const xml = readerOf(source, limits);
    xml.nextTag();
    if (xml.name.local === "Envelope") return xml;
    throw unexpected(xml, "a SOAP envelope", "start", "not-soap");
  } catch (error) {
    // A page may be in any encoding, and its first tags are ASCII in nearly all.
    const { undecoded } = source;
    refuseWebPage(undecoded ? new TextDecoder().decode(undecoded.bytes.subarray(0, 8192)) : source.xml);
    throw error;
  }
}

function isNamed(xml: XmlReader, local: string, { namespace }: SoapVersion): boolean {
  return xml.name.local === local && xml.namespace === namespace;
}

/** Moves from the body's start tag to the payload's, past what SOAP's encoding marks as only referred to. */
export function toPayload(xml: XmlReader): boolean {
  for (let token = xml.nextTag(); token !== "end"; token = xml.nextTag()) {
    if (token !== "start") throw unexpected(xml, "an element in the SOAP Body", token);
    if (xml.attributes.length === 0 || xml.attribute("root", SOAP11_ENCODING) !== "0") return true;
    xml.skip();
  }
  return false;
}

function readHeaderBlocks(xml: XmlReader, { namespace, roleAttribute }: SoapVersion): HeaderBlock[] {
  const blocks: HeaderBlock[] = [];
  for (let token = xml.nextTag(); token !== "end"; token = xml.nextTag()) {
    if (token !== "start") throw unexpected(xml, "an element in the SOAP Header", token);
    if (blocks.length === MOST_HEADER_BLOCKS) {
      throw badMessage(`The SOAP Header has more than the limit of ${MOST_HEADER_BLOCKS} blocks`, "limit-exceeded");
    }
    const flag = xml.attribute("mustUnderstand", namespace)?.trim() ?? "0";
    if (!/^(0|1|true|false)$/.test(flag)) throw badMessage(`mustUnderstand on <${xml.name.raw}> must be 0 or 1`);
    const start = xml.fork();
    blocks.push({
      name: expandedName({ namespace: xml.namespace, local: xml.name.local }),
      mustUnderstand: flag === "1" || flag === "true",
      role: xml.attribute(roleAttribute, namespace)?.trim() ?? "",
      open: () => start.fork(),
    });
    xml.skip();
  }
  return blocks;
}

export function unexpected(xml: XmlReader, wanted: string, token: string, code?: string): Error {
  const { line, column } = xml.locate();
  const got = token === "start"
    ? expandedName({ namespace: xml.namespace, local: xml.name.local }).replace(/^\{\}(.*)/, "<$1>")
    : token === "text"
    ? `the text ${JSON.stringify(xml.text.trim().slice(0, 60))}`
    : "nothing more";
  return badMessage(`Expected ${wanted}, got ${got} (line ${line}, column ${column})`, code);
}

/** Proxies and sign-in pages answer with HTML, which would otherwise be reported as some flaw in its markup. */
export function refuseWebPage(text: string, wanted = "a SOAP envelope"): void {
  const start = text.slice(0, 8192).replace(/<!--.*?-->/gs, "");
  if (!/^\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body|h1)[\s>]/i.test(start)) return;
  const title = /<(?:title|h1)[^>]{0,200}>([^<]{1,200})/i.exec(start)?.[1].trim();
  throw badMessage(
    `Expected ${wanted}, got an HTML page${title ? ` titled ${JSON.stringify(title)}` : ""}`,
    "not-soap",
  );
}
