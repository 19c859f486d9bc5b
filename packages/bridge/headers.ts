/** The SOAP headers that a bridge's owner sets. */
import { andThen, type Call, Fault, type Maybe } from "@castile/kernel";
import type { HeaderValues } from "@castile/soap";
import type { PortOperation } from "@castile/wsdl";
import type { Part } from "@castile/wsdl/internal";
import { parseXml, type XmlElement } from "@castile/xml";
import { didYouMean } from "@castile/xsd/internal";
import { convertElement } from "./convert.ts";
import type { Offer } from "./offers.ts";
import { type BridgeOptions, mistake } from "./options.ts";

/** Makes the function that gives a call's headers. Those that never change are checked here, at the start. */
export function headerSource(
  offers: readonly Offer[],
  { headers = {} }: BridgeOptions,
): (operation: PortOperation, call: Call) => Maybe<HeaderValues> {
  const known = new Set(["$any", ...offers.flatMap(({ operation }) => partsOf(operation).map(({ name }) => name))]);
  const applicable = (operation: PortOperation, all: HeaderValues): HeaderValues => {
    const stray = Object.keys(all).find((name) => !known.has(name));
    if (stray !== undefined) {
      const message = `No operation declares a header "${stray}".${didYouMean(stray, known)}`;
      throw new Fault("bad-setup", message, { expose: false });
    }
    const names = ["$any", ...partsOf(operation).map(({ name }) => name)];
    return Object.fromEntries(
      Object.entries(all).filter(([name, value]) => names.includes(name) && value !== undefined),
    );
  };
  if (typeof headers === "function") {
    return (operation, call) => andThen(headers(call), (all) => applicable(operation, all));
  }
  try {
    for (const { operation } of offers) asRead(operation, applicable(operation, headers));
  } catch (cause) {
    throw mistake(`a SOAP header is wrong. ${(cause as Error).message}`, cause);
  }
  return (operation) => applicable(operation, headers);
}

/** Headers in their JSON form, as a handler would get them over SOAP. */
export function asRead(
  operation: PortOperation,
  headers: HeaderValues,
): HeaderValues<Record<string, unknown>, XmlElement> {
  const declared = partsOf(operation)
    .filter(({ name }) => Object.hasOwn(headers, name))
    .map(({ name, element }) => [name, convertElement(operation.port.schemas, element, headers[name], "typescript")]);
  const $any = (headers.$any ?? []).map((tree) => typeof tree === "string" ? parseXml(tree).root : tree);
  return { ...Object.fromEntries(declared), ...$any.length > 0 && { $any } };
}

function partsOf(operation: PortOperation): readonly Part[] {
  return operation.input?.headers ?? [];
}
