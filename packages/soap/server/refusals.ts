/** What every SOAP endpoint refuses, whether it decodes its messages or not. */
import { type Call, Fault } from "@castile/kernel";
import { escapeAttribute, readTree, textOf } from "@castile/xml";
import { parseExpandedName, type QualifiedName } from "@castile/xsd/internal";
import { badMessage, SoapFault } from "../fault.ts";
import type { HeaderBlock } from "../message/envelope.ts";
import { type MediaType, parseMediaType } from "../mime/media_type.ts";
import { SOAP_11, SOAP_12, type SoapVersion } from "../version.ts";

const MEDIA_TYPES = new Set(["", "text/xml", "application/soap+xml", "application/xml", "multipart/related"]);

/** The media type of a call that is a POST of a SOAP message to this very mount. */
export function checkRequest(call: Call, mount: string, publishes: boolean): MediaType {
  if (call.path !== mount && segmentsIn(call.path) !== segmentsIn(mount)) {
    throw new Fault("not-found", `Nothing is served at ${call.path}`, { status: 404 });
  }
  if (call.method !== "POST") {
    const message = `POST a SOAP message here${publishes ? ", or GET ?wsdl for the contract" : ""}`;
    throw new Fault("method-not-allowed", message, { status: 405, headers: { allow: "POST" } });
  }
  const mediaType = parseMediaType(call.header("content-type") ?? "");
  if (MEDIA_TYPES.has(mediaType.essence)) return mediaType;
  const problem = `Expected the Content-Type text/xml or application/soap+xml, got ${mediaType.essence}`;
  throw new Fault("unsupported-media-type", problem, { status: 415 });
}

/** `known` holds names as `{namespace}local`. */
export function checkUnderstood(blocks: readonly HeaderBlock[], known: readonly string[], version: SoapVersion): void {
  const unknown = blocks.filter(({ name, mustUnderstand }) => mustUnderstand && !known.includes(name));
  if (unknown.length === 0) return;
  const listed = [...new Set(unknown.map(({ name }) => name))].slice(0, 20);
  const notices = listed.map(parseExpandedName).map((name) => notice("NotUnderstood", name));
  throw new SoapFault(`The header ${listed.join(" and ")} must be understood, and this service does not know it`, {
    code: `{${SOAP_11.namespace}}MustUnderstand`,
    soapHeaders: version === SOAP_12 ? { $any: notices } : {},
  });
}

/** The text of a header that may come only once. Asking for it adds it to those that are `understood`. */
export function headerText(blocks: readonly HeaderBlock[], name: string, understood: string[]): string | undefined {
  const [block, another] = blocks.filter((each) => each.name === name);
  if (!block) return undefined;
  if (another) throw badMessage(`Expected the header ${name} once, got it twice`);
  understood.push(name);
  return textOf(readTree(block.open())).trim();
}

export function versionMismatch(reason: string, supported: Iterable<SoapVersion>): SoapFault {
  const notices = Array.from(
    supported,
    ({ namespace }) => notice("SupportedEnvelope", { namespace, local: "Envelope" }),
  );
  return new SoapFault(reason, {
    code: `{${SOAP_11.namespace}}VersionMismatch`,
    soapHeaders: { $any: [`<Upgrade xmlns="${SOAP_12.namespace}">${notices.join("")}</Upgrade>`] },
  });
}

/** The caller's version where that is known, but a service that has only SOAP 1.1 knows no other. */
export function versionToAnswer(
  call: Call,
  sent: SoapVersion | undefined,
  supported: { has(version: SoapVersion): boolean },
): SoapVersion {
  if (!supported.has(SOAP_12)) return SOAP_11;
  const saysSoap12 = call.header("content-type")?.includes(SOAP_12.mediaType);
  return sent ?? (saysSoap12 || !supported.has(SOAP_11) ? SOAP_12 : SOAP_11);
}

/** One of SOAP 1.2's elements that point at a name. */
function notice(tag: string, { namespace, local }: QualifiedName): string {
  const name = namespace === ""
    ? `qname="${local}"`
    : `xmlns:named="${escapeAttribute(namespace)}" qname="named:${local}"`;
  return `<env:${tag} xmlns:env="${SOAP_12.namespace}" ${name}/>`;
}

function segmentsIn(path: string): number {
  return path.split("/").filter((segment) => segment !== "").length;
}
