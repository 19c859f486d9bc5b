/** JSON's values as XML: a field is an element, a list repeats its element, and null is `xsi:nil`. */
import { Fault } from "@castile/kernel";
import { childElements, escapeText, parseXml, textOf } from "@castile/xml";
import { isBlank, isLocalName } from "@castile/xml/internal";
import { type XmlElement, XmlError } from "@castile/xml";
import { fieldName, type FieldPath, invalidInput } from "../problem.ts";
import type { Shape } from "../shape.ts";
import type { Format } from "./format.ts";
import { bypassesToJson, fromText, setField, writable } from "./scalars.ts";

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
const NIL = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"';
const NOT_A_FIELD = /^(xmlns$|xmlns:|xml:)|:(nil|type|schemaLocation|noNamespaceSchemaLocation)$/;

/** `application/xml`. A schema's `title` names the root element, and the items of a list at the root. */
export const xml: Format = {
  mediaType: "application/xml",
  read(bytes, charset, { shape, maxDepth }) {
    try {
      return readElement(parseXml(bytes, { charset, maxDepth }).root, shape, []);
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      const code = error.code === "limit-exceeded" ? "too-deep" : "malformed-xml";
      throw invalidInput([{ in: "body", path: [], message: error.message }], code);
    }
  },
  write: (value, { shape }) => XML_DECLARATION + writeElement(rootName(shape), value, shape, []),
};

export function rootName(shape: Shape): string {
  return titleOf(shape) ?? (shape.types.has("array") ? "items" : "data");
}

export function itemName(list: Shape): string {
  return titleOf(list.item(Infinity)) ?? "item";
}

function titleOf(shape: Shape): string | undefined {
  const title = shape.keyword("title");
  return typeof title === "string" && isLocalName(title) ? title : undefined;
}

/** Escapes what a name may not hold as SQL/XML and .NET do: `unit price` is `unit_x0020_price`. */
export function elementName(field: string): string {
  if (isLocalName(field) && !field.includes("_x")) return field;
  if (field === "") return "_x_";
  return field.replace(/[^]/gu, (character, offset: number) => {
    const fits = isLocalName(offset === 0 ? character : `a${character}`);
    const looksEscaped = /^_x(?:[0-9A-F]{4,6})?(?![0-9A-Za-z])/.test(field.slice(offset, offset + 9));
    if (fits && !looksEscaped) return character;
    return `_x${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}_`;
  });
}

function fieldOf(name: string): string {
  if (name === "_x_") return "";
  return name.replace(/_x((?:10|[0-9A-F])?[0-9A-F]{4})_/g, (_, hex) => String.fromCodePoint(parseInt(hex, 16)));
}

/** The document would promise a layout that this format does not have. */
function refuseXmlKeyword(shape: Shape, path: FieldPath): void {
  if (shape.keyword("xml") === undefined) return;
  throw new TypeError(`The schema keyword "xml" at "${fieldName(path)}" is not supported: name a root by its title`);
}

function writeElement(name: string, given: unknown, shape: Shape, path: FieldPath): string {
  refuseXmlKeyword(shape, path);
  const value = plain(given, path);
  if (value === null || value === undefined) return `<${name} ${NIL}/>`;
  const content = writeContent(value, shape, path);
  return content === "" ? `<${name}/>` : `<${name}>${content}</${name}>`;
}

function writeContent(value: NonNullable<unknown>, shape: Shape, path: FieldPath): string {
  const list = (name: string, items: unknown[], of: Shape, at: FieldPath): string =>
    Array.from(items, (item, index) => writeElement(name, item, of.item(index), [...at, index])).join("");
  if (Array.isArray(value)) return list(itemName(shape), value, shape, path);
  if (typeof value !== "object") return writeText(String(value), path);
  return Object.entries(value).map(([field, given]) => {
    const at = [...path, field];
    const member = plain(given, at);
    if (member === undefined || typeof member === "function") return "";
    if (!Array.isArray(member)) return writeElement(elementName(field), member, shape.field(field), at);
    refuseXmlKeyword(shape.field(field), at);
    return list(elementName(field), member, shape.field(field), at);
  }).join("");
}

function plain(value: unknown, path: FieldPath): unknown {
  const { toJSON } = Object(value) as { toJSON?: unknown };
  return writable(typeof toJSON === "function" && !bypassesToJson(value) ? toJSON.call(value) : value, path);
}

function writeText(text: string, path: FieldPath): string {
  try {
    return escapeText(text);
  } catch (cause) {
    const message = `${(cause as Error).message}, which is in the field "${fieldName(path)}": use JSON`;
    throw new Fault("not-acceptable", message, { status: 406, cause });
  }
}

function readElement(element: XmlElement, shape: Shape, path: FieldPath): unknown {
  refuseXmlKeyword(shape, path);
  const { types } = shape;
  const children = childElements(element);
  const attributes = Object.entries(element.attributes).filter(([name]) => !NOT_A_FIELD.test(name));
  const hasText = element.children.some((node) => node.type !== "element" && !isBlank(textOf(node)));
  const hasFields = children.length > 0 || attributes.length > 0;
  if (isNil(element)) {
    if (!hasText && !hasFields) return null;
    throw invalidInput([{ in: "body", path, message: `<${element.name.raw}> is nil, but is not empty` }]);
  }
  if (hasText && hasFields) {
    throw invalidInput([{ in: "body", path, message: `<${element.name.raw}> has text beside elements or attributes` }]);
  }
  const isEmptyHolder = !hasText && !types.has("string") && (types.has("object") || types.has("array"));
  if (!hasFields && !isEmptyHolder) return fromText(textOf(element), shape, "body", path);
  if (types.has("array") && !types.has("object") && attributes.length === 0) {
    return children.map((child, index) => readElement(child, shape.item(index), [...path, index]));
  }

  const fields: Record<string, unknown> = {};
  for (const [name, group] of Map.groupBy(children, (child) => fieldOf(child.name.local))) {
    setField(fields, name, readField(group, shape.field(name), [...path, name]));
  }
  for (const [raw, text] of attributes) {
    const name = fieldOf(raw.slice(raw.indexOf(":") + 1));
    const at = [...path, name];
    if (Object.hasOwn(fields, name)) throw invalidInput([{ in: "body", path: at, message: "the field appears twice" }]);
    setField(fields, name, fromText(text, shape.field(name), "body", at));
  }
  // An empty list has no element to show for itself.
  for (const name of shape.names) {
    const isEmptyList = !Object.hasOwn(fields, name) && shape.field(name).types.has("array") && shape.requires(name);
    if (isEmptyList) setField(fields, name, []);
  }
  return fields;
}

function readField(group: readonly XmlElement[], shape: Shape, path: FieldPath): unknown {
  const isList = group.length > 1 || shape.types.has("array") && !(shape.types.has("null") && isNil(group[0]));
  if (!isList) return readElement(group[0], shape, path);
  refuseXmlKeyword(shape, path);
  return group.map((child, index) => readElement(child, shape.item(index), [...path, index]));
}

function isNil({ attributes }: XmlElement): boolean {
  return Object.entries(attributes).some(([name, value]) =>
    /^(?!xmlns:).*:nil$/.test(name) && /^(true|1)$/.test(value)
  );
}
