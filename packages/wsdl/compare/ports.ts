/** Compares ports and their operations. */
import { expandedName, type SourceNode } from "@castile/xsd/internal";
import { unlessBroken } from "../attempt.ts";
import { BINDING_NAMESPACES } from "../namespaces.ts";
import type { Port, PortOperation } from "../port.ts";
import { type ChangeKind, describeChange, quoted, type Verdict } from "./change.ts";
import { compareHttpMessages, compareSoapMessages } from "./messages.ts";
import { both, differ, match, type Pair, unmatched } from "./pair.ts";
import type { Version } from "./version.ts";
import type { Site, Walk } from "./walk.ts";

const PROTOCOLS = { soap11: "SOAP 1.1", soap12: "SOAP 1.2", http: "HTTP" };
const LOOKED_UP = ", and a client that loads the contract at run time may look it up";

export function comparePorts(walk: Walk, ignoreAddresses: boolean): void {
  const ports = match(
    both(walk.versions, ({ contract }) => contract.ports),
    fullNameOf,
    ({ name, protocol }) => `${name} ${protocol}`,
    (port) => `${port.protocol} ${port.address} ${unlessBroken(() => port.portType?.local)}`,
    (port) => `${port.protocol} ${unlessBroken(() => port.portType?.local)}`,
    ({ protocol, address }) => address && `${protocol} ${address}`,
  );
  for (const { item, event } of unmatched(ports, "sent")) {
    walk.start(fullNameOf(item)).report("port", event === "added" ? "safe" : "breaking", `the port was ${event}`);
    // Their messages' elements are not loose ones, which a wildcard might be there to carry.
    for (const operation of item.operations) markUsed(walk, operation);
  }
  for (const pair of ports.kept) comparePort(walk.start(fullNameOf(pair[0])), pair, ignoreAddresses);
}

/** With no binding there are no messages to compare, but a change must not pass in silence. */
export function compareUnboundPortTypes(walk: Walk): void {
  const portTypes = match(both(walk.versions, (version) => version.unboundPortTypes()), (node) => node.get("name"));
  for (const pair of portTypes.kept) {
    if (!differ(both(pair, (node, side) => walk.versions[side].outline([node])))) continue;
    const message = "the port type changed, and has no binding by which to compare its messages";
    walk.start(pair[0].get("name") ?? "").report("definition", "unproven", message);
  }
  const offered = new Set(walk.versions[1].contract.ports.map((port) => unlessBroken(() => port.portType?.local)));
  for (const name of portTypes.removed.map((node) => node.get("name") ?? "")) {
    if (!offered.has(name)) {
      walk.start(name).report("definition", "unproven", "the port type, which had no binding, was removed");
    }
  }
}

function fullNameOf({ service, name }: Port): string {
  return service === null ? name : `${service}.${name}`;
}

function reportChange(site: Site, kind: ChangeKind, verdict: Verdict, subject: string, values: Pair<unknown>): void {
  if (differ(values)) site.report(kind, verdict, describeChange(subject, ...values));
}

function comparePort(site: Site, ports: Pair<Port>, ignoreAddresses: boolean): void {
  const { versions } = site.walk;
  const [before, after] = ports;
  const namespaces = both(ports, ({ source }) => quoted(source.document.root.get("targetNamespace") ?? ""));
  if (differ(both(ports, fullNameOf))) {
    const message = `the port is now called ${fullNameOf(after)}`;
    site.report(
      "port",
      before.service === null ? "safe" : "unproven",
      message + (before.service === null ? "" : LOOKED_UP),
    );
  } else if (before.service !== null && differ(namespaces)) {
    site.report("namespace", "unproven", describeChange("the service's namespace", ...namespaces) + LOOKED_UP, null);
  }
  if (!ignoreAddresses) {
    const addresses = both(ports, ({ address }) => address && URL.canParse(address) ? new URL(address).href : address);
    reportChange(site, "address", before.address === undefined ? "safe" : "breaking", "the address", addresses);
  }
  reportChange(site, "binding", "breaking", "the protocol", both(ports, ({ protocol }) => PROTOCOLS[protocol]));
  if ((before.protocol === "http") !== (after.protocol === "http")) return;

  const bindings = both(ports, (port, side) => versions[side].bindingOf(port));
  for (const attribute of ["transport", "verb"]) {
    const settings = both(
      ports,
      ({ protocol }, side) => bindings[side]?.first("binding", BINDING_NAMESPACES[protocol]),
    );
    reportChange(site, "binding", "breaking", `the ${attribute}`, both(settings, (node) => node?.get(attribute)));
  }
  comparePolicies(site, both(ports, ({ source }, side) => [source, bindings[side]]));

  const operations = match(
    both(ports, ({ operations }) => operations),
    (operation) => `${operation.name} ${signatureOf(operation)}`,
    ({ name }) => name,
    signatureOf,
  );
  for (const { item, event } of unmatched(operations, "sent")) {
    const verdict = event === "added" ? "safe" : "breaking";
    site.walk.start(site.path, item.id).report("operation", verdict, `the operation ${item.id} was ${event}`, null);
    markUsed(site.walk, item);
  }
  for (const pair of operations.kept) compareOperation(site.walk.start(pair[0].id, pair[0].id), pair);
}

