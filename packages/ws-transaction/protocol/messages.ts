/** WS-Coordination's elements, read and written. */
import { Fault } from "@castile/kernel";
import { type EndpointReference, readReference, writeReference } from "@castile/ws-addressing";
import { childElements, element, namespaceOf, textOf, type XmlElement } from "@castile/xml";
import { type FaultName, ProtocolFault, WSAT, WSCOOR } from "./names.ts";

/** What a service needs to join a transaction. */
export interface CoordinationContext {
  readonly identifier: string;
  /** Counted from when the context is received. */
  readonly lifetimeMs: number | undefined;
  readonly registration: EndpointReference;
  /** What another toolkit added, which is passed on. */
  readonly extensions?: readonly XmlElement[];
}

/** So that the references of all of a transaction's participants fit in one record of its log. */
const MAX_REFERENCE_BYTES = 4_096;
const MAX_URI_LENGTH = 1_024;
const MAX_UNSIGNED_INT = 2 ** 32 - 1;
const encoder = new TextEncoder();

/** An element of WS-Coordination with its children in the order given: a text, a number or a reference for each. */
export function coordinationElement(
  local: string,
  fields: Record<string, string | number | EndpointReference | undefined>,
  more: readonly XmlElement[] = [],
): XmlElement {
  const declaration = { "xmlns:wscoor": WSCOOR };
  const children = Object.entries(fields).flatMap(([name, value]) => {
    if (value === undefined) return [];
    if (typeof value === "object") return [writeReference(value, { name: `{${WSCOOR}}${name}` })];
    return [element(`wscoor:${name}`, declaration, [String(value)])];
  });
  return element(`wscoor:${local}`, declaration, [...children, ...more]);
}

export function writeContext({ identifier, lifetimeMs, registration, extensions }: CoordinationContext): XmlElement {
  const fields = {
    Identifier: identifier,
    Expires: lifetimeMs,
    CoordinationType: WSAT,
    RegistrationService: registration,
  };
  return coordinationElement("CoordinationContext", fields, extensions);
}

export function readContext(fields: Fields): CoordinationContext {
  fields.checkAtomic("InvalidParameters");
  return {
    identifier: fields.uri("Identifier"),
    lifetimeMs: fields.lifetimeMs,
    registration: fields.reference("RegistrationService"),
    extensions: fields.extensions,
  };
}

/** The children of an element that was received. Whatever is wrong with them is `InvalidParameters`. */
export class Fields {
  readonly #tree: XmlElement;

  constructor(tree: XmlElement) {
    this.#tree = tree;
  }

  get lifetimeMs(): number | undefined {
    if (!this.has("Expires")) return undefined;
    const text = textOf(this.#one("Expires")).trim();
    if (/^\+?\d+$/.test(text) && Number(text) <= MAX_UNSIGNED_INT) return Number(text);
    throw this.#invalid(`expected milliseconds as an xs:unsignedInt in Expires, got ${quoted(text)}`);
  }

  get extensions(): XmlElement[] {
    return childElements(this.#tree).filter((child) => namespaceOf(child) !== WSCOOR).map((one) => this.#alone(one));
  }

  has(local: string): boolean {
    return this.#named(local).length > 0;
  }

  child(local: string): Fields {
    return new Fields(this.#alone(this.#one(local)));
  }

  uri(local: string): string {
    const text = textOf(this.#one(local)).trim();
    if (text !== "" && text.length <= MAX_URI_LENGTH) return text;
    throw this.#invalid(`expected a URI of 1 to ${MAX_URI_LENGTH} characters in ${local}`);
  }

  /** Without its metadata, which sending does not need. */
  reference(local: string): EndpointReference {
    const tree = this.#one(local);
    let reference: EndpointReference;
    try {
      const { address, parameters } = readReference(tree, [this.#tree]);
      reference = { address, parameters };
    } catch (error) {
      throw error instanceof Fault ? this.#invalid(error.message) : error;
    }
    if (encoder.encode(JSON.stringify(reference)).length <= MAX_REFERENCE_BYTES) return reference;
    throw this.#invalid(`${local} is larger than the limit of ${MAX_REFERENCE_BYTES} bytes`);
  }

  checkAtomic(fault: FaultName): void {
    const type = this.uri("CoordinationType");
    if (type !== WSAT) throw new ProtocolFault(fault, `Expected the coordination type ${WSAT}, got ${quoted(type)}`);
  }

  #named(local: string): XmlElement[] {
    return childElements(this.#tree, local).filter((child) => namespaceOf(child) === WSCOOR);
  }

  #one(local: string): XmlElement {
    const found = this.#named(local);
    if (found.length !== 1) throw this.#invalid(`expected one ${local}, got ${found.length}`);
    return found[0];
  }

  /** A child with the declarations that it inherits. */
  #alone(child: XmlElement): XmlElement {
    const inherited = Object.entries(this.#tree.attributes).filter(([name]) => /^xmlns(:|$)/.test(name));
    return { ...child, attributes: { ...Object.fromEntries(inherited), ...child.attributes } };
  }

  #invalid(problem: string): ProtocolFault {
    return new ProtocolFault("InvalidParameters", `Cannot read ${this.#tree.name.local}: ${problem}`);
  }
}

/** A sender's text, for an error. */
export function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 200));
}
