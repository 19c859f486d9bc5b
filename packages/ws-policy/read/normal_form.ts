/** Expands a policy's operators, references and optional assertions into a plain list of alternatives. */
import { XML_NAMESPACE } from "@castile/xml";
import { linkedDocuments, type SourceDocument, type SourceNode, WSDL_NAMESPACE } from "@castile/xsd/internal";
import { POLICY_NAMESPACES, WSU } from "../namespaces.ts";

export interface Assertion {
  readonly node: SourceNode;
  /** One alternative of the policy inside it. */
  readonly nested: Alternative;
  /** Set if `node` only refers to a policy, which is not in the contract. */
  readonly missingPolicy?: string;
}

export type Alternative = readonly Assertion[];

/** Each optional assertion doubles the alternatives, and each reference can double the assertions. */
const MAX_ALTERNATIVES = 256;
const MAX_ASSERTIONS = 256;
const MAX_DEPTH = 64;

const expansions = new WeakMap<SourceNode, Alternative[]>();
const indexes = new WeakMap<SourceDocument, Map<string, SourceNode>>();

export function isPolicyElement(node: SourceNode, ...locals: string[]): boolean {
  return locals.includes(node.local) && POLICY_NAMESPACES.includes(node.namespace);
}

/** Whether an assertion has `wsp:Optional` or `wsp:Ignorable`. */
export function isMarked(node: SourceNode, mark: "Optional" | "Ignorable"): boolean {
  return isTrue(policyAttribute(node, mark));
}

export function isTrue(value = ""): boolean {
  return ["true", "1"].includes(value.trim());
}

/** Each way to pick one alternative of each policy. `at` is blamed if there are too many. */
export function combined<Item>(policies: readonly (readonly Item[])[][], at: SourceNode): (readonly Item[])[] {
  let ways: (readonly Item[])[] = [[]];
  for (const alternatives of policies) {
    checkCount(ways.length * alternatives.length, at);
    ways = ways.flatMap((way) => alternatives.map((alternative) => [...way, ...alternative]));
    if (ways.some(({ length }) => length > MAX_ASSERTIONS)) {
      throw at.error(`An alternative of the policy has more than ${MAX_ASSERTIONS} assertions`);
    }
  }
  return ways;
}

/** The policies that are attached to an element of a WSDL: inline, by reference, or by `wsp:PolicyURIs`. */
export function attachedTo(subject: SourceNode): Alternative[][] {
  const uris = policyAttribute(subject, "PolicyURIs")?.match(/\S+/g) ?? [];
  return [...uris.map((uri) => referred(uri, subject, [])), ...policiesIn(subject, [])];
}

function policiesIn(holder: SourceNode, path: readonly SourceNode[]): Alternative[][] {
  const policies = holder.children.filter((child) => isPolicyElement(child, "Policy", "PolicyReference"));
  return policies.map((policy) => expanded(policy, path));
}

function expanded(node: SourceNode, path: readonly SourceNode[]): Alternative[] {
  if (path.includes(node)) throw node.error("The policy refers to itself");
  if (path.length > MAX_DEPTH) throw node.error(`The policy is nested more than ${MAX_DEPTH} deep`);
  const alternatives = expansions.get(node) ?? expand(node, [...path, node]);
  checkCount(alternatives.length, node);
  expansions.set(node, alternatives);
  return alternatives;
}

function expand(node: SourceNode, path: readonly SourceNode[]): Alternative[] {
  if (isPolicyElement(node, "PolicyReference")) return referred(node.require("URI"), node, path);
  if (isPolicyElement(node, "Policy", "All", "ExactlyOne")) {
    const terms = node.children.filter(({ local }) => local !== "documentation").map((term) => expanded(term, path));
    return node.local === "ExactlyOne" ? terms.flat() : combined(terms, node);
  }
  const forms = combined(policiesIn(node, path), node).map((nested): Alternative => [{ node, nested }]);
  return isMarked(node, "Optional") ? [...forms, []] : forms;
}

/** Nothing is fetched: a policy is looked for in the document that the URI names, or else in the contract's others. */
function referred(uri: string, node: SourceNode, path: readonly SourceNode[]): Alternative[] {
  const [location, id] = uri.split("#");
  const linked = location === "" ? node.document : node.document.links.get(location);
  const byId = typeof linked === "object" && id !== undefined ? indexOf(linked).get(`#${id}`) : undefined;
  const policy = byId ?? linkedDocuments(node.document).map((document) => indexOf(document).get(uri)).find(Boolean);
  return policy ? expanded(policy, path) : [[{ node, nested: [], missingPolicy: uri }]];
}

/** A document's policies, by `#ID` and by name. */
function indexOf(document: SourceDocument): Map<string, SourceNode> {
  let index = indexes.get(document);
  if (index) return index;
  indexes.set(document, index = new Map());
  const nodes = [document.root];
  for (const node of nodes) {
    if (isPolicyElement(node, "Policy")) {
      const id = node.raw("Id", WSU) ?? node.raw("id", XML_NAMESPACE) ?? node.get("Id");
      for (const key of [id && `#${id.trim()}`, node.get("Name")]) if (key && !index.has(key)) index.set(key, node);
    }
    if (node.namespace === WSDL_NAMESPACE ? node.local !== "types" : node.local !== "schema") {
      for (const child of node.children) nodes.push(child);
    }
  }
  return index;
}

function policyAttribute(node: SourceNode, local: string): string | undefined {
  return POLICY_NAMESPACES.map((namespace) => node.raw(local, namespace)).find((value) => value !== undefined);
}

function checkCount(alternatives: number, at: SourceNode): void {
  if (alternatives > MAX_ALTERNATIVES) throw at.error(`The policy has more than ${MAX_ALTERNATIVES} alternatives`);
}
