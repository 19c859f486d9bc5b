/** XPath's data model, which holds the source, the stylesheet and the result alike. */
import { XML_NAMESPACE, XmlReader } from "@castile/xml";
import { isBlank } from "@castile/xml/internal";

export type Kind = "document" | "element" | "attribute" | "text" | "comment" | "processing-instruction";

export interface Name {
  readonly prefix: string;
  readonly local: string;
  readonly uri: string;
}

export const NO_NAME: Name = { prefix: "", local: "", uri: "" };
export const NO_NAMESPACES: ReadonlyMap<string, string> = new Map();
const NONE: XNode[] = [];
/** Each element knows all that are in scope, so without a limit a document could multiply them. */
const MAX_PREFIXES = 256;

let made = 0;

export class XNode {
  /** Every tree is built in document order, so this is a node's place in it. */
  readonly order = made++;
  parent: XNode | undefined = undefined;
  children: XNode[] = NONE;
  attributes: XNode[] = NONE;
  /** Its place among its parent's children. */
  index = 0;
  /** All that are in scope on an element, by prefix. */
  namespaces = NO_NAMESPACES;
  /** In a stylesheet. */
  line = 0;
  /** For text that is written with no escaping. */
  isRaw = false;

  constructor(readonly kind: Kind, readonly name: Name = NO_NAME, public value = "") {}

  get rawName(): string {
    return this.name.prefix ? `${this.name.prefix}:${this.name.local}` : this.name.local;
  }

  get root(): XNode {
    return this.parent?.root ?? this;
  }

  /** Its string value. */
  get text(): string {
    if (this.kind !== "element" && this.kind !== "document") return this.value;
    let text = "";
    for (const child of this.children) if (child.kind === "element" || child.kind === "text") text += child.text;
    return text;
  }

  attribute(local: string, uri = ""): string | undefined {
    return this.attributes.find(({ name }) => name.local === local && name.uri === uri)?.value;
  }

  append(child: XNode): XNode {
    if (this.children === NONE) this.children = [];
    child.parent = this;
    child.index = this.children.push(child) - 1;
    return child;
  }

  appendText(text: string, isRaw = false): void {
    const last = this.children.at(-1);
    if (last?.kind === "text" && last.isRaw === isRaw) last.value += text;
    else if (text !== "") this.append(new XNode("text", NO_NAME, text)).isRaw = isRaw;
  }

  /** Replaces any of the same name. */
  setAttribute(name: Name, value: string): void {
    if (this.kind !== "element" || this.children.length > 0) {
      throw new Error(`The attribute ${name.local} must be added to an element, and before its children`);
    }
    const known = this.attributes.find((each) => each.name.local === name.local && each.name.uri === name.uri);
    if (known) return void (known.value = value);
    if (this.attributes === NONE) this.attributes = [];
    const attribute = new XNode("attribute", name, value);
    attribute.parent = this;
    this.attributes.push(attribute);
  }

  /** Adds a copy of a node without its content, and gives the node that the content belongs in, if it can have any. */
  appendShallowCopy(node: XNode): XNode | undefined {
    if (node.kind === "document") return this;
    if (node.kind === "attribute") return void this.setAttribute(node.name, node.value);
    if (node.kind === "text") return void this.appendText(node.value, node.isRaw);
    const copy = this.append(new XNode(node.kind, node.name, node.value));
    copy.namespaces = node.namespaces;
    return node.kind === "element" ? copy : undefined;
  }
}

export interface ParseOptions {
  /** Whether blank text is dropped from an element. */
  strips(element: XNode): boolean;
  /** A stylesheet may have a DOCTYPE, keeps its line numbers, and loses its comments. */
  readonly isStylesheet?: boolean;
}

export function parseDocument(source: string | Uint8Array, { strips, isStylesheet }: ParseOptions): XNode {
  const reader = new XmlReader(source, { allowDoctype: isStylesheet });
  const document = new XNode("document");
  let open = document;
  if (!isStylesheet) {
    reader.onInstruction = (local, data) =>
      open.append(new XNode("processing-instruction", { ...NO_NAME, local }, data));
  }
  for (let token = reader.next(); token !== "eof"; token = reader.next()) {
    if (token === "start") {
      open = startElement(reader, open);
      if (isStylesheet) open.line = reader.locate().line;
    } else if (token === "end") {
      if (strips(open) && !preservesSpace(open)) stripBlankText(open);
      open = open.parent as XNode;
    } else if (token !== "comment") {
      open.appendText(reader.text);
    } else if (!isStylesheet) {
      open.append(new XNode("comment", NO_NAME, reader.text));
    }
  }
  return document;
}

function startElement({ name, namespace, declarations, attributes }: XmlReader, parent: XNode): XNode {
  const element = parent.append(new XNode("element", { prefix: name.prefix, local: name.local, uri: namespace }));
  element.namespaces = declarations ? new Map([...parent.namespaces, ...declarations]) : parent.namespaces;
  if (element.namespaces.size > MAX_PREFIXES) throw new Error(`More than ${MAX_PREFIXES} namespaces are in scope`);
  for (const { name: { prefix, local }, namespace: uri, value } of attributes) {
    element.setAttribute({ prefix, local, uri }, value);
  }
  return element;
}

function preservesSpace(element: XNode | undefined): boolean {
  if (!element) return false;
  const space = element.attribute("space", XML_NAMESPACE);
  return space === undefined ? preservesSpace(element.parent) : space === "preserve";
}

function stripBlankText(element: XNode): void {
  element.children = element.children.filter(({ kind, value }) => kind !== "text" || !isBlank(value));
  element.children.forEach((child, index) => child.index = index);
}

/** What a name such as `soap:Body` stands for among some namespaces. One with no prefix is in `fallback`. */
export function resolveName(written: string, namespaces: ReadonlyMap<string, string>, fallback = ""): Name {
  const colon = written.indexOf(":");
  if (colon === -1) return { prefix: "", local: written, uri: fallback };
  const prefix = written.slice(0, colon);
  const uri = prefix === "xml" ? XML_NAMESPACE : namespaces.get(prefix);
  if (uri === undefined) throw new Error(`The prefix of "${written}" is not declared`);
  return { prefix, local: written.slice(colon + 1), uri };
}

/** A name as a key, the same whatever its prefix. */
export function keyOf(written: string, namespaces: ReadonlyMap<string, string>): string {
  const { uri, local } = resolveName(written.trim(), namespaces);
  return uri ? `{${uri}}${local}` : local;
}
