/** A contract's documents as they are written, for checks that the forgiving reader has no reason to make. */
import { XsdError } from "@castile/xsd";
import {
  linkedDocuments,
  type Schemas,
  type SourceDocument,
  type SourceNode,
  WSDL_NAMESPACE,
} from "@castile/xsd/internal";
import { attempt } from "../attempt.ts";
import type { Contract } from "../contract.ts";
import { type DefinitionKind, Definitions } from "../definitions.ts";

/** Records a breach of a requirement at an element. */
export type Report = (requirement: string, node: SourceNode, message: string) => void;

export class Description {
  readonly documents: readonly SourceDocument[];
  /** The `wsdl:definitions` of each WSDL among the documents. */
  readonly roots: readonly SourceNode[];
  readonly #definitions: Definitions;

  constructor(readonly contract: Contract, readonly report: Report) {
    this.documents = linkedDocuments(contract.document);
    this.roots = this.documents.map(({ root }) => root).filter(isWsdl);
    this.#definitions = new Definitions(contract.document, () => {});
  }

  get schemas(): Schemas {
    return this.contract.schemas;
  }

  /** The top-level elements with one name, in all the WSDLs. */
  all(local: string): SourceNode[] {
    return this.roots.flatMap((root) => root.all(local));
  }

  /** The definition that an attribute names, or why there is none. */
  lookUp(user: SourceNode, attribute: string, kind: DefinitionKind): SourceNode | XsdError {
    return attempt(() => this.#definitions.referredBy(user, attribute, kind));
  }

  /** The parts of the message that an element refers to, if that is known. */
  partsOf(user: SourceNode | undefined): SourceNode[] | undefined {
    const message = user && this.lookUp(user, "message", "message");
    return message instanceof XsdError ? undefined : message?.all("part");
  }
}

export function isWsdl({ namespace, local }: SourceNode): boolean {
  return namespace === WSDL_NAMESPACE && local === "definitions";
}

export function nameOf(node: SourceNode): string {
  return node.get("name") ?? "(unnamed)";
}

/** An element and all that are inside it. */
export function descendantsOf(node: SourceNode): SourceNode[] {
  return [node, ...node.children.flatMap(descendantsOf)];
}

/** The document that an import brings in, if it was loaded. */
export function targetOf({ location, document }: SourceNode): SourceNode | undefined {
  const target = location === undefined ? undefined : document.links.get(location);
  return typeof target === "object" ? target.root : undefined;
}

export function isAbsoluteUri(text: string): boolean {
  return /^[A-Za-z][A-Za-z0-9+.-]*:/.test(text);
}

/** Each item whose key an earlier one has, with that one. */
export function repeats<T>(items: readonly T[], keyOf: (item: T) => string | undefined): [again: T, first: T][] {
  const firsts = new Map<string | undefined, T>();
  return items.flatMap((item): [T, T][] => {
    const key = keyOf(item);
    const first = firsts.get(key);
    if (first === undefined && key !== undefined) firsts.set(key, item);
    return first === undefined ? [] : [[item, first]];
  });
}
