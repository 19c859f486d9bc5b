/** The standard's names, and the reading and writing of its small elements. */
import { Fault } from "@castile/kernel";
import { childElements, element, stringifyXml, textOf, type XmlElement } from "@castile/xml";

export const WSRM = "http://docs.oasis-open.org/ws-rx/wsrm/200702";

export type SoapVersion = "1.1" | "1.2";

const ENVELOPES: Record<SoapVersion, { namespace: string; mediaType: string }> = {
  "1.1": { namespace: "http://schemas.xmlsoap.org/soap/envelope/", mediaType: "text/xml" },
  "1.2": { namespace: "http://www.w3.org/2003/05/soap-envelope", mediaType: "application/soap+xml" },
};
/** It becomes part of a key in the store. */
const LONGEST_IDENTIFIER = 256;
const DURATION = /^P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;
/** The shortest year and month, so that no sequence is counted on for longer than it lasts. */
const UNITS_MS = [365 * 86_400_000, 28 * 86_400_000, 86_400_000, 3_600_000, 60_000, 1_000];

export function rm(local: string, content: (XmlElement | string | undefined)[] = [], attributes = {}): XmlElement {
  return element(`wsrm:${local}`, { "xmlns:wsrm": WSRM, ...attributes }, content.filter((each) => each !== undefined));
}

export function identifier(id: string): XmlElement {
  return rm("Identifier", [id]);
}

export function envelope(soap: SoapVersion, payload?: XmlElement): { contentType: string; body: string } {
  const { namespace, mediaType } = ENVELOPES[soap];
  const body = `<soap:Body>${payload ? stringifyXml(payload) : ""}</soap:Body>`;
  return {
    contentType: `${mediaType}; charset=utf-8`,
    body: `<soap:Envelope xmlns:soap="${namespace}">${body}</soap:Envelope>`,
  };
}

export function childrenOf(parent: XmlElement, local: string): XmlElement[] {
  return childElements(parent, local).filter(({ name }) => name.uri === WSRM);
}

export function optionalChild(parent: XmlElement, local: string): XmlElement | undefined {
  const [found, another] = childrenOf(parent, local);
  if (another) throw invalid(`Expected wsrm:${local} once in wsrm:${parent.name.local}, got it twice`);
  return found;
}

export function child(parent: XmlElement, local: string): XmlElement {
  const found = optionalChild(parent, local);
  if (!found) throw invalid(`Expected wsrm:${local} in wsrm:${parent.name.local}, got none`);
  return found;
}

export function identifierIn(parent: XmlElement): string {
  const id = textOf(child(parent, "Identifier")).trim();
  if (id !== "" && id.length <= LONGEST_IDENTIFIER) return id;
  throw invalid(`Expected a wsrm:Identifier of 1 to ${LONGEST_IDENTIFIER} characters, got ${id.length}`);
}

/** One above 2^53 is not exact. */
export function numberFrom(text: string | undefined, place: string): number {
  if (/^\+?\d+$/.test(text?.trim() ?? "")) return Number(text);
  throw invalid(`Expected a whole number as ${place}, got ${JSON.stringify(text?.slice(0, 40) ?? "")}`);
}

/** `Infinity` where it is absent or zero, which both mean never. */
export function lifetimeMsIn(parent: XmlElement): number {
  const found = optionalChild(parent, "Expires");
  const text = found ? textOf(found).trim() : "PT0S";
  const parts = DURATION.exec(text);
  if (!parts) throw invalid(`Expected a duration like PT10M in wsrm:Expires, got ${JSON.stringify(text.slice(0, 40))}`);
  return UNITS_MS.reduce((sum, unit, index) => sum + unit * Number(parts[index + 1] ?? 0), 0) || Infinity;
}

export function expires(ms: number): XmlElement | undefined {
  return ms > Number.MAX_SAFE_INTEGER ? undefined : rm("Expires", [`PT${Math.max(Math.round(ms), 1) / 1000}S`]);
}

export function invalid(problem: string): Fault {
  return new Fault("invalid-message", problem, { status: 400 });
}
