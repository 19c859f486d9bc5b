import type { Fault } from "@castile/kernel";
import type { PortOperation } from "@castile/wsdl";
import { escapeAttribute, escapeText, type XmlElement } from "@castile/xml";
import { isLocalName } from "@castile/xml/internal";
import { XsdError } from "@castile/xsd";
import { didYouMean, expandedName, parseExpandedName, type QualifiedName } from "@castile/xsd/internal";
import { SoapFault } from "../fault.ts";
import { SOAP_11, SOAP_12, type SoapVersion, versionByNamespace } from "../version.ts";
import { type MessageWriter, treesText, type WrittenMessage } from "./write.ts";

/** The namespace in which the pipeline's own fault codes travel. */
const CASTILE_FAULTS = "urn:castile:fault";
/** Statuses that HTTP clients and proxies act on, so that a fault keeps them. */
const TRANSPORT_STATUSES = new Set([401, 403, 404, 405, 406, 413, 415, 429, 503]);

/** Any fault as an envelope, with the HTTP status that its version of SOAP asks for. */
export function writeFault(
  writer: MessageWriter,
  fault: Fault,
  operation?: PortOperation,
): WrittenMessage & { status: number } {
  const { version } = writer.settings;
  const [standard, ...own] = codesOf(fault, version);
  const soapFault = fault instanceof SoapFault ? fault as SoapFault : undefined;
  const headers = soapFault ? writer.headers(operation?.output?.headers ?? [], soapFault.soapHeaders) : "";
  const parts = { standard, own, reason: printable(fault.message), role: soapFault?.role };
  const content = version === SOAP_11
    ? soap11Content(
      writer.prefix,
      soapFault ? parts : { ...parts, own: [] },
      soapFault ? detailOf(writer, soapFault, operation) : codeDetail(fault),
    )
    : soap12Content(writer.prefix, parts, soapFault ? detailOf(writer, soapFault, operation) : "");
  const usual = version === SOAP_12 && standard === version.clientCode ? 400 : 500;
  return {
    ...writer.envelope(headers, `<${writer.prefix}:Fault>${content}</${writer.prefix}:Fault>`),
    status: TRANSPORT_STATUSES.has(fault.status) ? fault.status : usual,
  };
}

/** The local name of the standard code in this version, then the more exact ones. */
function codesOf(fault: Fault, version: SoapVersion): [string, ...QualifiedName[]] {
  const blame = fault.status < 500 ? version.clientCode : version.serverCode;
  if (!(fault instanceof SoapFault)) {
    return isLocalName(fault.code) ? [blame, { namespace: CASTILE_FAULTS, local: fault.code }] : [blame];
  }
  const [code, ...subcodes] = [fault.code, ...fault.subcodes].map(parseExpandedName);
  const invalid = [code, ...subcodes].find(({ local }) => !isLocalName(local));
  if (invalid) throw new XsdError("invalid", `Expected a fault code like "{namespace}local", got "${invalid.local}"`);
  const exact = version === SOAP_11 ? [] : subcodes;
  if (!versionByNamespace(code.namespace)) return [blame, code, ...exact];

  const [, head, tail] = /^([^.]*)(.*)$/.exec(code.local) as string[];
  if (head === "MustUnderstand" || head === "VersionMismatch") return [head, ...exact];
  if (version === SOAP_11) return [blame + tail];
  return tail === "" ? [blame, ...exact] : [blame, { namespace: "", local: tail.slice(1) }, ...exact];
}

interface FaultParts {
  readonly standard: string;
  readonly own: readonly QualifiedName[];
  readonly reason: string;
  readonly role: string | undefined;
}

function soap11Content(prefix: string, { standard, own, reason, role }: FaultParts, detail: string): string {
  return (own.length > 0 ? codeElement("faultcode", own[0]) : `<faultcode>${prefix}:${standard}</faultcode>`) +
    `<faultstring>${reason}</faultstring>` +
    (role === undefined ? "" : `<faultactor>${escapeText(role)}</faultactor>`) +
    (detail === "" ? "" : `<detail>${detail}</detail>`);
}

function soap12Content(prefix: string, { standard, own, reason, role }: FaultParts, detail: string): string {
  const wrap = (local: string, inner: string): string =>
    inner === "" ? "" : `<${prefix}:${local}>${inner}</${prefix}:${local}>`;
  const subcodes = own.reduceRight((inner, code) => wrap("Subcode", codeElement(`${prefix}:Value`, code) + inner), "");
  return wrap("Code", wrap("Value", `${prefix}:${standard}`) + subcodes) +
    wrap("Reason", `<${prefix}:Text xml:lang="en">${reason}</${prefix}:Text>`) +
    wrap("Role", escapeText(role ?? "")) +
    wrap("Detail", detail);
}

function codeElement(tag: string, { namespace, local }: QualifiedName): string {
  if (namespace === "") return `<${tag}>${local}</${tag}>`;
  return `<${tag} xmlns:code="${escapeAttribute(namespace)}">code:${local}</${tag}>`;
}

/** SOAP 1.1 has no subcodes, and its clients expect a standard `faultcode`. */
function codeDetail({ code }: Fault): string {
  return `<code xmlns="${CASTILE_FAULTS}">${printable(code)}</code>`;
}

function detailOf(
  writer: MessageWriter,
  { declared, detail }: SoapFault,
  operation: PortOperation | undefined,
): string {
  if (declared === undefined) {
    const { $any, ...rest } = (detail ?? {}) as { $any?: (XmlElement | string)[] };
    if (Object.keys(rest).length === 0) return treesText($any, "the fault's detail");
    throw new XsdError(
      "invalid",
      "A fault's detail must be { $any }, unless `declared` names one of the operation's faults",
    );
  }
  const faults = operation?.faults ?? [];
  const fault = faults.find(({ name, detail }) => name === declared || expandedName(detail.element.name) === declared);
  if (fault) return writer.part(fault.detail, detail);
  const hint = didYouMean(declared, faults.map(({ name }) => name));
  throw new XsdError("invalid", `The operation ${operation?.id} declares no fault "${declared}".${hint}`);
}

/** A reason may quote input that XML cannot carry, and must still arrive. */
function printable(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return escapeText(text.replace(/[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, escape));
}
