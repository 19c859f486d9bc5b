import {
  type ComplexType,
  declareElement,
  type Element,
  sequenceType,
  SOAP11_ENCODING,
  SOAP12_ENCODING,
  type SourceNode,
} from "@castile/xsd/internal";
import type { Definitions } from "./definitions.ts";
import { MIME_NAMESPACE, protocolOf } from "./namespaces.ts";

/** A part of a message that travels as one element. */
export interface Part {
  readonly name: string;
  /** For a part that has only a type, an element named after the part. */
  readonly element: Element;
  /** The `encodingStyle`, if it uses SOAP's encoding. */
  readonly encoding: string | undefined;
}

/** A part that travels as a MIME attachment, beside the envelope. */
export interface AttachmentPart {
  readonly name: string;
  readonly contentTypes: readonly string[];
}

/** What goes one way in an operation, as its binding puts it in an envelope. */
export interface Message {
  /** The element whose value is the operation's input or output. */
  readonly body: Element;
  /**
   * How `body` stands in the SOAP body: as a part's own `element`, as an `rpc` wrapper around the parts, or, where a
   * document has several parts or none, `spread` with no element of its own.
   */
  readonly form: "element" | "rpc" | "spread";
  /** The parts in the SOAP body. */
  readonly parts: readonly Part[];
  /** The `encodingStyle`, if the body uses SOAP's encoding. */
  readonly encoding: string | undefined;
  readonly headers: readonly Part[];
  readonly attachments: readonly AttachmentPart[];
}

/** One direction of an operation, as the port type and the binding give it. */
export interface Direction {
  readonly abstract: SourceNode;
  readonly bound: SourceNode | undefined;
  /** The name of an rpc wrapper, and its namespace unless the binding gives one. Absent in document style. */
  readonly wrapper: { readonly local: string; readonly namespace: string; readonly isResult: boolean } | undefined;
  readonly isSoap12: boolean;
}

export function bindMessage(definitions: Definitions, { abstract, bound, wrapper, isSoap12 }: Direction): Message {
  const message = definitions.referredBy(abstract, "message", "message");
  const extensions = extensionsIn(bound);
  const soap = (local: string): SourceNode[] =>
    extensions.filter((node) => node.local === local && protocolOf(node.namespace));
  const [bodyNode] = soap("body");
  const encoding = encodingOf(bodyNode, isSoap12);
  const attachments = attachmentsIn(extensions, message);

  const elsewhere = new Set(attachments.map(({ name }) => name));
  const headers = soap("header").map((node) => {
    const holder = definitions.referredBy(node, "message", "message");
    const part = partNamed(holder, node.get("part") ?? node.require("parts"), node);
    if (holder === message) elsewhere.add(part.require("name"));
    return bindPart(definitions, part, encodingOf(node, isSoap12), node.get("namespace"));
  });
  const listed = bodyNode?.words("parts")?.map((name) => partNamed(message, name, bodyNode));
  const parts = message.all("part")
    .filter((part) => listed ? listed.includes(part) : !elsewhere.has(part.require("name")))
    .map((part) => bindPart(definitions, part, encoding));

  const common = { parts, encoding, headers: withDistinctNames(headers), attachments };
  if (!wrapper && parts.length === 1) return { ...common, form: "element", body: parts[0].element };
  if (!wrapper) return { ...common, form: "spread", body: holderOf(parts) };
  const type = { ...sequenceOf(parts), firstChildHasAnyName: wrapper.isResult };
  const name = { namespace: bodyNode?.get("namespace") ?? wrapper.namespace, local: wrapper.local };
  return { ...common, form: "rpc", body: declareElement(name, () => type) };
}

/** An element, in no message, whose value has one property for each part. */
export function holderOf(parts: readonly Part[], local = "Body"): Element {
  const type = sequenceOf(parts);
  return declareElement({ namespace: "", local }, () => type);
}

function sequenceOf(parts: readonly Part[]): ComplexType {
  return sequenceType(parts.map(({ name, element }) => ({ min: 1, max: 1, term: element, key: name })));
}

/** A MIME binding puts `soap:body` and its kin two levels down. */
function extensionsIn(bound: SourceNode | undefined): SourceNode[] {
  return (bound?.children ?? []).flatMap((node) => {
    const isMultipart = node.namespace === MIME_NAMESPACE && node.local === "multipartRelated";
    return isMultipart ? node.children.flatMap((part) => part.children) : [node];
  });
}

function attachmentsIn(extensions: readonly SourceNode[], message: SourceNode): AttachmentPart[] {
  const types = new Map<string, string[]>();
  for (const node of extensions) {
    if (node.namespace !== MIME_NAMESPACE || (node.local !== "content" && node.local !== "mimeXml")) continue;
    const name = partNamed(message, node.get("part") ?? message.first("part")?.get("name") ?? "", node).require("name");
    types.set(name, [...types.get(name) ?? [], node.local === "mimeXml" ? "text/xml" : node.get("type") ?? "*/*"]);
  }
  return Array.from(types, ([name, contentTypes]) => ({ name, contentTypes }));
}

export function encodingOf(node: SourceNode | undefined, isSoap12: boolean): string | undefined {
  if (node?.get("use") !== "encoded") return undefined;
  const styles = node.words("encodingStyle") ?? [];
  if (styles.length === 0) return isSoap12 ? SOAP12_ENCODING : SOAP11_ENCODING;
  const known = [SOAP11_ENCODING, SOAP12_ENCODING].find((style) =>
    styles.some((given) => style.startsWith(given) || given.startsWith(style))
  );
  if (!known) throw node.error(`The encoding style "${styles.join(" ")}" is not supported`);
  return known;
}

function partNamed(message: SourceNode, name: string, user: SourceNode): SourceNode {
  const part = message.all("part").find((node) => node.get("name") === name);
  if (!part) throw user.error(`The message ${message.get("name")} has no part "${name}"`, "undefined");
  return part;
}

export function bindPart(
  definitions: Definitions,
  part: SourceNode,
  encoding: string | undefined,
  namespace = "",
): Part {
  const name = part.require("name");
  const written = part.get("element");
  if (written !== undefined) {
    return { name, encoding, element: definitions.schemas.referToElement(part.resolve(written), part) };
  }
  const typeName = part.resolve(part.require("type"));
  // SOAP's encoding lets any part be null, and a part has no way to say otherwise.
  const element = declareElement(
    { namespace, local: name },
    () => definitions.schemas.requireType(typeName, part),
    !!encoding,
  );
  return { name, encoding, element };
}

/** Headers come from several messages, whose parts may share a name. Those go by their elements' names. */
function withDistinctNames(all: readonly Part[]): Part[] {
  const headers = all.filter(({ element }, index) => all.findIndex((other) => other.element === element) === index);
  const isShared = (name: string): boolean => headers.filter((header) => header.name === name).length > 1;
  return headers.map((header) => isShared(header.name) ? { ...header, name: header.element.name.local } : header);
}
