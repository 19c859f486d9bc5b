import { XML_NAMESPACE } from "@castile/xml";
import { isLocalName } from "@castile/xml/internal";
import { XsdError } from "../error.ts";
import { type QualifiedName, SOAP11_ENCODING, SOAP12_ENCODING, XS_NAMESPACE, XSI_NAMESPACE } from "../names.ts";
import { Snippet } from "./markup.ts";

/** An element's tags, made in advance. */
export interface Tags {
  readonly owner: Prefixes;
  readonly namespace: string;
  /** Such as `<ns1:id`, for attributes to follow. */
  readonly opening: Snippet;
  readonly start: Snippet;
  readonly end: Snippet;
  /** For an attribute of that name, such as ` ns1:id="`. */
  readonly asAttribute: Snippet;
}

const USUAL = new Map([[XSI_NAMESPACE, "xsi"], [XS_NAMESPACE, "xsd"], [SOAP11_ENCODING, "soapenc"], [
  SOAP12_ENCODING,
  "enc",
]]);

/**
 * The prefix for each namespace of a contract. They stay the same from message to message, so that tags are made once.
 * No default namespace is ever declared, which keeps a tree or a QName meaning the same wherever it is put.
 */
export class Prefixes {
  readonly #byNamespace: Map<string, string> = new Map([[XML_NAMESPACE, "xml"]]);
  readonly #tags: WeakMap<QualifiedName, Tags> = new WeakMap();
  readonly #taken: Set<string> = new Set(["xml", "xmlns"]);

  /** `preferred` gives namespaces by the prefixes that they should have. */
  constructor(preferred: Readonly<Record<string, string>> = {}) {
    for (const [prefix, namespace] of Object.entries(preferred)) {
      if (!isLocalName(prefix) || this.#taken.has(prefix) || namespace === "") {
        throw new XsdError("invalid", `Cannot bind the prefix "${prefix}" to the namespace "${namespace}"`);
      }
      this.#bind(prefix, namespace);
    }
  }

  /** The prefix of a namespace, if it has one yet. */
  find(namespace: string): string | undefined {
    return this.#byNamespace.get(namespace);
  }

  /** The prefix of a namespace. A new one gets `suggestion` if that is free, and keeps it for good. */
  of(namespace: string, suggestion: string | undefined = USUAL.get(namespace)): string {
    return this.find(namespace) ?? this.#bind(this.unused(suggestion, "ns", 1), namespace);
  }

  /** `suggestion`, or else the first numbered prefix from `stem` and `number` on, that no namespace has. */
  unused(suggestion: string | undefined, stem: string, number: number): string {
    let prefix = suggestion ?? `${stem}${number++}`;
    while (this.#taken.has(prefix)) prefix = `${stem}${number++}`;
    return prefix;
  }

  /** The tags for an element with this name. */
  tags(name: QualifiedName): Tags {
    const known = this.#tags.get(name);
    if (known) return known;
    const { namespace, local } = name;
    if (!isLocalName(local)) throw new XsdError("bad-definition", `The contract's "${local}" is not an XML name`);
    const raw = namespace === "" ? local : `${this.of(namespace)}:${local}`;
    const [opening, start, end, asAttribute] = [`<${raw}`, `<${raw}>`, `</${raw}>`, ` ${raw}="`]
      .map((text) => new Snippet(text));
    const tags = { owner: this, namespace, opening, start, end, asAttribute };
    this.#tags.set(name, tags);
    return tags;
  }

  #bind(prefix: string, namespace: string): string {
    this.#byNamespace.set(namespace, prefix);
    this.#taken.add(prefix);
    return prefix;
  }
}
