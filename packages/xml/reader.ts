import { type AttributeDefaults, readDoctype } from "./doctype.ts";
import type { Position } from "./error.ts";
import { isBlank } from "./characters.ts";
import { inputOf, NO_INPUT } from "./input.ts";
import {
  LONGEST_NAME,
  occursAt,
  type ScannedName,
  Scope,
  sharedNamespace,
  type WrittenName,
  XML_NAMESPACE,
  XMLNS_NAMESPACE,
} from "./names.ts";
import { END, Scanner } from "./scanner.ts";
import type { XmlDeclaration } from "./tree.ts";

/** How much a document may ask of its reader. */
export interface XmlLimits {
  /** Levels of nested elements. @default {256} */
  maxDepth?: number;
  /** Attributes on one element, namespace declarations included. @default {1_000} */
  maxAttributes?: number;
  /** Characters that a DOCTYPE's entities and defaults may add in all. @default {1_000_000} */
  maxEntityCharacters?: number;
}

/** How a document is read. */
export interface XmlOptions extends XmlLimits {
  /** The `charset` of the `Content-Type` that bytes came with. */
  charset?: string;
  /** Whether to take a DOCTYPE and expand its internal entities. @default {false} */
  allowDoctype?: boolean;
}

/** What the reader has come to. Processing instructions are checked and passed over. */
export type Token = "start" | "end" | "text" | "cdata" | "comment" | "eof";

/** An attribute of the current element. Its `namespace` is empty if it has no prefix. */
export interface XmlAttribute {
  readonly name: WrittenName;
  readonly namespace: string;
  readonly value: string;
}

interface PendingAttribute extends XmlAttribute {
  namespace: string;
}

const NO_NAME: WrittenName = { raw: "", prefix: "", local: "" };
const BYTE_ORDER_MARK = "\xef\xbb\xbf";
const NO_ATTRIBUTES: readonly XmlAttribute[] = [];
/** XML's own white space, since `\s` takes more. */
const SPACE = "[ \\t\\r\\n]";
const DECLARATION = new RegExp(
  String.raw`<\?xml${SPACE}+version${SPACE}*=${SPACE}*(["'])(1\.\d+)\1` +
    String.raw`(?:${SPACE}+encoding${SPACE}*=${SPACE}*(["'])([A-Za-z][\w.-]*)\3)?` +
    String.raw`(?:${SPACE}+standalone${SPACE}*=${SPACE}*(["'])(yes|no)\5)?${SPACE}*\?>`,
  "y",
);

/** Pulls tokens from a document, checking that it is well-formed, with no tree in between. */
export class XmlReader {
  /** Of the latest start tag. */
  name: WrittenName = NO_NAME;
  namespace = "";
  /** Without the namespace declarations. */
  attributes: readonly XmlAttribute[] = NO_ATTRIBUTES;
  /** The declarations on the latest start tag, by prefix. */
  declarations: ReadonlyMap<string, string> | undefined = undefined;
  /** The prefixes bound inside the innermost open element. */
  scope: Scope = Scope.root;
  /** Of the latest text, CDATA section or comment. */
  text = "";
  /** Where the latest token starts, in bytes of UTF-8. */
  offset = 0;
  /** How many elements are open. */
  depth = 0;
  /** Told of each processing instruction, as `next` passes over it. @internal */
  onInstruction: ((target: string, data: string) => void) | undefined = undefined;

  #scanner: Scanner;
  readonly #options: XmlOptions;
  readonly #maxDepth: number;
  #declaration: RegExpExecArray | null = null;
  #defaults: AttributeDefaults | undefined = undefined;
  /** These two are indexed by depth. */
  readonly #openNames: ScannedName[] = [];
  readonly #outerScopes: Scope[] = [];
  #isEmptyElement = false;
  #sawRoot = false;
  #isFork = false;
  // Neighbouring elements nearly always share a prefix.
  #lastPrefix: string | undefined = undefined;
  #lastNamespace = "";