/** What tells an operation's requests from those of others, overloaded ones included. */
function signatureOf(operation: PortOperation): string | undefined {
  const input = operation.port.protocol === "http" ? undefined : unlessBroken(() => operation.input);
  if (!input) return undefined;
  const parts = input.parts.map(({ element }) =>
    input.form === "rpc"
      ? `${element.name.local}:${unlessBroken(() => element.type.name?.local)}`
      : expandedName(element.name)
  );
  return `${operation.action} ${expandedName(input.body.name)} ${parts}`;
}

function markUsed({ used }: Walk, operation: PortOperation): void {
  const parts = unlessBroken(() => [
    ...[operation.input, operation.output].flatMap((message) => message ? [...message.parts, ...message.headers] : []),
    ...operation.faults.map(({ detail }) => detail),
  ]);
  for (const { element } of parts ?? []) used.add(element);
}

function compareOperation(site: Site, operations: Pair<PortOperation>): void {
  const [before, after] = operations;
  const nodes = both(operations, (operation, side) => site.walk.versions[side].nodesOf(operation));
  if (before.name !== after.name) site.report("operation", "safe", `the operation is now called ${after.name}`);
  reportChange(site, "action", "breaking", "the action", both(operations, ({ action }) => quoted(action)));
  for (const way of ["input", "output"]) {
    const actions = both(
      nodes,
      ({ abstract }) => abstract?.first(way)?.attributes.find(({ name }) => name.local === "Action"),
    );
    // Where one side leaves it to WS-Addressing's default, that may be the very same.
    const verdict = actions.includes(undefined) ? "unproven" : "breaking";
    reportChange(
      site,
      "action",
      verdict,
      `the ${way}'s WS-Addressing action`,
      both(actions, (each) => quoted(each?.value)),
    );
  }
  const patterns = both(operations, (operation) => unlessBroken(() => operation.pattern));
  if (!patterns.includes(undefined)) reportChange(site, "operation", "breaking", "the exchange pattern", patterns);
  comparePolicies(site, both(nodes, ({ bound }) => [bound, ...bound?.children ?? []]));

  if (before.port.protocol === "http") {
    const forms = both(nodes, ({ bound }, side) => httpFormOf(bound, site.walk.versions[side]));
    if (differ(forms)) site.report("binding", "breaking", "the location or the form of its HTTP messages changed");
    return compareHttpMessages(site, operations);
  }
  // Safe for now: whether the messages change with it is known only once they have been compared.
  reportChange(site, "style", "safe", "the style", both(operations, ({ style }) => style));
  compareSoapMessages(site, operations);
  const headerFaults = both(nodes, ({ bound }, side) => {
    const extensions = bound?.children.flatMap(({ children }) => children) ?? [];
    return site.walk.versions[side].outline(extensions.flatMap((header) => header.all("headerfault")));
  });
  if (differ(headerFaults)) site.report("fault", "unproven", "its header faults changed");
}

function httpFormOf(bound: SourceNode | undefined, version: Version): string {
  const groups = bound?.children.map((child) => child.namespace === bound.namespace ? child.children : [child]) ?? [];
  return groups.map((nodes) => version.outline(nodes)).filter((outline) => outline !== "").join("|");
}

function comparePolicies(site: Site, holders: Pair<readonly (SourceNode | undefined)[]>): void {
  const [before, after] = both(holders, (nodes, side) => site.walk.versions[side].policiesOn(nodes));
  const event = before === "" ? "was added" : after === "" ? "was removed" : "changed";
  if (before !== after) site.report("policy", "unproven", `a policy or a required extension ${event}`);
}
