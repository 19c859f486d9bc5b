/** Which action goes with a message, and how it travels in HTTP. */
import type { Call, Reply } from "@castile/kernel";
import { SoapFault } from "@castile/soap";
import { definitionOf } from "@castile/soap/extension";
import type { Message } from "@castile/wsdl/internal";
import { expandedName } from "@castile/xsd/internal";
import { type Dialect, isAddressingFault } from "./faults.ts";
import { receivedProperties } from "./properties.ts";
import { type AddressingVersion, NAMESPACES } from "./versions.ts";

const ACTION_PARAMETER = /;\s*action=("(\\.|[^"\\])*"|[^;]*)/i;

export function replyAction(call: Call): string {
  return definitionOf(call.operation)?.addressingAction("output") ?? `${call.get(receivedProperties)?.action}Response`;
}

export function faultAction(call: Call, { fault }: Reply, version: AddressingVersion): string {
  const definition = definitionOf(call.operation);
  const wanted = fault instanceof SoapFault ? fault.declared : undefined;
  const declared = wanted === undefined
    ? undefined
    : definition?.faults.find(({ name, detail }) => name === wanted || expandedName(detail.element.name) === wanted);
  if (definition && declared) return definition.addressingAction({ fault: declared.name });
  const isOwn = version === "2004/08" || isAddressingFault(fault, version);
  return `${NAMESPACES[version]}/${isOwn ? "fault" : "soap/fault"}`;
}

/** Makes the action in the HTTP headers the same as `wsa:Action`, since a receiver refuses any other. */
export function setHttpAction(headers: Headers, soap: Dialect["soap"], action: string): void {
  // HTTP cannot carry every IRI, and an empty action is always allowed.
  const fitting = /^[!#-[\]-~]*$/.test(action) ? action : "";
  if (soap === "1.1") return headers.set("soapaction", `"${fitting}"`);
  const type = headers.get("content-type") ?? "";
  if (/^multipart\//i.test(type)) return;
  const parameter = fitting === "" ? "" : `; action="${fitting}"`;
  headers.set("content-type", type.replace(ACTION_PARAMETER, "") + parameter);
}

/** The names of the headers that a contract declares for some messages. */
export function declaredHeaders(messages: readonly (Message | undefined)[]): Set<string> {
  return new Set(
    messages.flatMap((message) => message?.headers.map(({ element }) => expandedName(element.name)) ?? []),
  );
}
