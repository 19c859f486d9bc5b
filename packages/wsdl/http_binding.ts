/** WSDL's HTTP GET and POST bindings (WSDL 1.1, sections 4 and 5). */
import { XsdError } from "@castile/xsd";
import { declareElement, type SourceNode, type Type } from "@castile/xsd/internal";
import type { Definitions } from "./definitions.ts";
import { bindPart, holderOf, type Message, type Part } from "./message.ts";
import { BINDING_NAMESPACES, MIME_NAMESPACE } from "./namespaces.ts";

/** How one message of an HTTP binding travels. */
export interface HttpForm {
  /**
   * As parameters in the `query`, the `path` or a posted `form`; as a body of `xml`, of `text` for one simple value, or
   * of `bytes`; or, for an output with no parts, `none`.
   */
  readonly form: "query" | "path" | "form" | "xml" | "text" | "bytes" | "none";
  readonly contentType: string;
  /** Whether the contract names the root element of an `xml` body. */
  readonly isNamed: boolean;
}

/** An operation of an HTTP binding. */
export interface HttpOperation {
  /** In upper case. */
  readonly verb: string;
  /** What goes after the port's address. */
  readonly location: string;
  readonly input: HttpForm | undefined;
  readonly output: HttpForm | undefined;
}

/** An operation's nodes in the port type and in the binding. */
interface Nodes {
  readonly abstract: SourceNode;
  readonly node: SourceNode;
  readonly binding: SourceNode;
}

type Way = "input" | "output";

const HTTP = BINDING_NAMESPACES.http;
const FORM_TYPE = "application/x-www-form-urlencoded";
const BYTES_TYPE = "application/octet-stream";
const BARE = { encoding: undefined, headers: [], attachments: [] };
const BASE64 = { namespace: "http://www.w3.org/2001/XMLSchema", local: "base64Binary" };

export function bindHttpOperation(definitions: Definitions, nodes: Nodes): HttpOperation {
  const location = nodes.node.first("operation", HTTP)?.get("location") ?? "";
  if (/^[a-z][\w+.-]*:\/\//i.test(location)) throw nodes.node.error(`The location "${location}" must be relative`);
  return {
    verb: verbOf(nodes),
    location,
    input: bindHttpMessage(definitions, nodes, "input")?.http,
    output: bindHttpMessage(definitions, nodes, "output")?.http,
  };
}

export function bindHttpMessage(
  definitions: Definitions,
  nodes: Nodes,
  way: Way,
): { message: Message; http: HttpForm } | undefined {
  const abstract = nodes.abstract.first(way);
  if (!abstract) return undefined;
  const all = definitions.referredBy(abstract, "message", "message").all("part");
  const extensions = (nodes.node.first(way)?.children ?? []).filter(({ local }) => local !== "documentation");
  const form = parameterForm(extensions, way, verbOf(nodes), all.length);
  if (!form) return bindBody(definitions, extensions, all, nodes.node);

  const parts = all.map((part) => bindPart(definitions, part, undefined));
  // Axis2 has one part whose element holds the parameters.
  const isWrapped = all.length === 1 && all[0].get("element") !== undefined && parts[0].element.type.kind === "complex";
  const http = { form, contentType: FORM_TYPE, isNamed: false };
  if (isWrapped) return { message: messageOf(parts[0]), http };
  const named = parts.map(underOwnName);
  return { message: { ...BARE, form: "spread", parts: named, body: holderOf(named, nodes.node.get("name")) }, http };
}

function verbOf({ binding }: Nodes): string {
  return (binding.first("binding", HTTP)?.get("verb") ?? "POST").toUpperCase();
}

/** Absent for a message that is a body of its own. */
function parameterForm(extensions: SourceNode[], way: Way, verb: string, parts: number): HttpForm["form"] | undefined {
  if (way === "output") return parts === 0 ? "none" : undefined;
  const has = (local: string): boolean => extensions.some((node) => node.namespace === HTTP && node.local === local);
  if (has("urlReplacement")) return "path";
  // Axis2 declares a body even for a GET, and reads the query.
  if (verb === "GET" || verb === "DELETE") return "query";
  const isForm = extensions.some((node) => node.get("type")?.toLowerCase().startsWith(FORM_TYPE));
  return isForm || has("urlEncoded") || extensions.length === 0 || parts === 0 ? "form" : undefined;
}

function bindBody(
  definitions: Definitions,
  extensions: SourceNode[],
  all: SourceNode[],
  operation: SourceNode,
): { message: Message; http: HttpForm } {
  const isBody = ({ namespace, local }: SourceNode): boolean =>
    namespace === MIME_NAMESPACE && (local === "content" || local === "mimeXml");
  const unknown = extensions.find((node) => !isBody(node));
  if (unknown) throw unknown.error(`<${unknown.local}> is not supported in an HTTP binding`);
  if (all.length > 1) throw operation.error(`An HTTP body holds one part, and the message has ${all.length}`);
  const [source] = all;
  const isNamed = source.get("element") !== undefined;
  const declared = extensions[0]?.get("type") ?? (isNamed || extensions[0]?.local === "mimeXml" ? "text/xml" : "*/*");
  const type = typeOf(definitions, source);

  if (
    type && /[/+]xml\b/i.test(declared) && (isNamed || type.kind === "complex" || extensions[0]?.local === "mimeXml")
  ) {
    const http = { form: "xml", contentType: declared, isNamed } as const;
    return { message: messageOf(bindPart(definitions, source, undefined)), http };
  }
  if (type?.kind === "simple" && !type.builtIn.endsWith("Binary")) {
    const http = {
      form: "text",
      contentType: declared.includes("*") ? "text/plain" : declared,
      isNamed: false,
    } as const;
    return { message: messageOf(bindPart(definitions, source, undefined)), http };
  }
  const name = source.require("name");
  const element = declareElement({ namespace: "", local: name }, () => definitions.schemas.requireType(BASE64, source));
  const http = { form: "bytes", contentType: declared.includes("*") ? BYTES_TYPE : declared, isNamed: false } as const;
  return { message: messageOf({ name, element, encoding: undefined }), http };
}

/** Absent for a part that is just bytes: ASP.NET gives those no type, and WSDL's own example one that does not exist. */
function typeOf(definitions: Definitions, part: SourceNode): Type | undefined {
  try {
    return bindPart(definitions, part, undefined).element.type;
  } catch (error) {
    const isUntyped = part.get("element") === undefined && /(^|:)binary$/.test(part.get("type") ?? "binary");
    if (error instanceof XsdError && isUntyped) return undefined;
    throw error;
  }
}

/** A parameter has its part's name, whatever its element is called. */
function underOwnName(part: Part): Part {
  const { name, element } = part;
  if (element.name.local === name) return part;
  return { ...part, element: declareElement({ namespace: "", local: name }, () => element.type) };
}

function messageOf(part: Part): Message {
  return { ...BARE, form: "element", body: part.element, parts: [part] };
}
