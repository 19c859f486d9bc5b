/** The profile's sections 4.6 and 4.7, on bindings, and what 4.4 says of the parts that they bind. */
import { XsdError } from "@castile/xsd";
import { expandedName, type SourceNode } from "@castile/xsd/internal";
import { attempt } from "../attempt.ts";
import { BINDING_NAMESPACES, MIME_NAMESPACE, protocolOf } from "../namespaces.ts";
import { protocolIn } from "../port.ts";
import { descendantsOf, type Description, isAbsoluteUri, nameOf, repeats } from "./description.ts";

const HTTP_TRANSPORT = "http://schemas.xmlsoap.org/soap/http";

/** An operation of a SOAP binding. */
interface Bound {
  readonly node: SourceNode;
  readonly abstract: SourceNode | undefined;
  readonly style: string;
  /** The namespace of the binding's extension elements. */
  readonly soap: string;
}

export function checkBindings(description: Description): void {
  for (const binding of description.all("binding")) checkBinding(description, binding);
  const addresses = description.all("service").flatMap((service) => service.all("port"))
    .flatMap((port) => port.all("address", BINDING_NAMESPACES.soap11));
  for (const [again] of repeats(addresses, (address) => address.get("location"))) {
    description.report("R2711", again, `Another port already has the address ${again.get("location")}`);
  }
  for (const address of addresses.filter((each) => each.get("location") === undefined)) {
    description.report("R2029", address, '<address> needs the attribute "location"');
  }
}

function checkBinding(description: Description, binding: SourceNode): void {
  const { report } = description;
  const protocol = protocolIn(binding);
  if (protocol !== "soap11") {
    const kind = protocol === "soap12" ? "a SOAP 1.2 binding" : protocol === "http" ? "an HTTP binding" : "not SOAP";
    report("R2401", binding, `${nameOf(binding)} is ${kind}, and the profile has only SOAP 1.1`);
  }
  if (protocol === undefined || protocol === "http") return;
  const soap = BINDING_NAMESPACES[protocol];
  const settings = binding.first("binding", soap) as SourceNode;
  const transport = settings.get("transport");
  if (transport === undefined) report("R2701", settings, `${nameOf(binding)} names no transport`);
  else if (transport !== HTTP_TRANSPORT) {
    report("R2702", settings, `The transport is "${transport}", not "${HTTP_TRANSPORT}"`);
  }

  const abstracts = matchOperations(description, binding);
  const operations = binding.all("operation").map((node): Bound => {
    const style = node.first("operation", soap)?.get("style") ?? settings.get("style") ?? "document";
    return { node, abstract: abstracts.get(node), style, soap };
  });
  const odd = operations.find(({ style }) => style !== operations[0].style);
  if (odd) {
    report(
      "R2705",
      odd.node,
      `${nameOf(odd.node)} has ${odd.style} style, but ${nameOf(operations[0].node)} has ${operations[0].style}`,
    );
  } else if (!operations.every(isLiteral)) {
    report("R2705", binding, `${nameOf(binding)} is neither rpc-literal nor document-literal`);
  }

  for (const node of descendantsOf(binding)) {
    if (node.namespace === soap && !["document", "rpc", undefined].includes(node.get("style"))) {
      report("R2029", node, `The style is "${node.get("style")}", not "document" or "rpc"`);
    }
  }
  for (const operation of operations) checkOperation(description, operation);
  for (const [again, first] of repeats(operations, (operation) => signatureOf(description, operation))) {
    const message = `Requests for ${nameOf(again.node)} and ${nameOf(first.node)} have the same element in their body`;
    report("R2710", again.node, message);
  }
}

/** The port type's operation for each of the binding's. Overloaded ones are paired in order. */
function matchOperations(description: Description, binding: SourceNode): Map<SourceNode, SourceNode> {
  const matched = new Map<SourceNode, SourceNode>();
  const portType = description.lookUp(binding, "type", "portType");
  if (portType instanceof XsdError) return matched;
  const waiting = new Map<string, SourceNode[]>();
  for (const node of portType.all("operation")) waiting.set(nameOf(node), [...waiting.get(nameOf(node)) ?? [], node]);
  for (const node of binding.all("operation")) {
    const abstract = waiting.get(nameOf(node))?.shift();
    if (abstract) matched.set(node, abstract);
    else description.report("R2718", node, `The port type ${nameOf(portType)} has no operation ${nameOf(node)}`);
  }
  for (const node of [...waiting.values()].flat()) {
    description.report("R2718", binding, `${nameOf(binding)} does not bind the operation ${nameOf(node)}`);
  }
  return matched;
}

function extensionsIn(holder: SourceNode | undefined, soap: string, ...locals: string[]): SourceNode[] {
  return (holder ? descendantsOf(holder) : []).filter(({ namespace, local }) =>
    namespace === soap && locals.includes(local)
  );
}

function isLiteral({ node, soap }: Bound): boolean {
  return extensionsIn(node, soap, "body").every((body) => (body.get("use") ?? "literal") === "literal");
}

