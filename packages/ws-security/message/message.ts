import { randomUUID } from "node:crypto";
import { Fault } from "@castile/kernel";
import { idsNamedBy, type SoapVersion, versionByNamespace } from "@castile/soap/internal";
import { XML_NAMESPACE } from "@castile/xml";
import { isBlank } from "@castile/xml/internal";
import { SECURITY_NAMESPACES, WSSE, WSU, XOP } from "../names.ts";
import type { WsSecurityOptions } from "../options.ts";
import { quote, Refusal } from "../refusal.ts";
import { canonicalText, STANDALONE } from "../xml/canonical.ts";
import {
  addAttribute,
  attributeOf,
  childrenNamed,
  type Element,
  elementsIn,
  is,
  nameOf,
  type Node,
  Parser,
  walk,
} from "../xml/tree.ts";
import type { Attachment, Packaging, Packed } from "./packaging.ts";

/** As many as the reader of a contract takes. */
const MOST_HEADER_BLOCKS = 10_000;

export function newId(kind: string): string {
  return `${kind}-${randomUUID()}`;
}

/** An envelope as a tree, with its ids and its attachments. */
export class Message {
  readonly version: SoapVersion;
  readonly envelope: Element;
  readonly body: Element;
  header: Element | undefined;
  /** Set once anything encrypted is met. */
  isEncrypted = false;
  readonly #packaging: Packaging;
  readonly #parser: Parser;
  readonly #ids = new Map<string, Element>();
  #repeatedId: string | undefined;
  readonly #attachments: Map<string, Attachment>;
  /** What each `xop:Include` that the message has ever had points at. */
  readonly #includes = new Map<Element, Attachment>();

  constructor(packaging: Packaging, limits: WsSecurityOptions["limits"]) {
    this.#packaging = packaging;
    this.#attachments = new Map(packaging.attachments.map((part) => [part.id, part]));
    this.#parser = new Parser(limits);
    const envelope = this.envelope = this.#parser.document(packaging.xml);
    if (envelope.name.local !== "Envelope") {
      throw badEnvelope(`Expected a SOAP envelope, got ${quote(nameOf(envelope))}`, "not-soap");
    }
    const version = versionByNamespace(envelope.namespace);
    if (!version) {
      throw badEnvelope(`${quote(envelope.namespace)} is not the namespace of a SOAP envelope`, "version-mismatch");
    }
    this.version = version;
    const parts = elementsIn(envelope);
    this.header = parts.length > 0 && is(parts[0], version.namespace, "Header") ? parts.shift() : undefined;
    if (parts.length !== 1 || !is(parts[0], version.namespace, "Body") || hasText(envelope) || hasText(this.header)) {
      throw badEnvelope("Expected an envelope with one Body, at most a Header before it, and nothing else");
    }
    if (elementsIn(this.header).length > MOST_HEADER_BLOCKS) {
      throw badEnvelope(`The SOAP Header has more than the limit of ${MOST_HEADER_BLOCKS} blocks`, "limit-exceeded");
    }
    this.body = parts[0];
    this.#index(envelope);
  }

  get isMtom(): boolean {
    return this.#packaging.isMtom;
  }

  get isFault(): boolean {
    const [payload] = elementsIn(this.body);
    return payload !== undefined && is(payload, this.version.namespace, "Fault");
  }

  /** The header blocks for the final receiver, or for `role`, but for `Security`. */
  ownHeaders(role?: string): Element[] {
    return elementsIn(this.header).filter((block) => {
      const target = this.roleOf(block);
      return (target === role || this.version.ownRoles.includes(target)) && !is(block, WSSE, "Security");
    });
  }

  securityHeaders(role: string | undefined): Element[] {
    const roles = role === undefined ? this.version.ownRoles : [role];
    return childrenNamed(this.header, WSSE, "Security").filter((block) => roles.includes(this.roleOf(block)));
  }

  roleOf(block: Element): string {
    return attributeOf(block, this.version.roleAttribute, this.version.namespace)?.trim() ?? "";
  }

  /** Content for inside `parent`, whose ids and attachments count as the message's from now on. */
  parse(text: string, parent: Element): Node[] {
    const nodes = this.#parser.fragment(text, parent);
    for (const node of nodes) if (typeof node !== "string") this.#index(node);
    return nodes;
  }

  /** Like `parse`, for the text of one element. */
  parseElement(text: string, parent: Element): Element {
    return this.parse(text, parent)[0] as Element;
  }

