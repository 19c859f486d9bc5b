/** A call to an operation of an HTTP GET or POST binding, which has no envelope. */
import { Buffer } from "node:buffer";
import type { PortOperation } from "@castile/wsdl";
import type { HttpForm, HttpOperation, Message } from "@castile/wsdl/internal";
import { childElements, decodeXml, escapeText, parseXml, textOf, type XmlElement, XmlReader } from "@castile/xml";
import { XsdError } from "@castile/xsd";
import { expandedName, type Prefixes, type Schemas, ValueReader, ValueWriter } from "@castile/xsd/internal";
import { badMessage } from "../fault.ts";
import { type DecodedMessage, messageOf } from "../message/codec.ts";
import { refuseWebPage, unexpected } from "../message/envelope.ts";
import type { WrittenMessage } from "../message/write.ts";
import { joinChunks } from "../mime/chunks.ts";
import { parseMediaType } from "../mime/media_type.ts";
import { type Caller, type Delivery, endpointOf, type Received, type Settings } from "./caller.ts";
import { badSetup, isSuccess, writing } from "./faults.ts";
import type { CallOptions } from "./options.ts";
import { identityOf } from "./soap_call.ts";

type Parameter = [name: string, text: string];

export function callHttp(
  caller: Caller,
  operation: PortOperation,
  input: unknown,
  forCall: CallOptions,
): Promise<DecodedMessage & Delivery> {
  const settings = caller.settingsFor(forCall, []);
  const { $any = [], ...named } = settings.headers ?? {};
  if ($any.length > 0 || Object.keys(named).length > 0 || settings.attachments?.length || forCall.mtom) {
    throw badSetup(`${operation.port.name} is an HTTP binding, which carries no SOAP headers and no attachments`);
  }
  const http = writing(() => operation.http as HttpOperation);
  const { location, message } = writing(() => writeRequest(operation, input, caller.prefixesFor(forCall), settings));
  return caller.send({
    operation: { ...identityOf(operation), idempotent: http.verb === "GET" },
    input,
    url: urlOf(endpointOf(operation.port, settings), location),
    method: http.verb,
    httpHeaders: {},
    message,
    read: (reply) => ({ body: readReply(operation, reply, settings), headers: {}, attachments: [] }),
  }, settings);
}

function writeRequest(
  operation: PortOperation,
  input: unknown,
  prefixes: Prefixes,
  { json, limits }: Settings,
): { location: string; message?: WrittenMessage } {
  const { body } = messageOf(operation, "input");
  const { location, input: { form, contentType } } = operation.http as HttpOperation & { input: HttpForm };
  if (form === "bytes" && (input instanceof Blob || input instanceof ReadableStream)) {
    return { location, message: { contentType, ...joinChunks([input]) } };
  }
  // Writing the value as XML validates it, and gives each simple value its proper spelling.
  const writer = new ValueWriter(operation.port.schemas, { prefixes, json, ...limits });
  const markup = writer.write(body, input === undefined && body.type.kind === "complex" ? {} : input);
  writer.finish();
  const xml = markup.replace(/^<[^\s/>]+/, (opening) => opening + writer.declarations());
  const inUtf8 = `${parseMediaType(contentType).essence}; charset=utf-8`;
  if (form === "xml") return { location, message: { contentType: inUtf8, body: xml } };

  const { root } = parseXml(xml, limits);
  if (form === "text") return { location, message: { contentType: inUtf8, body: textOf(root) } };
  if (form === "bytes") return { location, message: { contentType, body: bytesIn(textOf(root)) } };
  const { filled, rest } = replaceIn(location, parametersIn(root), form === "path");
  const query = rest.map((pair) => pair.map(encodeURIComponent).join("=")).join("&");
  if (form === "form") return { location: filled, message: { contentType, body: query } };
  return { location: query === "" ? filled : `${filled}${filled.includes("?") ? "&" : "?"}${query}` };
}

function bytesIn(base64: string): Uint8Array {
  return new Uint8Array(Buffer.from(base64, "base64"));
}

/** An array of simple values repeats its name, as ASP.NET expects. Nothing else with structure fits in a URL. */
function parametersIn(holder: XmlElement): Parameter[] {
  const isPlain = ({ attributes }: XmlElement): boolean =>
    Object.keys(attributes).every((name) => /^xmlns(:|$)|:(type|arrayType)$/.test(name));
  const refuse = (element: XmlElement): never => {
    throw new XsdError("invalid", `Cannot write ${element.name.local}: a URL or a form holds only simple values`);
  };
  if (!isPlain(holder)) refuse(holder);
  if (childElements(holder).length === 0 && textOf(holder) !== "") return [[holder.name.local, textOf(holder)]];
  return childElements(holder).flatMap((child) => {
    const isArray = Object.keys(child.attributes).some((name) => name.endsWith(":arrayType"));
    const items = isArray ? childElements(child) : [child];
    if (items.some((item) => !isPlain(item) || childElements(item).length > 0)) refuse(child);
    return items.map((item): Parameter => [child.name.local, textOf(item)]);
  });
}

