/** Gathers the policies that bear on a port or an operation. */
import type { Port, PortOperation } from "@castile/wsdl";
import { type SourceNode, WSDL_NAMESPACE } from "@castile/xsd/internal";
import { WSAW } from "../namespaces.ts";
import { requirementsOf } from "./assertions.ts";
import { type Alternative, attachedTo, combined, isPolicyElement, isTrue } from "./normal_form.ts";
import type { Attached, Way } from "./reading.ts";
import type { Requirements } from "./requirements.ts";

const WAYS = { operation: undefined, input: "request", output: "reply", fault: "fault" } as const;
const SUBJECTS = Object.keys(WAYS) as (keyof typeof WAYS)[];

const ofPorts = new WeakMap<Port, (readonly Attached[])[]>();

/**
 * The alternatives of a port's policy, or of an operation's with its port's and its messages'. With no policy that is
 * one alternative, which asks for nothing. Throws an `XsdError` for a policy that is circular or too large.
 */
export function policyOf(subject: Port | PortOperation): Requirements[] {
  const port = "port" in subject ? subject.port : subject;
  const policies = [portAlternatives(port), ..."port" in subject ? policiesAddedBy(subject) : []];
  const alternatives = (policies.length === 1 ? policies[0] : combined(policies, port.source)).map(requirementsOf);
  if (alternatives.length === 1) return alternatives;
  return [...new Map(alternatives.map((each) => [JSON.stringify(each), each])).values()];
}

/** By plain loops, since `inspect` runs this for each operation before anything has been optimized. */
function policiesAddedBy(operation: PortOperation): Attached[][][] {
  const policies: Attached[][][] = [];
  for (const subject of SUBJECTS) {
    for (const node of operation.sourcesOf(subject)) {
      for (const policy of attachedTo(node)) policies.push(directed(policy, WAYS[subject]));
    }
  }
  return policies;
}

function portAlternatives(port: Port): (readonly Attached[])[] {
  let alternatives = ofPorts.get(port);
  if (alternatives) return alternatives;
  const { sources } = port;
  const roots = new Set(sources.map(({ document }) => document.root));
  const policies = [...sources.flatMap(attachedTo), ...[...sources, ...roots].flatMap(extensionsOf)];
  ofPorts.set(port, alternatives = combined(policies.map((policy) => directed(policy)), port.source));
  return alternatives;
}

/** What stands outside any policy, and counts as an assertion. */
function extensionsOf({ children }: SourceNode): Alternative[][] {
  return children.flatMap((node) => {
    const present: Alternative = [{ node, nested: [] }];
    // There is no telling what an external attachment applies to, so it is reported as unsupported.
    if (isPolicyElement(node, "PolicyAttachment")) return [[present]];
    if (node.namespace !== WSAW || node.local !== "UsingAddressing") return [];
    return [isTrue(node.raw("required", WSDL_NAMESPACE)) ? [present] : [present, []]];
  });
}

function directed(policy: readonly Alternative[], way?: Way): Attached[][] {
  return policy.map((alternative) => alternative.map((assertion) => ({ ...assertion, way })));
}
