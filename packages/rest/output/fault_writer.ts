/** Faults as problem details, in JSON or in the XML of RFC 9457's appendix. */
import { type Call, Fault, fromResponse, type Reply } from "@castile/kernel";
import { escapeText } from "@castile/xml";
import type { Format } from "../formats/format.ts";
import { stringifyJson } from "../formats/json.ts";
import { elementName, XML_DECLARATION } from "../formats/xml.ts";
import { parseAccept, remembering } from "../media.ts";
import { problemOf, statusCode } from "../problem.ts";

/** A failure that a Hono app has already written a response for. As a fault, it still rolls back. */
export class AnsweredFault extends Fault {
  constructor(readonly response: Response, cause: Error) {
    super(statusCode(response.status), cause.message, { status: response.status, cause });
  }
}

// deno-lint-ignore no-control-regex -- XML forbids exactly these.
const NOT_IN_XML = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g;

const prefersXml = remembering((accept) => {
  const ranges = parseAccept(accept);
  const best = (pattern: RegExp): number =>
    ranges.reduce((most, { essence, quality }) => pattern.test(essence) ? Math.max(most, quality) : most, 0);
  // A browser lists XML too, but shows JSON better.
  return best(/[/+]xml$/) > best(/[/+]json$|^text\/html$/);
});

export function faultWriter(formats: readonly Format[]): (fault: Fault, call: Call) => Reply {
  const speaksXml = formats.some(({ mediaType }) => mediaType.endsWith("xml"));
  return (fault, call) => {
    if (fault instanceof AnsweredFault) return fromResponse(fault.response);
    const { status } = fault;
    const text = stringifyJson(problemOf(fault));
    const vary = [fault.headers.vary ?? [], "Accept"].flat().join(", ");
    if (!speaksXml || !prefersXml(call.header("accept") ?? "")) {
      return { status, headers: { "content-type": "application/problem+json", vary }, body: text };
    }
    const body = `${XML_DECLARATION}<problem xmlns="urn:ietf:rfc:7807">${problemXml(JSON.parse(text))}</problem>`;
    return { status, headers: { "content-type": "application/problem+xml", vary }, body };
  };
}

/** An error may quote any character, and must still go out. */
function problemXml(value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => `<i>${problemXml(item)}</i>`).join("");
  if (typeof value !== "object") return escapeText(String(value).toWellFormed().replace(NOT_IN_XML, "\ufffd"));
  return Object.entries(value ?? {}).map(([field, member]) => {
    const name = elementName(field);
    return `<${name}>${problemXml(member)}</${name}>`;
  }).join("");
}
