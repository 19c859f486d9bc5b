/** SOAP faults as problem details. */
import { Fault } from "@castile/kernel";
import type { SoapFault } from "@castile/soap";
import type { PortOperation } from "@castile/wsdl";
import { stringifyXml, type XmlElement } from "@castile/xml";
import { expandedName, parseExpandedName } from "@castile/xsd/internal";
import { convertElement } from "./convert.ts";
import { type BridgeOptions, mistake } from "./options.ts";

/** These blame the envelope or its headers, which are the bridge's doing and not its caller's. */
const ABOUT_THE_ENVELOPE = /^(MustUnderstand|VersionMismatch|DataEncodingUnknown)(\.|$)/;

export function checkFaultStatuses({ faults = {} }: BridgeOptions): void {
  for (const [name, status] of Object.entries(faults)) {
    if (!(status >= 400 && status <= 599)) throw mistake(`the fault ${name} is mapped to ${status}, which is no error`);
  }
}

/** A fault that the service answered with. */
export function relayedFault(fault: SoapFault, options: BridgeOptions): Fault {
  const blamesCaller = fault.isClientFault && !ABOUT_THE_ENVELOPE.test(parseExpandedName(fault.code).local);
  return asProblem(fault, fault, blamesCaller ? 400 : 502, options);
}

/** A fault that a handler or a plugin threw, whose detail is not yet in its JSON form. */
export function thrownFault(fault: SoapFault, operation: PortOperation | undefined, options: BridgeOptions): Fault {
  if (fault.declared === undefined) {
    const trees = (fault.detail as { $any?: (XmlElement | string)[] } | undefined)?.$any;
    const detail = trees && { $any: trees.map((tree) => typeof tree === "string" ? tree : stringifyXml(tree)) };
    return asProblem(fault, { declared: undefined, detail }, fault.status, options);
  }
  const found = operation?.faults.find(({ name, detail }) =>
    fault.is(name) || fault.is(expandedName(detail.element.name))
  );
  if (!operation || !found) throw new Error(`${operation?.id} declares no fault "${fault.declared}"`, { cause: fault });
  const detail = convertElement(operation.port.schemas, found.detail.element, fault.detail, "json");
  return asProblem(fault, { declared: found.name, detail }, fault.status, options);
}

function asProblem(
  cause: SoapFault,
  { declared, detail }: Pick<SoapFault, "declared" | "detail">,
  usualStatus: number,
  { faults = {} }: BridgeOptions,
): Fault {
  const { code, subcodes, reason } = cause;
  const codes = [code, ...subcodes].reverse().flatMap((each) => [each, parseExpandedName(each).local]);
  const listed = [declared, ...codes].find((name) => name !== undefined && Object.hasOwn(faults, name));
  const status = listed === undefined ? usualStatus : faults[listed];
  return new Fault(code, reason, { status, detail: { fault: { code, subcodes, reason, declared, detail } }, cause });
}
