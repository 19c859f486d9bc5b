/** One of the two contracts, with what its components do not tell and its source does. */
import { expandedName, linkedDocuments, type Schemas, SourceNode, WSDL_NAMESPACE } from "@castile/xsd/internal";
import type { Contract } from "../contract.ts";
import { Definitions } from "../definitions.ts";
import { protocolOf } from "../namespaces.ts";
import type { Port, PortOperation } from "../port.ts";

const REFERENCES = new Set(["type", "base", "ref", "itemType", "memberTypes", "element", "message", "arrayType"]);
const PROSE = new Set(["annotation", "documentation"]);
const POLICIES = new Set(["Policy", "PolicyReference", "UsingAddressing"]);

/** The elements that describe one operation of a port. Those that the contract lacks are absent. */
export interface OperationNodes {
  readonly bound: SourceNode | undefined;
  readonly abstract: SourceNode | undefined;
}

export class Version {
  readonly definitions: Definitions;
  readonly #bindings: Map<string, SourceNode>;
  readonly #portTypes: Map<string, SourceNode>;
  readonly #operations = new Map<SourceNode | undefined, Map<string, SourceNode[]>>();
  #named: Map<string, SourceNode[]> | undefined;

  constructor(readonly contract: Contract) {
    const definitions = this.definitions = new Definitions(contract.document, () => {});
    const nameOf = (node: SourceNode): string =>
      expandedName({ namespace: definitions.namespaceOf(node), local: node.get("name") ?? "" });
    this.#bindings = new Map(definitions.all("binding").map((node) => [nameOf(node), node]));
    this.#portTypes = new Map(definitions.all("portType").map((node) => [nameOf(node), node]));
  }

  get schemas(): Schemas {
    return this.contract.schemas;
  }

  bindingOf({ binding }: Port): SourceNode | undefined {
    return binding && this.#bindings.get(expandedName(binding));
  }

  nodesOf({ port, name, id }: PortOperation): OperationNodes {
    const binding = this.bindingOf(port);
    const ordinal = id === name ? 0 : parseInt(id.slice(name.length + 1)) - 1;
    const pick = (holder: SourceNode | undefined): SourceNode | undefined => {
      if (!this.#operations.has(holder)) this.#operations.set(holder, byName(holder?.all("operation") ?? []));
      return this.#operations.get(holder)?.get(name)?.[ordinal];
    };
    return { bound: pick(binding), abstract: pick(binding && this.#portTypeOf(binding)) };
  }

  /** The port types that no port offers, and whose messages therefore have no known form. */
  unboundPortTypes(): SourceNode[] {
    const bound = new Set(this.contract.ports.map((port) => this.#portTypeOf(this.bindingOf(port))));
    return [...this.#portTypes.values()].filter((node) => !bound.has(node));
  }

  /** How a declaration is written, with all that it refers to. A message's part stands for one that has no source. */
  outlineOfDeclaration({ name, source }: { name: { local: string }; source?: unknown }): string {
    if (source instanceof SourceNode) return this.outline([source]);
    const parts = this.definitions.all("message").flatMap((message) => message.all("part"));
    return this.outline(parts.filter((part) => part.get("name") === name.local));
  }

  /** How some elements are written, with all that they refer to: prefixes, layout and prose aside. */
  outline(roots: readonly (SourceNode | undefined)[]): string {
    const nodes = new Set(roots.filter((node) => node !== undefined));
    const lines: string[] = [];
    const follow = (local: string): void => this.#definitionsCalled(local).forEach((next) => nodes.add(next));
    for (const node of nodes) lines.push(outlineOf(node, follow));
    return lines.sort().join("\n");
  }

  /** The policies on some elements, and the other extensions there that a client is required to understand. */
  policiesOn(holders: readonly (SourceNode | undefined)[]): string {
    return this.outline(holders.flatMap((holder) => {
      const byUri = holder?.attributes.find(({ name }) => name.local === "PolicyURIs")?.value.split(/\s+/) ?? [];
      return [...byUri.flatMap((uri) => this.#definitionsCalled(uri)), ...holder?.children.filter(isPolicy) ?? []];
    }));
  }

  #portTypeOf(binding: SourceNode | undefined): SourceNode | undefined {
    const written = binding?.get("type") ?? "";
    const local = written.replace(/.*:/, "");
    const namespace = binding?.scope.resolve(written.slice(0, Math.max(written.indexOf(":"), 0))) ?? "";
    const own = binding?.document.root.get("targetNamespace") ?? "";
    return this.#portTypes.get(expandedName({ namespace, local })) ??
      this.#portTypes.get(expandedName({ namespace: own, local }));
  }

  /** By local name alone, which can only find too many. A policy is called `#` and its id. */
  #definitionsCalled(local: string): SourceNode[] {
    const topLevel = (node: SourceNode): SourceNode[] =>
      ["definitions", "types", "schema", "redefine"].includes(node.local) ? node.children.flatMap(topLevel) : [node];
    this.#named ??= byName(
      linkedDocuments(this.contract.document).flatMap(({ root }) => topLevel(root))
        .filter(({ local }) => !["portType", "binding", "service"].includes(local)),
    );
    return this.#named.get(local) ?? [];
  }
}

function byName(nodes: readonly SourceNode[]): Map<string, SourceNode[]> {
  const index = new Map<string, SourceNode[]>();
  for (const node of nodes) {
    const name = node.get("name") ?? `#${node.attributes.find(({ name }) => /^id$/i.test(name.local))?.value}`;
    if (!index.get(name)?.push(node)) index.set(name, [node]);
  }
  return index;
}

function isPolicy(node: SourceNode): boolean {
  const isRequired = ["true", "1"].includes(node.raw("required", WSDL_NAMESPACE) ?? "");
  return POLICIES.has(node.local) || (isRequired && !protocolOf(node.namespace));
}

function outlineOf(node: SourceNode, follow: (local: string) => void): string {
  if (PROSE.has(node.local)) return "";
  if (node.local === "PolicyReference" && node.get("URI")?.startsWith("#")) {
    follow(node.require("URI"));
    return "<PolicyReference>";
  }
  const spellOut = (written: string): string => {
    const [, prefix = "", local] = /^(?:([^:]*):)?(.*)$/s.exec(written) as string[];
    follow(local.replace(/\[.*/, ""));
    return `{${node.scope.resolve(prefix)}}${local}`;
  };
  const attributes = node.attributes
    .filter(({ name }) => node.local !== "Policy" || !/^id$/i.test(name.local))
    .map((
      { name, value },
    ) => [name.local, REFERENCES.has(name.local) ? value.trim().split(/\s+/).map(spellOut) : value])
    .map((attribute) => JSON.stringify(attribute));
  const content = node.children.map((child) => outlineOf(child, follow)).join("");
  return `<${expandedName(node)} ${attributes.sort()}>${node.text.trim()}${content}</>`;
}
