/** Puts policies into the bindings of a WSDL document. */
import { childElements, element, parseXml, stringifyXml, type XmlElement, type XmlNode } from "@castile/xml";
import { WSDL_NAMESPACE } from "@castile/xsd/internal";
import { WSP, WSU } from "../namespaces.ts";
import type { Assertions } from "./assertions.ts";

const SOAP_BINDING = /^http:\/\/schemas\.xmlsoap\.org\/wsdl\/soap(12)?\/$/;

/** The policies stand at the top and are referred to, as Metro and WCF write them. */
export function attachPolicies(wsdl: string, assertionsOf: (binding: string) => Assertions): string {
  const { root } = parseXml(wsdl, { maxDepth: Infinity, maxAttributes: Infinity });
  const policies: XmlElement[] = [];
  const referenceTo = (wantedId: string, assertions: readonly XmlElement[]): XmlElement[] => {
    if (assertions.length === 0) return [];
    let id = wantedId;
    while (wsdl.includes(id)) id += "_";
    policies.push(element("wsp:Policy", { "xmlns:wsp": WSP, "xmlns:wsu": WSU, "wsu:Id": id }, assertions));
    return [element("wsp:PolicyReference", { "xmlns:wsp": WSP, URI: `#${id}` })];
  };

  const attached = changing(root, "binding", (binding) => {
    if (!childElements(binding, "binding").some(({ name }) => SOAP_BINDING.test(name.uri ?? ""))) return binding;
    const name = binding.attributes.name?.trim();
    const assertions = assertionsOf(name);
    const own = referenceTo(`${name}Policy`, assertions.binding);
    const input = referenceTo(`${name}InputPolicy`, assertions.input);
    const output = referenceTo(`${name}OutputPolicy`, assertions.output);
    return changing(prepended(binding, own), "operation", (operation) => {
      const withInput = changing(operation, "input", (message) => prepended(message, input));
      return changing(withInput, "output", (message) => prepended(message, output));
    });
  });
  if (policies.length === 0) return wsdl;
  return `<?xml version="1.0" encoding="UTF-8"?>\n${stringifyXml(prepended(attached, policies))}\n`;
}

function changing(parent: XmlElement, local: string, change: (child: XmlElement) => XmlElement): XmlElement {
  return { ...parent, children: parent.children.map((child) => isWsdl(child, local) ? change(child) : child) };
}

/** WSDL's schema has extensions after the documentation, and before all else. */
function prepended(parent: XmlElement, added: readonly XmlElement[]): XmlElement {
  const at = parent.children.findIndex((child) => isWsdl(child, "documentation")) + 1;
  return { ...parent, children: parent.children.toSpliced(at, 0, ...added) };
}

function isWsdl(node: XmlNode, local: string): node is XmlElement {
  return node.type === "element" && node.name.local === local && node.name.uri === WSDL_NAMESPACE;
}