  checkIds(): void {
    if (this.#repeatedId === undefined) return;
    throw new Refusal("duplicate-id", `Two elements have the id ${quote(this.#repeatedId)}`);
  }

  /** The element that `#id` names. Nothing outside the message is ever looked for. */
  referredTo(uri: string | undefined): Element {
    this.checkIds();
    const found = uri?.startsWith("#") ? this.#ids.get(uri.slice(1)) : undefined;
    if (found) return found;
    throw new Refusal(
      "bad-reference",
      `Expected a reference to the id of an element in the message, got ${quote(uri)}`,
    );
  }

  /** An element's id, which it is given if it has none. */
  idOf(element: Element): string {
    // Not every toolkit takes a plain Id for one, except where the standards put it.
    const [own] = SECURITY_NAMESPACES.has(element.namespace) ? this.#idsOn(element) : [attributeOf(element, "Id", WSU)];
    if (own !== undefined) return own;
    const id = newId("id");
    addAttribute(element, { prefix: "wsu", namespace: WSU, local: "Id" }, id);
    return id;
  }

  /** Adds an attachment, and gives the `xop:Include` for it. */
  attach(content: Uint8Array): string {
    const id = `${randomUUID()}@castile`;
    this.#attachments.set(id, { id, contentType: "application/octet-stream", headers: {}, content });
    return `<xop:Include xmlns:xop="${XOP}" href="cid:${id}"/>`;
  }

  /** The attachments that no `xop:Include` has pointed at, and so that no signature or encryption covers. */
  looseAttachments(): Attachment[] {
    if (this.#attachments.size === 0) return [];
    const included = new Set(this.#includes.values());
    return this.#packaging.attachments.filter((part) => !included.has(part));
  }

  /** The attachments that are part of an element's content. */
  attachmentsIn(element: Element): Attachment[] {
    if (this.#includes.size === 0) return [];
    const found = new Set<Attachment>();
    walk(element, (each) => {
      const part = this.#includes.get(each);
      if (part) found.add(part);
    });
    return [...found];
  }

  /** The message as it now stands. `xml` is the text of its envelope, if that is not to be the tree's. */
  pack({ xml, isLabelled = true }: { xml?: string; isLabelled?: boolean } = {}): Packed {
    const included = this.attachmentsIn(this.envelope).map((part) =>
      isLabelled ? part : { ...part, contentType: "application/octet-stream", headers: {} }
    );
    const text = xml ?? canonicalText(this.envelope, STANDALONE, { keepsIncludes: true });
    return this.#packaging.pack(`<?xml version="1.0" encoding="UTF-8"?>${text}`, [
      ...included,
      ...this.looseAttachments(),
    ]);
  }

  #index(root: Element): void {
    walk(root, (element) => {
      if (element.attributes.length === 0) return;
      for (const id of this.#idsOn(element)) {
        if ((this.#ids.get(id) ?? element) !== element) this.#repeatedId ??= id;
        this.#ids.set(id, element);
      }
      if (this.#attachments.size > 0 && is(element, XOP, "Include")) this.#include(element);
    });
  }

  /** Inside a payload a plain `Id` is the application's own, and may repeat. */
  #idsOn(element: Element): string[] {
    const ids: string[] = [];
    for (const { name: { local }, namespace, value } of element.attributes) {
      const isId = namespace === ""
        ? (local === "Id" || local === "ID") && this.#mayHavePlainId(element)
        : (local === "Id" && namespace === WSU) || (local === "id" && namespace === XML_NAMESPACE);
      if (isId) ids.push(value);
    }
    return ids;
  }

  #mayHavePlainId(element: Element): boolean {
    const { namespace, parent } = element;
    return SECURITY_NAMESPACES.has(namespace) || namespace === this.version.namespace || parent === this.header;
  }

  #include(include: Element): void {
    const href = attributeOf(include, "href") ?? "";
    const part = idsNamedBy(href).map((id) => this.#attachments.get(id)).find(Boolean);
    if (!part) throw badEnvelope(`The message has no attachment ${quote(href)}`);
    const parent = include.parent as Element;
    if (hasText(parent) || elementsIn(parent).length > 1) throw badEnvelope("Expected nothing beside an xop:Include");
    // A signature covers the bytes, and so nothing else on or in the element that stands for them.
    include.attributes = include.attributes.filter(({ name }) => name.raw === "href");
    include.children = [];
    include.included = part.content;
    this.#includes.set(include, part);
  }
}

export function hasText(element: Element | undefined): boolean {
  return element?.children.some((child) => typeof child === "string" && !isBlank(child)) ?? false;
}

function badEnvelope(problem: string, code = "invalid-message"): Fault {
  return new Fault(code, problem, { status: 400 });
}
