import type { Contract, Port, PortOperation } from "@castile/wsdl";
import type { Message } from "@castile/wsdl/internal";
import { describePolicy, type Requirements } from "@castile/ws-policy/read";
import { XsdError } from "@castile/xsd";
import { describeType, type Element, layoutOf } from "@castile/xsd/internal";
import type { Run } from "../command.ts";
import { openContract } from "../input.ts";
import { print, printJson } from "../output.ts";
import { readablePolicyOf } from "../policy_reading.ts";

const PROTOCOLS = { soap11: "SOAP 1.1", soap12: "SOAP 1.2", http: "HTTP" };

export const run: Run = async ([wsdl], flags) => {
  const contract = await openContract(wsdl, flags);
  if (flags.json) return printJson(outline(contract));
  for (const { name, ports } of contract.services) {
    print(`${name === null ? "Bindings with no port" : `Service ${name}`}\n${ports.map(describePort).join("")}`);
  }
};

function outline({ services }: Contract): unknown {
  return { services: services.map(({ name, ports }) => ({ name, ports: ports.map(outlinePort) })) };
}

function outlinePort(port: Port): unknown {
  const { name, address = null, protocol } = port;
  const policy = readablePolicyOf(port);
  const operations = port.operations.map((operation) => {
    const { name, id } = operation;
    return { name, id: id === name ? undefined : id, policy: ifItAdds(readablePolicyOf(operation), policy) };
  });
  return { name, address, protocol, policy: ifItAdds(policy, []), operations };
}

function ifItAdds(policy: Requirements[], beyond: Requirements[]): Requirements[] | undefined {
  return describePolicy(policy, beyond) === "" ? undefined : policy;
}

function describePort(port: Port): string {
  const { name, protocol, address, operations } = port;
  const policy = readablePolicyOf(port);
  const noted = (words: string, indent: string): string => words && `${indent}Policy: ${words}\n`;
  return [
    `  Port ${name} (${PROTOCOLS[protocol]})${address === undefined ? "" : ` at ${address}`}\n`,
    noted(describePolicy(policy), "    "),
    ...operations.flatMap((operation) => [
      `    ${protocol === "http" ? operation.id : signature(operation)}\n`,
      noted(describePolicy(readablePolicyOf(operation), policy), "      "),
    ]),
  ].join("");
}

function signature(operation: PortOperation): string {
  try {
    const { id, input, output, faults, pattern } = operation;
    const headers = input?.headers.map(({ name }) => name) ?? [];
    return [
      `${id}(${input ? members(input) : ""})`,
      output ? `-> (${members(output)})` : "",
      pattern === "request-response" ? "" : `[${pattern}]`,
      headers.length > 0 ? `[headers: ${headers.join(", ")}]` : "",
      faults.length > 0 ? `[faults: ${faults.map(({ name }) => name).join(", ")}]` : "",
    ].filter((piece) => piece !== "").join(" ");
  } catch (error) {
    if (!(error instanceof XsdError)) throw error;
    return `${operation.id} [cannot be used: ${error.message}]`;
  }
}

/** The top level of a message's value, with each type by its name. */
function members({ body: { type } }: Message): string {
  if (type.kind === "simple" || type.array || type.textType || type.isMixed) return describeType(type);
  const { fields, attributes } = layoutOf(type);
  return [
    ...fields.map(({ key, min, isArray, element }) =>
      `${key}${min === 0 ? "?" : ""}: ${typeName(element)}${isArray ? "[]" : ""}`
    ),
    ...attributes.map(({ key, attribute }) =>
      `${key}${attribute.isRequired ? "" : "?"}: ${describeType(attribute.type)}`
    ),
  ].join(", ");
}

function typeName(element: Element | undefined): string {
  if (!element) return "XML";
  return element.type.kind === "complex" && !element.type.name ? "{...}" : describeType(element.type);
}
