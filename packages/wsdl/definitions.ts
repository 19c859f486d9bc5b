import type { Warning } from "@castile/xsd";
import {
  expandedName,
  isSchemaNamespace,
  Schemas,
  type SourceDocument,
  type SourceNode,
  WSDL_NAMESPACE,
} from "@castile/xsd/internal";

/** The kinds of things that a WSDL gives names to. */
export type DefinitionKind = "message" | "portType" | "binding" | "service";

const KINDS: readonly string[] = ["message", "portType", "binding", "service"];

/** The top-level elements of a WSDL and of all that it imports, by name. */
export class Definitions {
  readonly #byKind = new Map<string, Map<string, SourceNode>>(KINDS.map((kind) => [kind, new Map()]));
  readonly #namespaces = new Map<SourceNode, string>();
  readonly #schemaRoots: SourceNode[] = [];
  /** By namespace, why a WSDL for it is absent. */
  readonly #notLoaded = new Map<string, string>();
  #schemas: Schemas | undefined;

  constructor(entry: SourceDocument, readonly warn: (warning: Warning) => void) {
    const documents = new Set([entry]);
    for (const { root } of documents) {
      for (const node of root.children) {
        if (node.namespace !== WSDL_NAMESPACE) continue;
        if (node.local === "types") this.#schemaRoots.push(...node.children.filter(isSchemaOrImport));
        else if (node.local === "import") this.#import(node, documents);
        else if (KINDS.includes(node.local)) this.#define(node, root.get("targetNamespace") ?? "");
      }
    }
  }

  /** Indexed on first use, since listing a contract's operations needs none of them. */
  get schemas(): Schemas {
    return this.#schemas ??= new Schemas(this.#schemaRoots, this.warn);
  }

  all(kind: DefinitionKind): SourceNode[] {
    return [...this.#byKind.get(kind)?.values() ?? []];
  }

  /** The target namespace that a top-level element is in. */
  namespaceOf(definition: SourceNode): string {
    return this.#namespaces.get(definition) ?? "";
  }

  /** The definition that an attribute of `user` names. If there is none, the error names both. */
  referredBy(user: SourceNode, attribute: string, kind: DefinitionKind): SourceNode {
    const written = user.require(attribute);
    const name = user.resolve(written);
    const ofKind = this.#byKind.get(kind);
    // With WSDL's own namespace as the default, an unprefixed name can only have meant the document's.
    const isUnprefixed = !written.includes(":");
    const inOwnNamespace = { ...name, namespace: user.document.root.get("targetNamespace") ?? "" };
    const found = ofKind?.get(expandedName(name)) ??
      (isUnprefixed ? ofKind?.get(expandedName(inOwnNamespace)) : undefined);
    if (found) return found;
    const reason = this.#notLoaded.get(name.namespace);
    if (reason) {
      throw user.error(`The ${kind} ${expandedName(name)} is in a WSDL that was not loaded. ${reason}`, "not-loaded");
    }
    throw user.error(`The ${kind} ${expandedName(name)} is not defined`, "undefined");
  }

  #define(node: SourceNode, namespace: string): void {
    const key = expandedName({ namespace, local: node.get("name") ?? "" });
    const ofKind = this.#byKind.get(node.local) as Map<string, SourceNode>;
    if (ofKind.has(key)) {
      return this.warn({ message: `The ${node.local} ${key} is defined again (${node.place}); the first is used` });
    }
    ofKind.set(key, node);
    this.#namespaces.set(node, namespace);
  }

  #import(node: SourceNode, documents: Set<SourceDocument>): void {
    const target = node.location === undefined ? undefined : node.document.links.get(node.location);
    if (target === undefined) return;
    if (typeof target === "string") {
      this.#notLoaded.set(node.get("namespace") ?? "", target);
      this.warn({ message: `Some definitions for "${node.get("namespace")}" may be missing. ${target}` });
    } else if (isSchemaOrImport(target.root)) {
      this.#schemaRoots.push(target.root);
    } else {
      documents.add(target);
    }
  }
}

function isSchemaOrImport({ namespace, local }: SourceNode): boolean {
  return isSchemaNamespace(namespace) && (local === "schema" || local === "import");
}
