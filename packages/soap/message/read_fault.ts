import type { DeclaredFault } from "@castile/wsdl/internal";
import { XML_NAMESPACE, type XmlReader } from "@castile/xml";
import { XsdError } from "@castile/xsd";
import { expandedName, XSI_NAMESPACE } from "@castile/xsd/internal";
import { SoapFault, type SoapFaultOptions } from "../fault.ts";
import type { HeaderValues } from "../types.ts";
import { toPayload } from "./envelope.ts";
import type { MessageReader } from "./read.ts";

/**
 * The fault in an envelope of either version. Its parts are known by their local names alone, since services put them
 * in all sorts of namespaces, and a fault that cannot be read hides the very cause that it was sent to tell.
 */
export function readFault(
  reader: MessageReader,
  declared: readonly DeclaredFault[],
  soapHeaders: HeaderValues,
): SoapFault {
  const xml = reader.envelope.body;
  toPayload(xml);
  let codes: string[] = [];
  let reason = "";
  let role: string | undefined;
  let detail: Detail = {};
  for (const local of children(xml)) {
    if (local === "faultcode") codes = [codeIn(xml)];
    else if (local === "Code") codes = nestedCodes(xml);
    else if (local === "faultstring") reason = textIn(xml);
    else if (local === "Reason") reason = englishOrFirst(xml);
    else if (local === "faultactor" || local === "Role") role = textIn(xml).trim();
    else if (local === "detail" || local === "Detail") detail = readDetail(reader, xml, declared);
    else xml.skip();
  }
  xml.finish();
  const [code = "", ...subcodes] = codes;
  const { element, ...about } = detail;
  return new SoapFault(reason, { code, subcodes, role, soapHeaders, ...about }, { element });
}

/** The local name of each child in turn. The caller consumes each before asking for the next. */
function* children(xml: XmlReader): Iterable<string> {
  for (let token = xml.nextTag(); token !== "end"; token = xml.nextTag()) {
    if (token === "start") yield xml.name.local;
  }
}

/** All the text in an element, at any depth. */
function textIn(xml: XmlReader): string {
  let text = "";
  for (const { depth } = xml; xml.depth >= depth;) {
    const token = xml.next();
    if (token === "text" || token === "cdata") text += xml.text;
  }
  return text;
}

/** As `{namespace}local`, or as it was written if it is in no namespace that is declared. */
function codeIn(xml: XmlReader): string {
  const { scope } = xml;
  const written = textIn(xml).trim();
  const colon = written.indexOf(":");
  const namespace = scope.resolve(written.slice(0, Math.max(colon, 0)));
  return namespace ? expandedName({ namespace, local: written.slice(colon + 1) }) : written;
}

function nestedCodes(xml: XmlReader): string[] {
  const codes: string[] = [];
  for (const local of children(xml)) {
    if (local === "Value") codes.unshift(codeIn(xml));
    else if (local === "Subcode") codes.push(...nestedCodes(xml));
    else xml.skip();
  }
  return codes;
}

function englishOrFirst(xml: XmlReader): string {
  let first: string | undefined;
  let english: string | undefined;
  for (let token = xml.nextTag(); token !== "end"; token = xml.nextTag()) {
    const isEnglish = token === "start" && /^en(-|$)/i.test(xml.attribute("lang", XML_NAMESPACE) ?? "");
    const text = token === "start" ? textIn(xml) : xml.text;
    first ??= text;
    if (isEnglish) english ??= text;
  }
  return english ?? first ?? "";
}

type Detail = Pick<SoapFaultOptions, "declared" | "detail"> & { element?: string };

function readDetail(reader: MessageReader, xml: XmlReader, declared: readonly DeclaredFault[]): Detail {
  const trees: unknown[] = [];
  let text = "";
  let known: Detail | undefined;
  for (let token = xml.nextTag(); token !== "end"; token = xml.nextTag()) {
    if (token !== "start") text += xml.text;
    else {
      known ??= readDeclared(reader, xml, declared);
      trees.push(reader.tree(xml));
    }
  }
  if (known) return known;
  if (text !== "") return { detail: { $any: trees, $value: text.trim() } };
  return { detail: { $any: trees } };
}

function readDeclared(reader: MessageReader, xml: XmlReader, declared: readonly DeclaredFault[]): Detail | undefined {
  try {
    const fault = declaredFor(xml, declared);
    if (!fault) return undefined;
    const element = expandedName(fault.detail.element.name);
    return { declared: fault.name, element, detail: reader.part(xml.fork(), fault.detail) };
  } catch (error) {
    if (!(error instanceof XsdError) || error.code === "limit-exceeded") throw error;
    // The fault still counts, and its detail is kept as XML.
    reader.settings.onWarning?.(error);
    return undefined;
  }
}

/** Encoded faults often share a part's name, and are told apart by their types. */
function declaredFor(xml: XmlReader, declared: readonly DeclaredFault[]): DeclaredFault | undefined {
  const typeName = xml.attribute("type", XSI_NAMESPACE)?.replace(/.*:/, "");
  const byType = declared.find(({ detail }) =>
    detail.encoding && typeName && detail.element.type.name?.local === typeName
  );
  const namesakes = declared.filter(({ detail: { element: { name }, encoding } }) =>
    name.local === xml.name.local && (name.namespace === xml.namespace || encoding !== undefined)
  );
  const isCertain = namesakes.every(({ detail }) => detail.element === namesakes[0].detail.element);
  return byType ?? (isCertain ? namesakes[0] : undefined);
}
