import { decodeXml, type Scope, type XmlAttribute, XmlError, type XmlLimits, XmlReader } from "@castile/xml";
import { isBlank } from "@castile/xml/internal";
import { XsdError, type XsdErrorCode } from "../error.ts";
import { isSchemaNamespace, type QualifiedName, WSDL_NAMESPACE } from "../names.ts";

/** A schema or a WSDL file, parsed. */
export class SourceDocument {
  readonly root: SourceNode;
  /** By the location as this document writes it: the document there, or why it was not loaded. */
  readonly links: Map<string, SourceDocument | string> = new Map();
  readonly #reader: XmlReader;
  readonly #content: string | Uint8Array;
  readonly #charset: string | undefined;

  /** `name` is what messages call it. */
  constructor(readonly name: string, content: string | Uint8Array, limits: XmlLimits = {}, charset?: string) {
    this.#content = content;
    this.#charset = charset;
    try {
      if (isHtml(content)) throw new XmlError("malformed", "It is an HTML page");
      this.#reader = new XmlReader(content, { ...limits, charset, allowDoctype: true });
      this.#reader.nextTag();
      this.root = new SourceNode(this.#reader, this);
      this.#reader.finish();
    } catch (cause) {
      if (!(cause instanceof XmlError)) throw cause;
      throw new XsdError("unreadable", `Cannot read ${name}: ${cause.message}`, { cause, position: cause.position });
    }
  }

  /** Decoded only on request, since most programs never need it. */
  get text(): string {
    return typeof this.#content === "string" ? this.#content : decodeXml(this.#content, this.#charset);
  }

  /** The file, line and column of an offset, for a message. */
  describe(offset: number): string {
    const { line, column } = this.#reader.locate(offset);
    return `${this.name}, line ${line}, column ${column}`;
  }

  /** The elements that bring in another document, such as `xs:include` and `wsdl:import`. */
  linkNodes(): SourceNode[] {
    const within = (node: SourceNode): SourceNode[] => {
      if (node.local === "definitions" || node.local === "types" || node.local === "schema") {
        return node.children.flatMap(within);
      }
      return node.location === undefined ? [] : [node];
    };
    return within(this.root);
  }
}

function isHtml(content: string | Uint8Array): boolean {
  const start = typeof content === "string" ? content : new TextDecoder().decode(content.subarray(0, 4096));
  return /^\s*<(!doctype\s+)?html[\s>]/i.test(start);
}

const NO_CHILDREN: readonly SourceNode[] = [];

/** An element of a schema or a WSDL. Unlike a tree's, it knows its place and the prefixes that are bound there. */
export class SourceNode implements QualifiedName {
  readonly namespace: string;
  readonly local: string;
  readonly attributes: readonly XmlAttribute[];
  readonly scope: Scope;
  readonly offset: number;
  readonly children: readonly SourceNode[] = NO_CHILDREN;
  /** The text directly inside. For documentation, which may hold any markup, all the text at any depth. */
  readonly text: string = "";

  /** Consumes the element that the reader has just started. */
  constructor(reader: XmlReader, readonly document: SourceDocument) {
    this.namespace = reader.namespace;
    this.local = reader.name.local;
    // An array that was pushed to has room to spare, which a large contract would keep a hundred thousand times.
    this.attributes = reader.attributes.length > 0 ? reader.attributes.slice() : reader.attributes;
    this.scope = reader.scope;
    this.offset = reader.offset;
    const isProse = this.local === "documentation" || this.local === "appinfo";
    let children: SourceNode[] | undefined;
    for (const depth = reader.depth; reader.depth >= depth;) {
      const token = isProse ? reader.next() : reader.nextTag();
      if (token === "text" || token === "cdata") this.text += reader.text;
      else if (token === "start" && !isProse) (children ??= []).push(new SourceNode(reader, document));
    }
    if (children) this.children = children.slice();
  }

  /** An attribute's value, exactly as it is. */
  raw(local: string, namespace = ""): string | undefined {
    for (const attribute of this.attributes) {
      if (attribute.name.local === local && attribute.namespace === namespace) return attribute.value;
    }
    return undefined;
  }

  /** An attribute's value, trimmed. */
  get(local: string): string | undefined {
    return this.raw(local)?.trim();
  }

  /** An attribute that must be there. */
  require(local: string): string {
    const value = this.get(local);
    if (value === undefined) throw this.error(`<${this.local}> needs the attribute "${local}"`);
    return value;
  }

  /** The words of an attribute that holds a list. */
  words(local: string): string[] | undefined {
    return this.get(local)?.split(/\s+/).filter((word) => word !== "");
  }

  /** What a prefixed name stands for here. */
  resolve(written: string): QualifiedName {
    const colon = written.indexOf(":");
    const namespace = this.scope.resolve(written.slice(0, Math.max(colon, 0)));
    if (namespace === undefined) throw this.error(`The prefix of "${written}" is not declared`);
    return { namespace, local: written.slice(colon + 1) };
  }

  /** The children with one name, in this element's own namespace unless another is given. */
  all(local: string, namespace: string = this.namespace): SourceNode[] {
    return this.children.filter((child) => child.local === local && child.namespace === namespace);
  }

  /** The first of `all`. */
  first(local: string, namespace: string = this.namespace): SourceNode | undefined {
    return this.children.find((child) => child.local === local && child.namespace === namespace);
  }

  /** The prose about this definition, with its margins removed. */
  get documentation(): string | undefined {
    const holder = this.first("annotation") ?? this;
    const lines = holder.all("documentation").flatMap((node) => node.text.split("\n")).map((line) => line.trim());
    const prose = lines.join("\n").replace(/\n{3,}/g, "\n\n").trim();
    return isBlank(prose) ? undefined : prose;
  }

  /** Where the document is that this element brings in, if it is such an element and says where. */
  get location(): string | undefined {
    if (this.namespace === WSDL_NAMESPACE) return this.local === "import" && this.get("location") || undefined;
    const isLink = this.local === "import" || this.local === "include" || this.local === "redefine";
    return isLink && isSchemaNamespace(this.namespace) && this.get("schemaLocation") || undefined;
  }

  /** The file, line and column. */
  get place(): string {
    return this.document.describe(this.offset);
  }

  /** An error that names this place. */
  error(problem: string, code: XsdErrorCode = "bad-definition"): XsdError {
    return new XsdError(code, `${problem} (${this.place})`);
  }
}
