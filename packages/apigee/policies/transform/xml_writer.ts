/** Writes JSON as XML, by the rules of JSONToXML. Members keep their order, and numbers their digits. */
import { element, stringifyXml, type XmlElement } from "@castile/xml";
import { NAME_CHARACTERS, NAME_START_CHARACTERS } from "@castile/xml/internal";
import { JsonTokens } from "../protection/json_tokens.ts";

export interface XmlOptions {
  readonly nullValue: string;
  readonly namespaceBlock: string | undefined;
  readonly defaultNamespaceName: string;
  readonly namespaceSeparator: string;
  readonly textName: string;
  readonly attributeBlock: string | undefined;
  readonly attributePrefix: string | undefined;
  readonly objectRoot: string;
  readonly arrayRoot: string;
  readonly arrayItem: string;
  readonly indent: boolean;
  readonly invalidReplacement: string | undefined;
}

/** Every scalar is its text, and a null is empty. */
type Value = string | Value[] | JsonObject;

interface JsonObject {
  readonly members: [string, Value][];
}

const MAX_DEPTH = 256;
const MAX_PREFIXES = 256;
const XML_ONLY: ReadonlySet<string> = new Set(["xml", "xmlns"]);
const NOT_IN_NAME = new RegExp(`[^${NAME_CHARACTERS}]+`, "gu");
const BAD_START = new RegExp(`^(?![${NAME_START_CHARACTERS}])`, "u");

export function writeXml(json: string, options: XmlOptions): string {
  // The tokens take the syntax on trust.
  JSON.parse(json);
  const tokens = new JsonTokens(json);
  tokens.next();
  const value = readValue(tokens, options.nullValue, 0);
  return stringifyXml(rootOf(value, options), { indent: options.indent ? "  " : undefined });
}

function readValue(tokens: JsonTokens, nullValue: string, depth: number): Value {
  if (depth > MAX_DEPTH) throw new Error(`The JSON is nested more than ${MAX_DEPTH} levels deep`);
  if (tokens.token === "literal") return tokens.text === "null" ? "" : tokens.text;
  if (tokens.token === "string") return tokens.text === nullValue ? "" : tokens.text;
  if (tokens.token === "array") {
    const items: Value[] = [];
    while (tokens.next() !== "close") items.push(readValue(tokens, nullValue, depth + 1));
    return items;
  }
  const members: [string, Value][] = [];
  while (tokens.next() !== "close") {
    const name = tokens.text;
    tokens.next();
    members.push([name, readValue(tokens, nullValue, depth + 1)]);
  }
  return { members };
}

function rootOf(value: Value, options: XmlOptions): XmlElement {
  if (Array.isArray(value)) return toElement(options.arrayRoot, value, options);
  if (typeof value === "string" || value.members.length !== 1) return toElement(options.objectRoot, value, options);
  const [[name, only]] = value.members;
  if (roleOf(name, options) !== "element") return toElement(options.objectRoot, value, options);
  return Array.isArray(only) ? toElement(options.arrayRoot, value, options) : toElement(name, only, options);
}

function roleOf(name: string, options: XmlOptions): "namespaces" | "attributes" | "text" | "attribute" | "element" {
  if (name === options.namespaceBlock) return "namespaces";
  if (name === options.attributeBlock) return "attributes";
  if (name === options.textName) return "text";
  return options.attributePrefix !== undefined && name.startsWith(options.attributePrefix) ? "attribute" : "element";
}

function toElement(name: string, value: Value, options: XmlOptions, outer: ReadonlySet<string> = XML_ONLY): XmlElement {
  if (typeof value === "string") return element(xmlName(name, options, outer), {}, value === "" ? [] : [value]);
  const members: JsonObject["members"] = Array.isArray(value) ? [[options.arrayItem, value]] : value.members;
  const attributes: [string, string][] = [];
  const content: JsonObject["members"] = [];
  const { attributePrefix = "", namespaceSeparator } = options;
  const addAttribute = (key: string, text: Value): void =>
    void attributes.push([
      key.startsWith(attributePrefix) ? key.slice(attributePrefix.length) : key,
      textIn(key, text),
    ]);

  for (const [key, member] of members) {
    const role = roleOf(key, options);
    if (role === "attribute") addAttribute(key, member);
    else if (role === "attributes") { for (const each of membersIn(key, member)) addAttribute(...each); }
    else if (role !== "namespaces") content.push([key, member]);
    else {
      for (const [prefix, uri] of membersIn(key, member)) {
        const isDefault = prefix === options.defaultNamespaceName;
        attributes.push([isDefault ? "xmlns" : `xmlns${namespaceSeparator}${prefix}`, textIn(prefix, uri)]);
      }
    }
  }

  const declaring = `xmlns${namespaceSeparator}`;
  const declared = attributes.filter(([key]) => key.startsWith(declaring)).map(([key]) => key.slice(declaring.length));
  const prefixes = declared.length === 0 ? outer : new Set([...outer, ...declared]);
  if (prefixes.size > MAX_PREFIXES) {
    throw new Error(`More than ${MAX_PREFIXES} namespace prefixes are declared at once`);
  }
  const named = new Map(attributes.map(([key, text]) => [xmlName(key, options, prefixes), text]));
  if (named.size < attributes.length) throw new Error(`"${name}" would get the same attribute twice`);
  const children = content.flatMap(([key, member]) =>
    (Array.isArray(member) ? member : [member]).map((item) =>
      key === options.textName ? textIn(key, item) : toElement(key, item, options, prefixes)
    )
  );
  return element(xmlName(name, options, prefixes), Object.fromEntries(named), children);
}

/** What is left unmended here is refused when the tree is written. */
function xmlName(name: string, options: XmlOptions, prefixes: ReadonlySet<string>): string {
  const { namespaceSeparator, invalidReplacement } = options;
  const mend = (part: string): string =>
    invalidReplacement === undefined
      ? part
      : part.replace(NOT_IN_NAME, invalidReplacement).replace(BAD_START, invalidReplacement);
  const cut = name.indexOf(namespaceSeparator);
  if (cut === -1 || !prefixes.has(name.slice(0, cut))) return mend(name);
  return `${mend(name.slice(0, cut))}:${mend(name.slice(cut + namespaceSeparator.length))}`;
}

function textIn(name: string, value: Value): string {
  if (typeof value !== "string") throw new Error(`"${name}" becomes text, so it cannot be an object or an array`);
  return value;
}

function membersIn(name: string, value: Value): JsonObject["members"] {
  if (typeof value === "string" || Array.isArray(value)) throw new Error(`"${name}" must be an object`);
  return value.members;
}
