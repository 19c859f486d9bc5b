import { requireDefinitions } from "@castile/apigee/internal";
import { Contract, type Port, type PortOperation } from "@castile/wsdl";
import type { XmlElement } from "@castile/xml";
import { XsdError } from "@castile/xsd";
import { linkedDocuments } from "@castile/xsd/internal";
import { routeCondition } from "./conditions.ts";
import { type ConditionalFlow, type Design, policy } from "./design.ts";
import { quoted, tag } from "./markup.ts";
import { badField, type ProxySpec, targetUrlOf } from "./spec.ts";
import { bridgePathOf, calledOperations, documentationOf } from "./wsdl_operations.ts";
import { collectWsdl } from "./wsdl_files.ts";

/** A policy that names the WSDL and some of its ports. */
type ContractPolicy = (type: string, name: string) => XmlElement;

export function fromWsdl(spec: ProxySpec): Design {
  const fileName = `${spec.name}.wsdl`;
  if (!/^\s*</.test(spec.document ?? "")) throw badField("document", "expected the text of a WSDL, which is XML");
  const { entry, resources } = blaming(
    "document",
    () => collectWsdl(fileName, spec.document ?? "", spec.imports ?? {}),
  );
  const contract = blaming("document", () => new Contract(entry));
  const port = blaming(spec.port ? "port" : "document", () => contract.port(spec.port));
  if (port.protocol === "http") throw badField("port", `${port.name} is an HTTP binding, and not a SOAP one`);

  const isRest = spec.from === "wsdl-as-rest";
  // One address often takes both SOAP 1.1 and SOAP 1.2.
  const isBeside = (other: Port): boolean =>
    other.protocol !== "http" && other.service === port.service && other.address === port.address;
  const ports = isRest || spec.port ? [port] : contract.ports.filter(isBeside);
  const operations = calledOperations(ports);
  requireImports(contract, operations);
  if (operations.length === 0) throw badField("document", `the port ${port.name} has no operation that can be called`);
  const unfit = operations.find(({ id }) => id.includes("\\"));
  if (unfit) throw badField("document", `the operation ${JSON.stringify(unfit.id)} has a backslash in its name`);

  const named: ContractPolicy = (type, name) =>
    policy(type, name, [
      tag("ResourceURL", `wsdl://${fileName}`),
      ...ports.map((each) => tag("Port", each.service === null ? each.name : `${each.service}.${each.name}`)),
    ]);
  return {
    targetUrl: targetUrlOf(spec, port.address),
    description: contract.services.find(({ name }) => name === port.service)?.documentation ?? entry.root.documentation,
    resources,
    ...isRest ? asRest(operations, named) : passThrough(operations, named),
  };
}

function passThrough(operations: readonly PortOperation[], named: ContractPolicy): Partial<Design> {
  return {
    // Tools fetch a contract's imports by the URLs that it gives them, which have no key.
    beforeKey: [{ policy: named("PublishWSDL", "Publish-WSDL") }],
    afterKey: [{ policy: named("SOAPOperation", "Find-Operation") }],
    flows: operations.map((operation) => flowOf(operation, `soap.operation = ${quoted(operation.id)}`)),
  };
}

function asRest(operations: readonly PortOperation[], named: ContractPolicy): Partial<Design> {
  return {
    converter: named("SOAPBridge", "JSON-To-SOAP"),
    flows: operations.map((operation) => flowOf(operation, routeCondition(["POST"], bridgePathOf(operation)))),
  };
}

function flowOf(operation: PortOperation, condition: string): ConditionalFlow {
  return { name: operation.id, description: documentationOf(operation), condition };
}

/** Contracts point at schemas on the web that they never use, so a missing one counts only if an operation needs it. */
function requireImports(contract: Contract, operations: readonly PortOperation[]): void {
  const links = linkedDocuments(contract.document).flatMap(({ links }) => [...links.values()]);
  const missing = links.find((target) => typeof target === "string");
  if (missing === undefined) return;
  if (operations.length === 0) throw badField("imports", missing);
  for (const operation of operations) {
    try {
      requireDefinitions([operation.input, operation.output].flatMap((message) => message?.body ?? []));
    } catch (error) {
      if (!(error instanceof XsdError)) throw error;
      if (error.code === "not-loaded") throw badField("imports", error.message, error);
    }
  }
}

function blaming<T>(field: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof XsdError ? badField(field, error.message, error) : error;
  }
}
