/** Endpoint references: read, written and called. */
import { Fault } from "@castile/kernel";
import type { Port } from "@castile/wsdl";
import { childElements, element, namespaceOf, parseXml, textOf, type XmlElement } from "@castile/xml";
import { expandedName, parseExpandedName, type QualifiedName } from "@castile/xsd/internal";
import { addressAsRead, addressAsWritten, type AddressingVersion, NAMESPACES, versionIn } from "./versions.ts";

/** Where to send messages, and what to send with them. It is plain data, which JSON and a store can hold. */
export interface EndpointReference {
  readonly address: string;
  /** Each goes as a header with every message to the address. The submission's properties are among them. */
  readonly parameters?: readonly XmlElement[];
  /** What describes the endpoint, such as its service's name. */
  readonly metadata?: readonly XmlElement[];
}

const METADATA_NAMESPACE = "http://www.w3.org/2007/05/addressing/metadata";
const MOST_PARAMETERS = 100;

/** A parameter becomes a header, which the sender may go on to sign: it must not pose as one of these standards'. */
const RESERVED_NAMESPACES = [
  ...Object.values(NAMESPACES),
  "http://schemas.xmlsoap.org/soap/envelope/",
  "http://www.w3.org/2003/05/soap-envelope",
  "http://docs.oasis-open.org/wss/",
  "http://docs.oasis-open.org/ws-rx/wsrm/",
];

/**
 * Reads an endpoint reference of either version, whatever its element is called. For an element from the middle of a
 * tree, pass its `ancestors`, outermost first, since they may declare its prefixes. Throws `bad-reference`.
 */
export function readReference(xml: XmlElement | string, ancestors: readonly XmlElement[] = []): EndpointReference {
  const tree = typeof xml === "string" ? parseXml(xml).root : xml;
  const around = { ...Object.assign({}, ...ancestors.map(declarationsOf)), ...declarationsOf(tree) };
  const named = (local: string): XmlElement[] =>
    childElements(tree, local).filter((child) => versionIn(namespaceOf(child, around.xmlns)));
  const contentOf = (...locals: string[]): XmlElement[] => {
    const items = locals.flatMap(named).flatMap((holder) => childElements(holder).map((item) => ({ holder, item })));
    if (items.length > MOST_PARAMETERS) throw badReference(tree, `it has more than ${MOST_PARAMETERS} ${locals[0]}`);
    return items.map(({ holder, item }) => withAttributes(item, { ...around, ...declarationsOf(holder) }));
  };

  const addresses = named("Address").map((each) => textOf(each).trim());
  if (addresses.length !== 1) throw badReference(tree, `expected one wsa:Address, got ${addresses.length}`);
  if (addresses[0] === "") throw badReference(tree, "its wsa:Address is empty");
  const parameters = contentOf("ReferenceParameters", "ReferenceProperties");
  const posing = parameters.find((each) => RESERVED_NAMESPACES.some((start) => namespaceOf(each).startsWith(start)));
  if (posing) throw badReference(tree, `the parameter <${posing.name.raw}> would pose as a header of the protocol`);
  const described = [...named("PortType"), ...named("ServiceName")].map((each) => withAttributes(each, around));
  const metadata = [...contentOf("Metadata"), ...described];
  return {
    address: addressAsRead(addresses[0]),
    ...parameters.length > 0 && { parameters },
    ...metadata.length > 0 && { metadata },
  };
}

