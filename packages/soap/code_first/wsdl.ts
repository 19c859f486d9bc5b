/** Writes a service's description as WSDL 1.1. */
import type { PackedContract } from "@castile/wsdl";
import { element, stringifyXml, type XmlElement } from "@castile/xml";
import { SchemaWriter } from "@castile/xsd/internal";
import { WSDL_NAMESPACE } from "@castile/xsd/internal";
import type { ServiceDescription } from "./descriptions.ts";
import { checkKeys, checkName, mistake, type PlannedOperation, planOperations } from "./operations.ts";

const VERSIONS = {
  "1.1": { prefix: "soap", suffix: "Soap", namespace: "http://schemas.xmlsoap.org/wsdl/soap/" },
  "1.2": { prefix: "soap12", suffix: "Soap12", namespace: "http://schemas.xmlsoap.org/wsdl/soap12/" },
};
type Version = typeof VERSIONS["1.1"];

/** The WSDL comes first. */
export function writeWsdl(service: ServiceDescription): PackedContract {
  const { name, namespace, soap = ["1.1"], address = encodeURI(`http://localhost:8080/${name}`.toLowerCase()) } =
    service;
  checkService({ ...service, soap, address });
  const versions = [...new Set(soap)].map((number) => VERSIONS[number]);
  const schemas = new SchemaWriter(namespace);
  const operations = planOperations(service, schemas);
  const { schemas: types, linked } = schemas.finish();

  const ports = versions.map(({ prefix, suffix }) =>
    element("wsdl:port", { name: name + suffix, binding: `tns:${name}${suffix}` }, [
      element(`${prefix}:address`, { location: address }),
    ])
  );
  const root = element("wsdl:definitions", {
    name,
    targetNamespace: namespace,
    "xmlns:wsdl": WSDL_NAMESPACE,
    ...Object.fromEntries(versions.map((version) => [`xmlns:${version.prefix}`, version.namespace])),
    ...schemas.declarations,
  }, [
    element("wsdl:types", {}, types),
    ...operations.flatMap(({ messages }) => messages).map(({ name, body, headers }) =>
      element("wsdl:message", { name }, [...body, ...headers].map((part) => element("wsdl:part", part)))
    ),
    ...faultMessages(operations),
    element("wsdl:portType", { name: `${name}PortType` }, operations.map(abstractOperation)),
    ...versions.map((version) => binding(service, operations, version)),
    element("wsdl:service", { name }, [...prose(service.documentation), ...ports]),
  ]);
  const links = Object.keys(linked).map((location, index) => [location, index + 1] as const);
  const imported = Object.entries(linked).map(([name, tree]) => ({ name, text: documentText(tree), links: [] }));
  return { format: 1, documents: [{ name: `${name}.wsdl`, text: documentText(root), links }, ...imported] };
}

function documentText(root: XmlElement): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${stringifyXml(root, { indent: "  " })}\n`;
}

function checkService(service: ServiceDescription & { soap: readonly string[]; address: string }): void {
  const { name, namespace, style = "document", soap, address } = service;
  checkName("a service", name);
  checkKeys(name, service, ["name", "namespace", "operations", "style", "soap", "address", "documentation"]);
  if (!URL.canParse(namespace)) throw mistake(name, `expected an absolute URI as its namespace, got "${namespace}"`);
  if (style !== "document" && style !== "rpc") throw mistake(name, `expected the style document or rpc, got ${style}`);
  if (soap.length === 0 || !soap.every((number) => Object.hasOwn(VERSIONS, number))) {
    throw mistake(name, `expected "1.1", "1.2" or both in soap, got ${JSON.stringify(soap)}`);
  }
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) {
    throw mistake(name, `expected an HTTP URL as its address, got "${address}"`);
  }
}

function faultMessages(operations: readonly PlannedOperation[]): XmlElement[] {
  const elements = new Map<string, string>();
  for (const fault of operations.flatMap(({ faults }) => faults)) {
    const earlier = elements.get(fault.name) ?? fault.element;
    if (earlier !== fault.element) throw mistake(`the fault ${fault.name}`, "two different faults have this name");
    elements.set(fault.name, fault.element);
  }
  return Array.from(
    elements,
    ([name, detail]) =>
      element("wsdl:message", { name: `${name}Fault` }, [element("wsdl:part", { name: "fault", element: detail })]),
  );
}

function abstractOperation({ name, documentation, messages, faults }: PlannedOperation): XmlElement {
  return element("wsdl:operation", { name }, [
    ...prose(documentation),
    ...messages.map((message) => element(`wsdl:${message.way}`, { message: `tns:${message.name}` })),
    ...faults.map((fault) => element("wsdl:fault", { name: fault.name, message: `tns:${fault.name}Fault` })),
  ]);
}

function binding(
  { name, namespace, style = "document" }: ServiceDescription,
  operations: readonly PlannedOperation[],
  { prefix, suffix }: Version,
): XmlElement {
  const literal = (local: string, attributes: Record<string, string>): XmlElement =>
    element(`${prefix}:${local}`, { ...attributes, use: "literal" });
  const bound = operations.map((operation) => {
    const messages = operation.messages.map(({ way, name, body, headers }) =>
      element(`wsdl:${way}`, {}, [
        literal("body", {
          ...headers.length > 0 && { parts: body.map((part) => part.name).join(" ") },
          ...style === "rpc" && { namespace },
        }),
        ...headers.map((header) => literal("header", { message: `tns:${name}`, part: header.name })),
      ])
    );
    return element("wsdl:operation", { name: operation.name }, [
      element(`${prefix}:operation`, { soapAction: operation.action }),
      ...messages,
      ...operation.faults.map(({ name }) => element("wsdl:fault", { name }, [literal("fault", { name })])),
    ]);
  });
  return element("wsdl:binding", { name: name + suffix, type: `tns:${name}PortType` }, [
    element(`${prefix}:binding`, { style, transport: "http://schemas.xmlsoap.org/soap/http" }),
    ...bound,
  ]);
}

function prose(documentation: string | undefined): XmlElement[] {
  return documentation ? [element("wsdl:documentation", {}, [documentation])] : [];
}