function checkOperation(description: Description, operation: Bound): void {
  const { report } = description;
  const { node, abstract, style, soap } = operation;
  for (const extension of extensionsIn(node, soap, "body", "header", "headerfault", "fault")) {
    const { local } = extension;
    const use = extension.get("use") ?? "literal";
    if (use !== "literal") {
      report("R2706", extension, `The ${local} of ${nameOf(node)} has use="${use}", not "literal"`);
    }
    if (use !== "literal" && local === "fault") report("R2723", extension, `A fault's use must be "literal" or absent`);
    if (local.startsWith("header")) checkHeader(description, extension);
    if (!isLiteral(operation)) continue;
    const namespace = extension.get("namespace");
    if (style === "rpc" && local === "body") {
      if (!isAbsoluteUri(namespace ?? "")) {
        report("R2717", extension, "An rpc-literal body needs a namespace that is an absolute URI");
      }
    } else if (namespace !== undefined) {
      report(
        style === "rpc" ? "R2726" : "R2716",
        extension,
        `In ${style}-literal, a ${local} may not have a namespace`,
      );
    }
  }
  for (const way of ["input", "output"]) {
    const bound = node.first(way);
    if (abstract && !bound !== !abstract.first(way)) {
      report("R2718", node, `${nameOf(node)} has an ${way} in the ${bound ? "binding" : "port type"} alone`);
    }
    const parts = description.partsOf(abstract?.first(way));
    if (bound && parts) checkBody(description, operation, bound, parts);
  }
  checkFaults(description, operation);
}

function bodyPartsOf(body: SourceNode | undefined, parts: readonly SourceNode[]): readonly SourceNode[] {
  const listed = body ? body.words("parts") : [];
  return listed ? parts.filter((part) => listed.includes(nameOf(part))) : parts;
}

function checkBody(description: Description, operation: Bound, bound: SourceNode, parts: readonly SourceNode[]): void {
  const { report } = description;
  const [body] = extensionsIn(bound, operation.soap, "body");
  const inBody = bodyPartsOf(body, parts);
  const elsewhere = descendantsOf(bound).filter(({ namespace }) =>
    namespace === MIME_NAMESPACE || protocolOf(namespace)
  );
  for (const part of parts) {
    if (inBody.includes(part) || elsewhere.some((node) => node.get("part") === nameOf(part))) continue;
    report("R2209", bound, `The part ${nameOf(part)} is bound to nothing`);
  }
  const listed = body?.words("parts");
  for (const name of listed?.filter((each) => !parts.some((part) => nameOf(part) === each)) ?? []) {
    report("WSDL", body, `The message has no part ${name}`);
  }
  if (!body || !isLiteral(operation)) return;

  const isRpc = operation.style === "rpc";
  if (!isRpc && (listed ?? parts).length > 1) {
    const names = (listed ?? parts.map(nameOf)).join(", ");
    const message = `A document-literal body has one part at most, and this has ${names}`;
    report(listed ? "R2201" : "R2210", body, message);
  }
  for (const part of inBody) {
    if (part.get(isRpc ? "type" : "element") !== undefined) continue;
    const needed = isRpc
      ? "a type, since it is in an rpc-literal body"
      : "an element, since it is in a document-literal body";
    report(isRpc ? "R2203" : "R2204", part, `The part ${nameOf(part)} needs ${needed}`);
  }
}

function checkHeader(description: Description, header: SourceNode): void {
  const { report } = description;
  const name = header.get("part");
  if (header.get("parts") !== undefined) report("R2749", header, `A ${header.local} takes "part", not "parts"`);
  if (header.get("message") === undefined) report("R2029", header, `<${header.local}> needs the attribute "message"`);
  if (!name || /\s/.test(name)) return report("R2720", header, `A ${header.local} needs "part", with one name in it`);
  const parts = description.partsOf(header);
  const part = parts?.find((each) => nameOf(each) === name);
  if (parts && !part) report("WSDL", header, `The message has no part ${name}`);
  if (part) checkIsElement(description, part, header.local);
}

function checkFaults(description: Description, { node, abstract, soap }: Bound): void {
  const { report } = description;
  const declared = abstract?.all("fault");
  for (const fault of node.all("fault")) {
    const extension = fault.first("fault", soap);
    const name = extension?.get("name");
    if (extension && name === undefined) report("R2721", extension, `The SOAP fault for ${nameOf(fault)} has no name`);
    else if (extension && name !== fault.get("name")) {
      report("R2754", extension, `The SOAP fault is called ${name}, but its parent ${nameOf(fault)}`);
    }
    const counterpart = declared?.find((each) => nameOf(each) === nameOf(fault));
    if (declared && !counterpart) {
      report("WSDL", fault, `The port type's ${nameOf(node)} has no fault ${nameOf(fault)}`);
    }
    for (const part of description.partsOf(counterpart) ?? []) checkIsElement(description, part, "fault");
  }
  for (
    const fault of declared?.filter((each) => !node.all("fault").some((bound) => nameOf(bound) === nameOf(each))) ?? []
  ) {
    report("R2740", node, `The fault ${nameOf(fault)} of ${nameOf(node)} is not bound`);
  }
}

function checkIsElement({ report }: Description, part: SourceNode, role: string): void {
  if (part.get("element") === undefined) {
    report("R2205", part, `The part ${nameOf(part)} needs an element, since it is a ${role}`);
  }
}

/** The name of the first element in a request's body, or nothing if that cannot be known. */
function signatureOf(description: Description, { node, abstract, style, soap }: Bound): string | undefined {
  const [body] = extensionsIn(node.first("input"), soap, "body");
  const parts = description.partsOf(abstract?.first("input"));
  if (!parts) return undefined;
  if (style === "rpc") return expandedName({ namespace: body?.get("namespace") ?? "", local: nameOf(node) });
  const [part] = bodyPartsOf(body, parts);
  if (!part) return "an empty body";
  const name = attempt(() => part.resolve(part.require("element")));
  return name instanceof XsdError ? undefined : expandedName(name);
}
