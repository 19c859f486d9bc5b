/** Writes XML as JSON, by the rules of XMLToJSON. Numbers are copied digit for digit, and no name is special. */
import { XmlReader } from "@castile/xml";
import { isBlank } from "@castile/xml/internal";

export interface JsonOptions {
  readonly recognizeNumber?: boolean;
  readonly recognizeBoolean?: boolean;
  readonly recognizeNull?: boolean;
  readonly nullValue?: string;
  readonly namespaceBlock?: string;
  readonly defaultNamespaceName?: string;
  readonly namespaceSeparator?: string;
  readonly textAlwaysAsProperty?: boolean;
  readonly textName?: string;
  readonly attributeBlock?: string;
  readonly attributePrefix?: string;
  readonly stripLevels?: number;
  readonly arrays?: ArrayPaths;
}

/** The paths of `TreatAsArray`, as a tree of element names. */
export interface ArrayPaths {
  kind?: "array" | "unwrapped";
  readonly below: Map<string, ArrayPaths>;
}

/** A string is JSON text already. */
type Value = string | Value[] | JsonObject;

interface Member {
  readonly values: Value[];
  readonly kind: ArrayPaths["kind"];
  readonly isElement: boolean;
}

/** `007` is not one: as a number it would lose its zeros. */
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

class JsonObject {
  readonly members = new Map<string, Member>();

  add(name: string, value: Value, isElement = false, kind?: ArrayPaths["kind"]): void {
    const known = this.members.get(name);
    if (known) known.values.push(value);
    else this.members.set(name, { values: [value], kind, isElement });
  }

  /** An unwrapped array takes its parent's place, unless that would lose something else. */
  unwrapped(): Value {
    if (this.members.size !== 1) return this;
    const [{ kind, values }] = this.members.values();
    return kind === "unwrapped" ? values : this;
  }
}

export function writeJson(xml: string, options: JsonOptions): string {
  const reader = new XmlReader(xml);
  reader.nextTag();
  const document = new JsonObject();
  addElement(document, reader, options, options.arrays);
  reader.finish();
  return stringify(strip(document.unwrapped(), options.stripLevels ?? 0));
}

function addElement(parent: JsonObject, reader: XmlReader, options: JsonOptions, outer?: ArrayPaths): void {
  const name = nameOf(reader.name, options);
  const paths = outer?.below.get(name) ?? outer?.below.get(reader.name.local) ?? outer?.below.get(reader.name.raw);
  parent.add(name, readElement(reader, options, paths), true, paths?.kind);
}

function readElement(reader: XmlReader, options: JsonOptions, paths?: ArrayPaths): Value {
  const object = new JsonObject();
  addNamespaces(object, reader, options);
  addAttributes(object, reader, options);
  const textName = options.textName ?? "TEXT";
  let text = "";
  let hasChildren = false;
  for (let token = reader.next(); token !== "end"; token = reader.next()) {
    if (token === "text" || token === "cdata") text += reader.text;
    if (token !== "start") continue;
    if (!isBlank(text)) object.add(textName, scalar(text, options));
    text = "";
    hasChildren = true;
    addElement(object, reader, options, paths);
  }
  const isBare = object.members.size === 0;
  if (hasChildren ? !isBlank(text) : text !== "" && (isBare || !isBlank(text))) {
    if (isBare && !options.textAlwaysAsProperty) return scalar(text, options);
    object.add(textName, scalar(text, options));
  } else if (isBare) {
    return emptyValue(options, paths);
  }
  return object.unwrapped();
}

function emptyValue({ recognizeNull, nullValue }: JsonOptions, paths?: ArrayPaths): Value {
  if (paths?.below.size === 1 && [...paths.below.values()][0].kind === "unwrapped") return [];
  return recognizeNull ? JSON.stringify(nullValue ?? null) : "{}";
}

function addNamespaces(object: JsonObject, { declarations }: XmlReader, options: JsonOptions): void {
  const { namespaceBlock, namespaceSeparator, attributePrefix = "" } = options;
  if (!declarations || (namespaceBlock ?? namespaceSeparator) === undefined) return;
  if (namespaceBlock === undefined) {
    // With prefixes kept and no block for them, declarations are attributes, as in Google's own convention.
    for (const [prefix, uri] of declarations) {
      object.add(`${attributePrefix}xmlns${prefix && namespaceSeparator}${prefix}`, JSON.stringify(uri));
    }
    return;
  }
  const block = new JsonObject();
  for (const [prefix, uri] of declarations) {
    block.add(prefix || (options.defaultNamespaceName ?? ""), JSON.stringify(uri));
  }
  object.add(namespaceBlock, block);
}

function addAttributes(object: JsonObject, { attributes }: XmlReader, options: JsonOptions): void {
  if (attributes.length === 0) return;
  const { attributeBlock, attributePrefix = "" } = options;
  const holder = attributeBlock === undefined ? object : new JsonObject();
  for (const { name, value } of attributes) holder.add(attributePrefix + nameOf(name, options), scalar(value, options));
  if (attributeBlock !== undefined) object.add(attributeBlock, holder);
}

function nameOf({ prefix, local }: XmlReader["name"], { namespaceSeparator }: JsonOptions): string {
  return prefix === "" || namespaceSeparator === undefined ? local : prefix + namespaceSeparator + local;
}

function scalar(text: string, { recognizeNumber, recognizeBoolean }: JsonOptions): string {
  const word = text.trim();
  if (recognizeNumber && JSON_NUMBER.test(word)) return word;
  if (recognizeBoolean && (word === "true" || word === "false")) return word;
  return JSON.stringify(text);
}

/** Goes down while there is one child element. Attributes of the levels that it leaves go with them. */
function strip(value: Value, levels: number): Value {
  if (levels <= 0 || !(value instanceof JsonObject)) return value;
  const children = [...value.members.values()].filter(({ isElement }) => isElement);
  if (children.length !== 1) return value;
  const [{ values, kind }] = children;
  return values.length > 1 || kind || typeof values[0] === "string" ? value : strip(values[0], levels - 1);
}

function stringify(value: Value): string {
  if (typeof value === "string") return value;
  const isArray = Array.isArray(value);
  let text = "";
  // Joining would copy the text again at each level.
  const append = (item: string): void => void (text += text === "" ? item : `,${item}`);
  if (isArray) { for (const item of value) append(stringify(item)); }
  else {
    for (const [name, { values, kind }] of value.members) {
      append(`${JSON.stringify(name)}:${stringify(kind || values.length > 1 ? values : values[0])}`);
    }
  }
  return isArray ? `[${text}]` : `{${text}}`;
}