/** An endpoint reference as an element: `wsa:EndpointReference`, unless `name` gives another as `{namespace}local`. */
export function writeReference(
  { address, parameters = [], metadata = [] }: EndpointReference,
  { name, version = "1.0" }: { name?: string; version?: AddressingVersion } = {},
): XmlElement {
  const wsa = NAMESPACES[version];
  const holding = (local: string, items: readonly XmlElement[]): XmlElement[] =>
    items.length === 0 ? [] : [element(`wsa:${local}`, { "xmlns:wsa": wsa }, items)];
  const children = [
    element("wsa:Address", { "xmlns:wsa": wsa }, [addressAsWritten(address, version)]),
    ...holding("ReferenceParameters", parameters),
    ...version === "1.0" ? holding("Metadata", metadata) : metadata,
  ];
  const { namespace, local } = parseExpandedName(name ?? `{${wsa}}EndpointReference`);
  if (namespace === "") return element(local, {}, children);
  const prefix = namespace === wsa ? "wsa" : "ref";
  return element(`${prefix}:${local}`, { [`xmlns:${prefix}`]: namespace }, children);
}

/** A reference to a contract's port, whose metadata names the port type, the service and the port. */
export function referenceTo(
  port: Port,
  { address = port.address, parameters = [] }: { address?: string; parameters?: readonly (XmlElement | string)[] } = {},
): EndpointReference {
  if (!address) throw new Fault("bad-reference", `The port ${port.name} has no address: give one`, { expose: false });
  const naming = (local: string, name: QualifiedName, attributes = {}): XmlElement => {
    const declarations = { "xmlns:wsam": METADATA_NAMESPACE, ...name.namespace && { "xmlns:named": name.namespace } };
    return element(`wsam:${local}`, { ...declarations, ...attributes }, [(name.namespace && "named:") + name.local]);
  };
  const metadata = port.portType ? [naming("InterfaceName", port.portType)] : [];
  if (port.service !== null) {
    const namespace = port.source.document.root.get("targetNamespace") ?? "";
    metadata.push(naming("ServiceName", { namespace, local: port.service }, { EndpointName: port.name }));
  }
  const trees = parameters.map((each) => typeof each === "string" ? parseXml(each).root : each);
  return { address, ...trees.length > 0 && { parameters: trees }, metadata };
}

/** The options that aim a client, or one call, at a reference: its address, and its parameters as headers. */
export function callOptionsFor(
  reference: EndpointReference,
  version: AddressingVersion = "1.0",
): { endpoint: string; headers: { $any: XmlElement[] } } {
  return { endpoint: reference.address, headers: { $any: parameterHeaders(reference, version) } };
}

export function parameterHeaders({ parameters = [] }: EndpointReference, version: AddressingVersion): XmlElement[] {
  if (version !== "1.0") return [...parameters];
  return parameters.map((parameter) => {
    const unmarked = Object.entries(parameter.attributes).filter(([name]) => !isMark(parameter, name));
    let prefix = "wsa";
    while ((parameter.attributes[`xmlns:${prefix}`] ?? NAMESPACES[version]) !== NAMESPACES[version]) prefix += "_";
    const mark = { [`xmlns:${prefix}`]: NAMESPACES[version], [`${prefix}:IsReferenceParameter`]: "true" };
    return { ...parameter, attributes: { ...Object.fromEntries(unmarked), ...mark } };
  });
}

export function isMarkedAsParameter(header: XmlElement): boolean {
  return Object.entries(header.attributes).some(([name, value]) => isMark(header, name) && /^(true|1)$/.test(value));
}

function isMark({ attributes }: XmlElement, attribute: string): boolean {
  const [prefix, local] = attribute.split(":");
  return local === "IsReferenceParameter" && attributes[`xmlns:${prefix}`] === NAMESPACES["1.0"];
}

function declarationsOf({ attributes }: XmlElement): Record<string, string> {
  return Object.fromEntries(Object.entries(attributes).filter(([name]) => /^xmlns(:|$)/.test(name)));
}

function withAttributes(tree: XmlElement, inherited: Record<string, string>): XmlElement {
  return { ...tree, attributes: { ...inherited, ...tree.attributes } };
}

function badReference(tree: XmlElement, problem: string): Fault {
  const name = expandedName({ namespace: namespaceOf(tree), local: tree.name.local });
  return new Fault("bad-reference", `Cannot use the endpoint reference ${name}: ${problem}`, { status: 400 });
}
