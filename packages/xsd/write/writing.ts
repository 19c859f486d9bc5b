import { escapeAttribute, escapeText, Scope, XML_NAMESPACE, XmlError } from "@castile/xml";
import { Pass, type ValueOptions } from "../content/pass.ts";
import type { Shape } from "../content/shape.ts";
import type { QualifiedName } from "../names.ts";
import type { Element, Literal } from "../schema/components.ts";
import { describeType } from "../schema/derivation.ts";
import type { Schemas } from "../schema/schemas.ts";
import { type Codec, detachedContext } from "../simple/codec.ts";
import { describeValue, quote } from "../wording.ts";
import { Escapes, type Markup, Snippet } from "./markup.ts";
import { Prefixes, type Tags } from "./prefixes.ts";

/** What a binary field takes. */
export type BinaryContent = Uint8Array | Blob | ReadableStream<Uint8Array>;

/** What writing the parts of a SOAP message needs besides. */
export interface MessageWriteOptions extends ValueOptions {
  /** Share one between messages, so that tags are made once. */
  prefixes?: Prefixes;
  /** For SOAP's encoding, its `encodingStyle`. */
  encoding?: string;
  /**
   * Gets the content of each binary element, and may give markup to stand in its place, such as an `xop:Include`.
   * Without it, a `Blob` or a stream is refused, since writing cannot wait for one.
   */
  binary?: (content: BinaryContent, about: { type: string; contentType?: string }) => string | undefined;
}

const END_OF_START_TAG = new Snippet(">");
const END_OF_EMPTY_TAG = new Snippet("/>");
const QUOTE = new Snippet('"');
const IN_TEXT = asciiEscapes(escapeText);
const IN_ATTRIBUTE = asciiEscapes(escapeAttribute);

function asciiEscapes(escape: (text: string) => string): Escapes {
  return new Escapes((character) => character < " " && !"\t\n\r".includes(character) ? undefined : escape(character));
}

/** One writing of a document: the state and the small steps that the writers of each kind of content share. */
export abstract class Writing extends Pass {
  readonly prefixes: Prefixes;
  /** Where the element that is being written goes. */
  markup!: Markup;
  protected override readonly verb = "write";
  /** The namespaces that this document uses, by prefix. */
  readonly #bindings = new Map<string, string>();
  /** The prefixes of namespaces that came from values, by namespace. */
  #passing: Map<string, string> | undefined = undefined;
  #lastUsed = "";

  constructor(schemas: Schemas, readonly options: MessageWriteOptions) {
    super(schemas, options);
    this.prefixes = options.prefixes ?? new Prefixes();
  }

  /** Adds one element. */
  abstract element(element: Element, declared: Shape, input: unknown, tags: Tags): void;

  addText(text: string): void {
    if (!this.markup.addEscaping(text, IN_TEXT)) this.markup.add(this.escaped(text, escapeText));
  }

  /** Adds an element that has text and nothing else. */
  addTextElement(tags: Tags, text: string): void {
    this.use(tags.namespace);
    if (this.markup.addPlainElement(tags.start, text, tags.end, IN_TEXT)) return;
    const contentOffset = this.startElement(tags);
    this.addText(text);
    this.endElement(tags, contentOffset);
  }

  /** Adds a start tag with no attributes, and gives the offset of the content. */
  startElement({ namespace, start }: Tags): number {
    this.use(namespace);
    this.markup.addSnippet(start);
    return this.markup.length;
  }

  /** Adds an attribute's value, with its closing quote. */
  addValue(text: string): void {
    if (!this.markup.addEscaping(text, IN_ATTRIBUTE)) this.markup.add(this.escaped(text, escapeAttribute));
    this.markup.addSnippet(QUOTE);
  }

  /** Ends a start tag, and gives the offset of the content. */
  startContent(): number {
    this.markup.addSnippet(END_OF_START_TAG);
    return this.markup.length;
  }

  /** Adds the end tag, or makes the start tag an empty one if nothing has come since `contentOffset`. */
  endElement({ end }: Tags, contentOffset: number): void {
    const { markup } = this;
    if (markup.length > contentOffset) return markup.addSnippet(end);
    markup.length--;
    markup.addSnippet(END_OF_EMPTY_TAG);
  }

  /** For a namespace that a value brings, which must not grow the table that messages share. */
  override readonly prefixFor = (namespace: string): string => {
    const passing = this.#passing ??= new Map();
    const prefix = this.prefixes.find(namespace) ?? passing.get(namespace) ??
      this.prefixes.unused(undefined, `q${passing.size + 1}_`, 1);
    passing.set(namespace, prefix);
    this.#bindings.set(prefix, namespace);
    return prefix;
  };

  /** Notes that the document uses one of the contract's namespaces. */
  use(namespace: string): void {
    if (namespace === this.#lastUsed || namespace === "") return;
    this.#lastUsed = namespace;
    this.#bindings.set(this.prefixes.of(namespace), namespace);
  }

  /** One of the contract's names as it is written. */
  qualify({ namespace, local }: QualifiedName): string {
    this.use(namespace);
    return namespace === "" ? local : `${this.prefixes.of(namespace)}:${local}`;
  }

  /** The `xmlns` attributes that an element around all that was written must have, each with a space before it. */
  declarations(): string {
    let attributes = "";
    for (const [prefix, namespace] of this.#bindings) {
      if (namespace !== XML_NAMESPACE) attributes += ` xmlns:${prefix}="${this.escaped(namespace, escapeAttribute)}"`;
    }
    return attributes;
  }

  /** The prefixes that the text written so far may use. */
  get scope(): Scope {
    return new Scope(this.#bindings, Scope.root);
  }

  /** The text of a simple value, not yet escaped. */
  simpleText(input: unknown, codec: Codec, fixed: Literal | undefined): string {
    const text = codec.write(input, this);
    if (text === undefined) {
      this.fail(`expected ${describeType(codec.type)} (${codec.takes(this.isJson)}), got ${describeValue(input)}`);
    }
    if (this.breach !== undefined) this.fail(`expected ${this.breach}, got ${describeValue(input)}`);
    if (fixed === undefined) return text;
    if (codec.identity(text, this.scope) !== codec.identity(fixed.text, fixed.scope)) {
      this.fail(`expected the fixed value ${quote(fixed.text)}, got ${describeValue(input)}`);
    }
    return text;
  }

  /** The value that a schema's own literal stands for, to fill in for one that was left out. */
  presetValue({ text, scope }: Literal, codec: Codec): unknown {
    return codec.read(text, scope, detachedContext(this.isJson));
  }

  /** Runs one of XML's own writers, and gives its complaint the path. */
  escaped<T>(content: T, write: (content: T) => string): string {
    try {
      return write(content);
    } catch (error) {
      if (error instanceof XmlError) this.fail(error.message);
      throw error;
    }
  }
}