/** Fills in each `(name)` of a location. Axis2 writes `{name}`, and sends the other parameters as usual. */
function replaceIn(
  location: string,
  parameters: Parameter[],
  mustUseAll: boolean,
): { filled: string; rest: Parameter[] } {
  const used = new Set<Parameter>();
  const filled = location.replace(mustUseAll ? /\(([^()]+)\)/g : /\{([^{}]+)\}/g, (pattern, name) => {
    const parameter = parameters.find(([each]) => each === name);
    // A parenthesis may stand for itself in a URL. A brace may not.
    if (!parameter && mustUseAll) return pattern;
    if (!parameter) throw new XsdError("invalid", `Cannot fill in the location "${location}": ${name} is missing`);
    used.add(parameter);
    return encodeURIComponent(parameter[1]);
  });
  const rest = parameters.filter((parameter) => !used.has(parameter));
  if (mustUseAll && rest.length > 0) {
    throw new XsdError("bad-definition", `The location "${location}" has no place for ${rest[0][0]}`);
  }
  const dotSegments = (text: string): number =>
    text.split("?")[0].split("/").filter((each) => /^\.\.?$/.test(each)).length;
  if (dotSegments(filled) > dotSegments(location)) {
    throw new XsdError("invalid", `Cannot put "." or ".." into "${location}": that would name another path`);
  }
  return { filled, rest };
}

/** The location goes after the address's own path, whether or not either has a slash there. */
function urlOf(address: string, location: string): string {
  const url = new URL(address);
  const [, path, query = ""] = /^([^?]*)(?:\?(.*))?$/s.exec(location) as string[];
  // Axis2 repeats the address's last segment, since it means its location to be resolved as a relative URL.
  const repeatsSegment = /^[^/]+\//.test(path) && url.pathname.endsWith(`/${path.split("/")[0]}`);
  if (repeatsSegment) url.pathname = url.pathname.replace(/[^/]+$/, "");
  if (path !== "") url.pathname = `${url.pathname.replace(/\/$/, "")}/${path.replace(/^\//, "")}`;
  url.search = [url.search.slice(1), query].filter((piece) => piece !== "").join("&");
  return url.href;
}

function readReply(operation: PortOperation, reply: Received, settings: Settings): unknown {
  const { bytes, mediaType } = reply;
  const output = operation.http?.output;
  const start = new TextDecoder().decode(bytes.subarray(0, 8192));
  if (!isSuccess(reply.status)) {
    refuseWebPage(start, "the operation's output");
    throw badMessage(start.trim() === "" ? "it is empty" : JSON.stringify(start.trim().slice(0, 200)), "http-error");
  }
  if (!output) return undefined;
  if (!/html/i.test(output.contentType)) refuseWebPage(start, output.contentType);
  if (output.form === "none") return {};
  if (output.form === "bytes") {
    if (settings.json) return Buffer.from(bytes).toString("base64");
    return settings.streamAttachments ? new Blob([bytes as BlobPart], { type: mediaType.essence }) : bytes;
  }
  const message = operation.output as Message;
  const text = decodeXml(bytes, mediaType.parameters.get("charset"));
  const xml = output.form === "xml" ? text : `<text>${escapeText(text)}</text>`;
  return readDocument(xml, message, output.isNamed, operation.port.schemas, settings);
}

function readDocument(
  text: string,
  { body }: Message,
  isNamed: boolean,
  schemas: Schemas,
  settings: Settings,
): unknown {
  const { mode = "lenient", json, limits, onWarning, streamAttachments: blobs } = settings;
  const xml = new XmlReader(text, limits);
  xml.nextTag();
  if (isNamed && (xml.name.local !== body.name.local || xml.namespace !== body.name.namespace)) {
    const error = unexpected(xml, expandedName(body.name), "start");
    if (xml.name.local !== body.name.local || mode === "strict") throw error;
    onWarning?.({ message: error.message });
  }
  const reader = new ValueReader(schemas, { mode, json, blobs, onWarning, ...limits });
  const value = reader.read(xml, body);
  xml.finish();
  reader.finish();
  return value;
}