  constructor(source: string | Uint8Array, options: XmlOptions = {}) {
    this.#scanner = new Scanner(source === "" ? NO_INPUT : inputOf(source, options.charset));
    this.#options = options;
    this.#maxDepth = options.maxDepth ?? 256;
    // Strictly nothing may come before the declaration, but a blank line there is too common to refuse.
    this.#scanner.take(BYTE_ORDER_MARK);
    this.#scanner.skipSpace();
    if (this.#scanner.peek(1) === 0x3f) this.#declaration = this.#scanner.match(DECLARATION);
  }

  /** The document's XML declaration, if it has one. */
  get declaration(): XmlDeclaration | undefined {
    if (!this.#declaration) return undefined;
    const { 2: version, 4: encoding, 6: standalone, index: offset } = this.#declaration;
    return {
      type: "declaration",
      version,
      ...encoding && { encoding },
      ...standalone && { standalone: standalone === "yes" ? "yes" : "no" },
      ...this.locate(offset),
      offset,
    };
  }

  /** From now on, keeps a reference such as `&#x1E;` and tells `report` of it, in place of failing. @internal */
  tolerateForbiddenReferences(report: (reference: string) => void): void {
    this.#scanner.onForbiddenReference = report;
  }

  /** The line and column of an offset: by default, of the latest token. */
  locate(offset: number = this.offset): Position {
    return this.#scanner.locator.locate(offset);
  }

  /** The value of one of the latest start tag's attributes. */
  attribute(local: string, namespace = ""): string | undefined {
    for (const attribute of this.attributes) {
      if (attribute.name.local === local && attribute.namespace === namespace) return attribute.value;
    }
    return undefined;
  }

  /** Moves to the next token. An empty element gives a start and an end. */
  next(): Token {
    if (this.#isEmptyElement) {
      this.#isEmptyElement = false;
      return this.#close();
    }
    if (this.depth === 0) return this.#outsideRoot();

    const scanner = this.#scanner;
    for (;;) {
      this.offset = scanner.offset;
      if (scanner.peek(0) !== 0x3c) {
        this.text = scanner.characterData();
        if (this.text !== "") return "text";
        if (scanner.peek(0) === END) throw scanner.unexpected(`</${this.#openNames[this.depth - 1].raw}>`);
      }
      scanner.position++;
      const code = scanner.peek(0);
      if (code === 0x2f) return this.#endTag();
      if (code === 0x21) return this.#commentOrCdata();
      if (code !== 0x3f) return this.#startTag();
      scanner.position++;
      this.#processingInstruction();
    }
  }

  /** Like `next`, but passes over comments and blank text. */
  nextTag(): Token {
    for (;;) {
      if (!this.#isEmptyElement) this.#scanner.skipSpace();
      const token = this.next();
      if (token === "start" || token === "end" || token === "eof") return token;
      if (token !== "comment" && !isBlank(this.text)) return "text";
    }
  }

  /**
   * The text of the element just started, consuming its end tag. If a child element comes first, this gives
   * `undefined` and stops at the child's start tag, with the text before it in `text`.
   */
  readText(): string | undefined {
    const scanner = this.#scanner;
    let content = this.#isEmptyElement ? "" : scanner.characterData();
    // Nearly always the end tag follows, which needs none of the general machinery.
    if (!this.#isEmptyElement && scanner.peek(1) === 0x2f) {
      this.offset = scanner.offset;
      scanner.position++;
      this.#endTag();
      return content;
    }
    for (;;) {
      const token = this.next();
      if (token === "text" || token === "cdata") content += this.text;
      else if (token === "end") return content;
      else if (token !== "comment") break;
    }
    this.text = content;
    return undefined;
  }

  /**
   * A shortcut for `nextTag` and `readText`, for an element that is expected next: its text, with `offset` at its start.
   * Where that takes more than a glance, this consumes only white space and gives `undefined`.
   * @internal
   */
  tryText(local: string, namespace: string): string | undefined {
    const scanner = this.#scanner;
    const name = scanner.likelyName;
    if (name?.local !== local || name.prefix !== this.#lastPrefix || namespace !== this.#lastNamespace) {
      return undefined;
    }
    const { depth } = this;
    if (this.#isEmptyElement || this.#defaults !== undefined || depth === 0 || depth >= this.#maxDepth) {
      return undefined;
    }
    scanner.skipSpace();
    this.offset = scanner.offset;
    return scanner.plainElement(name);
  }

  /** Consumes the rest of the innermost open element, with its end tag. */
  skip(): void {
    const depth = this.depth;
    while (depth > 0 && this.depth >= depth) this.next();
  }

  /** Consumes the rest of the document, so that all of it has been checked. */
  finish(): void {
    while (this.next() !== "eof");
  }

  /** At a start tag: a second reader, for this element alone. Each moves without moving the other. */
  fork(): XmlReader {
    const fork = new XmlReader("", this.#options);
    fork.#scanner = this.#scanner.copy();
    fork.#defaults = this.#defaults;
    fork.#isEmptyElement = this.#isEmptyElement;
    fork.#isFork = true;
    fork.#openNames.push(this.name as ScannedName);
    fork.#outerScopes.push(this.#outerScopes[this.depth - 1]);
    fork.depth = 1;
    fork.name = this.name;
    fork.namespace = this.namespace;
    fork.attributes = this.attributes;
    fork.declarations = this.declarations;
    fork.scope = this.scope;
    fork.offset = this.offset;
    return fork;
  }

  #outsideRoot(): Token {
    if (this.#isFork) return "eof";
    const scanner = this.#scanner;
    for (;;) {
      scanner.skipSpace();
      this.offset = scanner.offset;
      if (this.#sawRoot && scanner.peek(0) === END) return "eof";
      if (scanner.take("<?")) this.#processingInstruction();
      else if (scanner.take("<!--")) return this.#comment();
      else if (this.#sawRoot) throw scanner.unexpected("nothing after the root element");
      else if (scanner.peek(1) === 0x21 && scanner.match(/<!DOCTYPE/iy)) this.#doctype();
      else if (scanner.take("<")) return this.#startTag();
      else throw scanner.unexpected("an XML element");
    }
  }

  #commentOrCdata(): Token {
    const scanner = this.#scanner;
    if (scanner.take("!--")) return this.#comment();
    if (!scanner.take("![CDATA[")) throw scanner.unexpected("a comment or a CDATA section");
    this.text = scanner.until("]]>", "CDATA section");
    return "cdata";
  }

  #comment(): Token {
    this.text = this.#scanner.until("--", "comment");
    if (!this.#scanner.take(">")) throw this.#scanner.error('A comment may not hold "--"');
    return "comment";
  }

  #processingInstruction(): void {
    const scanner = this.#scanner;
    const target = scanner.name();
    if (target.raw.toLowerCase() === "xml") {
      throw scanner.error("The XML declaration is broken, or is not at the start");
    }
    if (target.prefix !== "") throw scanner.error("A processing instruction's name may not hold a colon");
    let data = "";
    if (scanner.skipSpace()) data = scanner.until("?>", "processing instruction");
    else if (!scanner.take("?>")) throw scanner.unexpected('"?>"');
    this.onInstruction?.(target.raw, data);
  }

  #doctype(): void {
    const { allowDoctype, maxEntityCharacters = 1_000_000 } = this.#options;
    if (!allowDoctype) throw this.#scanner.error("A DOCTYPE is not allowed here", "doctype-refused", this.offset);
    if (this.#defaults) throw this.#scanner.error("A document may have only one DOCTYPE");
    this.#defaults = readDoctype(this.#scanner, maxEntityCharacters);
  }

  #startTag(): Token {
    const scanner = this.#scanner;
    if (this.depth >= this.#maxDepth) {
      throw scanner.error(
        `Elements nest deeper than the limit of ${this.#maxDepth} levels (maxDepth)`,
        "limit-exceeded",
      );
    }
    const name = this.name = scanner.name();
    this.#openNames[this.depth] = name;
    this.#outerScopes[this.depth++] = this.scope;
    this.#sawRoot = true;
    this.attributes = NO_ATTRIBUTES;
    this.declarations = undefined;
    if (scanner.peek(0) === 0x3e && this.#defaults === undefined) scanner.position++;
    else this.#bindAttributes(this.#scanAttributes());
    this.namespace = this.#resolve(name);
    return "start";
  }

  #scanAttributes(): PendingAttribute[] {
    const scanner = this.#scanner;
    const maxAttributes = this.#options.maxAttributes ?? 1000;
    const attributes: PendingAttribute[] = [];
    for (;;) {
      const isSpaced = scanner.skipSpace();
      const code = scanner.peek(0);
      this.#isEmptyElement = code === 0x2f && scanner.peek(1) === 0x3e;
      if (code === 0x3e || this.#isEmptyElement) break;
      if (!isSpaced) throw scanner.unexpected(`a space or the end of the tag <${this.name.raw}>`);
      if (attributes.length >= maxAttributes) {
        const problem = `<${this.name.raw}> has more than the limit of ${maxAttributes} attributes (maxAttributes)`;
        throw scanner.error(problem, "limit-exceeded");
      }
      const name = scanner.name();
      scanner.skipSpace();
      if (scanner.peek(0) !== 0x3d) throw scanner.unexpected(`"=" after ${name.raw}`);
      scanner.position++;
      scanner.skipSpace();
      attributes.push({ name, namespace: "", value: scanner.attributeValue() });
    }
    scanner.position += this.#isEmptyElement ? 2 : 1;
    if (this.#defaults) this.#addDefaults(attributes, this.#defaults);
    return attributes;
  }

  #addDefaults(attributes: PendingAttribute[], defaults: AttributeDefaults): void {
    const given = new Set(attributes.map(({ name }) => name.raw));
    for (const { name, value } of defaults.get(this.name.raw) ?? []) {
      this.#scanner.charge(name.raw.length + value.length);
      if (!given.has(name.raw)) attributes.push({ name, namespace: "", value });
      given.add(name.raw);
    }
  }

  /** Takes the namespace declarations out of the attributes, and resolves the names of the rest. */
  #bindAttributes(all: PendingAttribute[]): void {
    let declared: Map<string, string> | undefined;
    let count = 0;
    for (const attribute of all) {
      const { name, value } = attribute;
      if (name.prefix === "xmlns") this.#declare(declared ??= new Map(), name.local, value);
      else if (name.raw === "xmlns") this.#declare(declared ??= new Map(), "", value);
      else all[count++] = attribute;
    }
    if (declared) {
      all.length = count;
      this.declarations = declared;
      this.scope = new Scope(declared, this.scope);
      this.#lastPrefix = undefined;
    }
    for (const attribute of all) {
      if (attribute.name.prefix !== "") attribute.namespace = this.#resolve(attribute.name);
    }
    const repeated = count > 1 ? findRepeated(all) : undefined;
    if (repeated) throw this.#tagError(`has the attribute ${repeated.name.raw} twice`);
    this.attributes = all;
  }

  #declare(declared: Map<string, string>, prefix: string, uri: string): void {
    if (declared.has(prefix)) throw this.#tagError(`declares the prefix "${prefix}" twice`);
    const isReserved = prefix === "xmlns" || uri === XMLNS_NAMESPACE || (prefix === "xml") !== (uri === XML_NAMESPACE);
    if (isReserved || (prefix !== "" && uri === "")) throw this.#tagError(`may not bind "${prefix}" to "${uri}"`);
    if (uri.length > LONGEST_NAME) {
      const problem = `A namespace is longer than the limit of ${LONGEST_NAME} characters`;
      throw this.#scanner.error(problem, "limit-exceeded", this.offset);
    }
    declared.set(prefix, sharedNamespace(uri));
  }

  #resolve({ prefix, raw }: WrittenName): string {
    if (prefix === this.#lastPrefix) return this.#lastNamespace;
    const namespace = this.scope.resolve(prefix);
    if (namespace === undefined) throw this.#tagError(`uses ${raw}, but the prefix "${prefix}" is not declared`);
    this.#lastPrefix = prefix;
    return this.#lastNamespace = namespace;
  }

  #tagError(problem: string): Error {
    return this.#scanner.error(`<${this.name.raw}> ${problem}`, "malformed", this.offset);
  }

  #endTag(): Token {
    const scanner = this.#scanner;
    const slash = scanner.position;
    const name = this.#openNames[this.depth - 1];
    if (scanner.peek(name.length) !== END && occursAt(scanner, slash + 1, name)) {
      scanner.position += name.length + 1;
      if (scanner.peek(0) !== 0x3e) scanner.skipSpace();
      const isClosed = scanner.peek(0) === 0x3e;
      scanner.position++;
      if (isClosed) return this.#close();
    }
    scanner.position = slash - 1;
    throw scanner.unexpected(`</${name.raw}>`);
  }

  #close(): Token {
    const outer = this.#outerScopes[--this.depth];
    if (outer !== this.scope) {
      this.scope = outer;
      this.#lastPrefix = undefined;
    }
    return "end";
  }
}

function findRepeated(attributes: readonly XmlAttribute[]): XmlAttribute | undefined {
  if (attributes.length > 16) {
    const seen = new Set<string>();
    return attributes.find(({ name, namespace }) => seen.size === seen.add(`${name.local} ${namespace}`).size);
  }
  for (let later = 1; later < attributes.length; later++) {
    const { name, namespace } = attributes[later];
    for (let earlier = 0; earlier < later; earlier++) {
      const other = attributes[earlier];
      if (other.name.local === name.local && other.namespace === namespace) return attributes[later];
    }
  }
  return undefined;
}
