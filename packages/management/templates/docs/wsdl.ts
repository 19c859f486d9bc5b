import type { Bundle } from "@castile/apigee";
import { type ConfigElement, readLinked, readOpenApi, resourceAt } from "@castile/apigee/internal";
import { bridgeOpenApi } from "@castile/bridge";
import { Body } from "@castile/kernel";
import { encodeMessage, sampleMessage } from "@castile/soap";
import { quoted } from "@castile/soap/internal";
import { Contract, type Port, type PortOperation } from "@castile/wsdl";
import { parseXml, stringifyXml } from "@castile/xml";
import { XsdError } from "@castile/xsd";
import { sampleOf } from "@castile/xsd/internal";
import { bridgePathOf, calledOperations, documentationOf } from "../wsdl_operations.ts";
import { fromApiDocument } from "./openapi.ts";
import type { OperationDocs } from "./types.ts";

type Payload = Pick<OperationDocs, "headers" | "body">;

/** The operations of the WSDL that a policy names, each with an envelope. */
export async function fromSoap(policy: ConfigElement, bundle: Bundle): Promise<OperationDocs[]> {
  const { ports } = contractOf(policy, bundle);
  return await Array.fromAsync(calledOperations(ports), (operation) => docsOf(operation, "", envelopeFor));
}

/** The operations that a SOAPBridge offers, each with its JSON. */
export async function fromBridge(policy: ConfigElement, bundle: Bundle): Promise<OperationDocs[]> {
  const { contract, ports } = contractOf(policy, bundle);
  const routes = new Map(policy.children("Route").map((route) => [route.requiredAttribute("operation"), route.text()]));
  // A whole contract's document takes seconds to make, so only the operations that have parameters go by way of one.
  const options = {
    port: policy.childText("Port"),
    routes: Object.fromEntries(routes),
    operations: [...routes.keys()],
  };
  const text = (): string => JSON.stringify(bridgeOpenApi(contract, options));
  const routed = routes.size === 0 ? [] : fromApiDocument(readOpenApi({ file: policy.file, text }));
  const others = calledOperations(ports).filter(({ id }) => !routes.has(id));
  return [...routed, ...await Array.fromAsync(others, (each) => docsOf(each, bridgePathOf(each), jsonFor))];
}

function contractOf(policy: ConfigElement, bundle: Bundle): { contract: Contract; ports: Port[] } {
  const contract = new Contract(readLinked(policy.requiredText("ResourceURL"), (url) => resourceAt(bundle, url)));
  const ports = policy.children("Port").map((element) => contract.port(element.text()));
  return { contract, ports: ports.length > 0 ? ports : [contract.port()] };
}

async function docsOf(
  operation: PortOperation,
  path: string,
  sample: (operation: PortOperation) => Payload | Promise<Payload>,
): Promise<OperationDocs> {
  const description = documentationOf(operation) ?? "";
  const docs = { name: operation.id, description, method: "POST", path, parameters: [] };
  try {
    return { ...docs, ...await sample(operation) };
  } catch (error) {
    if (!(error instanceof XsdError)) throw error;
    return { ...docs, description: `${description}\n\nThere is no sample. ${error.message}`.trim(), headers: {} };
  }
}

function jsonFor(operation: PortOperation): Payload {
  const body = JSON.stringify(sampleMessage(operation, "input", { json: true }), null, 2);
  return { headers: { "content-type": "application/json" }, body };
}

async function envelopeFor(operation: PortOperation): Promise<Payload> {
  const { port, input, action } = operation;
  const headers = Object.fromEntries(
    input?.headers.map(({ name, element }) => [name, sampleOf(port.schemas, element)]) ?? [],
  );
  const { contentType, body } = encodeMessage(operation, "input", sampleMessage(operation, "input"), { headers });
  return {
    headers: { "content-type": contentType, ...port.protocol === "soap11" && { soapaction: quoted(action) } },
    body: typeof body === "string"
      ? stringifyXml(parseXml(body).root, { indent: "  " })
      : new TextDecoder().decode(await new Body(body).bytes()),
  };
}
