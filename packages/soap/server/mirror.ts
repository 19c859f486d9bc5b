import { Fault } from "@castile/kernel";
import { type Contract, type PortOperation, unpackWsdl } from "@castile/wsdl";
import { childElements, parseXml, stringifyXml, type XmlElement, type XmlNode } from "@castile/xml";
import { XsdError } from "@castile/xsd";
import { WSDL_NAMESPACE } from "@castile/xsd/internal";

const OPPOSITES = new Map([["input", "output"], ["output", "input"]]);

/**
 * The contract as a subscriber sees it: only the operations that the server begins, turned round. A notification is
 * then one-way and a solicit-response is request-response, which the ordinary client and server can carry out.
 */
export function mirrorOf(contract: Contract): Contract {
  if (!contract.ports.some(({ operations }) => operations.some(isBegunByServer))) {
    const message = "Cannot start: the contract has no notification or solicit-response operation";
    throw new Fault("bad-setup", message, { expose: false });
  }
  const packed = contract.pack();
  const documents = packed.documents.map((document) => {
    const { root } = parseXml(document.text, { allowDoctype: true, maxDepth: Infinity, maxAttributes: Infinity });
    if (root.name.uri !== WSDL_NAMESPACE) return document;
    const namespace = root.attributes.targetNamespace?.trim() ?? "";
    const children = root.children.map((node) => node.type === "element" ? mirrored(node, namespace, contract) : node);
    return { ...document, text: stringifyXml({ ...root, children }) };
  });
  return unpackWsdl({ ...packed, documents });
}

export function isBegunByServer(operation: PortOperation | undefined): boolean {
  try {
    return operation?.pattern === "notification" || operation?.pattern === "solicit-response";
  } catch (error) {
    // The port type lacks it.
    if (error instanceof XsdError) return false;
    throw error;
  }
}

function mirrored(definition: XmlElement, namespace: string, contract: Contract): XmlElement {
  if (isWsdl(definition, "portType")) {
    return keeping(definition, (operation) => {
      return childElements(operation).find(({ name }) => OPPOSITES.has(name.local))?.name.local === "output";
    });
  }
  if (!isWsdl(definition, "binding")) return definition;
  // A binding may list an operation's messages in either order, so only the port type knows who begins.
  const name = definition.attributes.name?.trim();
  const port = contract.ports.find(({ binding }) => binding?.local === name && binding.namespace === namespace);
  return keeping(definition, (_, index) => isBegunByServer(port?.operations[index]));
}

function keeping(parent: XmlElement, isKept: (operation: XmlElement, index: number) => boolean): XmlElement {
  let index = 0;
  const children = parent.children.flatMap((node): XmlNode[] => {
    if (node.type !== "element" || !isWsdl(node, "operation")) return [node];
    return isKept(node, index++) ? [{ ...node, children: node.children.map(turnedRound) }] : [];
  });
  return { ...parent, children };
}

function turnedRound(node: XmlNode): XmlNode {
  if (node.type !== "element" || node.name.uri !== WSDL_NAMESPACE) return node;
  const local = OPPOSITES.get(node.name.local);
  if (!local) return node;
  return { ...node, name: { ...node.name, local, raw: node.name.prefix ? `${node.name.prefix}:${local}` : local } };
}

function isWsdl({ name }: XmlElement, local: string): boolean {
  return name.uri === WSDL_NAMESPACE && name.local === local;
}
