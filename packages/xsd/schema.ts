import { stringifyXml, type XmlDocument, type XmlOptions, XmlReader } from "@castile/xml";
import type { ValueOptions } from "./content/pass.ts";
import { type Warning, XsdError } from "./error.ts";
import { expandedName, isSchemaNamespace, parseExpandedName, XSI_NAMESPACE } from "./names.ts";
import type { ReadOptions } from "./read/reading.ts";
import { ValueReader } from "./read/value_reader.ts";
import { sampleOf } from "./sample/sample.ts";
import { ANY_TYPE } from "./schema/built_in.ts";
import type { Element } from "./schema/components.ts";
import { declareElement } from "./schema/declarations.ts";
import { Schemas } from "./schema/schemas.ts";
import { loadDocuments, type LoadOptions, type Source } from "./source/load.ts";
import { didYouMean, oneOf } from "./wording.ts";
import { writeDocument } from "./write/document.ts";

/** An XML document as text, as bytes or as a tree. */
export type XmlInput = string | Uint8Array | XmlDocument;

/** How a schema is loaded. */
export interface SchemaOptions extends LoadOptions {
  /** Gets each flaw that does not stop the schema from being used. Some are found only on first use. */
  onWarning?: (warning: Warning) => void;
}

/** Loads an XML Schema with all that it includes and imports. */
export async function loadSchema(source: Source, options: SchemaOptions = {}): Promise<Schema> {
  const { root } = await loadDocuments(source, options);
  if (root.local !== "schema" || !isSchemaNamespace(root.namespace)) {
    throw root.error(`Expected an XML Schema, got ${expandedName(root)}`, "unreadable");
  }
  return new Schema(new Schemas([root], options.onWarning ?? (() => {})));
}

/** Reads, writes and validates documents. An element is named by its local name, or as `{namespace}local`. */
export class Schema {
  readonly #schemas: Schemas;

  /** @internal */
  constructor(schemas: Schemas) {
    this.#schemas = schemas;
  }

  /** Throws an `XsdError`, or an `XmlError`, at the first thing that keeps a document from being valid. */
  validate(document: XmlInput, options: ValueOptions & XmlOptions = {}): void {
    const xml = open(document, options);
    const reader = new ValueReader(this.#schemas, { ...options, pedantic: true });
    xml.nextTag();
    reader.check(xml, this.#rootOf(xml));
    xml.finish();
    reader.finish();
  }

  /** The value of a document's root element. Reading is strict unless `mode` says otherwise. */
  read(document: XmlInput, options: ReadOptions & XmlOptions = {}): unknown {
    const xml = open(document, options);
    const reader = new ValueReader(this.#schemas, options);
    reader.follow(xml);
    xml.nextTag();
    const value = reader.read(xml, this.#rootOf(xml));
    xml.finish();
    reader.finish();
    return value;
  }

  /** A value as an element, which it must be valid for. */
  write(element: string, value: unknown, options?: ValueOptions): string {
    return writeDocument(this.#schemas, this.#named(element), value, options);
  }

  /** A value that is valid for an element. It shows optional content, as deep as it stays readable. */
  sample(element: string, options?: Pick<ValueOptions, "json">): unknown {
    return sampleOf(this.#schemas, this.#named(element), options);
  }

  #rootOf(xml: XmlReader): Element {
    const name = { namespace: xml.namespace, local: xml.name.local };
    const declared = this.#schemas.findElement(name);
    if (declared) return declared;
    if (xml.attribute("type", XSI_NAMESPACE) !== undefined) return declareElement(name, () => ANY_TYPE, true);
    throw this.#unknown(expandedName(name), this.#schemas.names("element").map(expandedName));
  }

  #named(wanted: string): Element {
    const all = this.#schemas.names("element");
    const names = wanted.startsWith("{") ? [parseExpandedName(wanted)] : all.filter(({ local }) => local === wanted);
    if (names.length > 1) throw new XsdError("invalid", `"${wanted}" could mean ${oneOf(names.map(expandedName))}`);
    const element = names.length > 0 && this.#schemas.findElement(names[0]);
    if (!element) throw this.#unknown(wanted, all.flatMap((name) => [name.local, expandedName(name)]));
    return element;
  }

  #unknown(name: string, known: readonly string[]): XsdError {
    const local = parseExpandedName(name).local;
    const namesake = known.find((each) => each.endsWith(`}${local}`));
    const hint = namesake ? ` Did you mean "${namesake}"?` : didYouMean(name, known);
    return new XsdError("invalid", `The schema declares no element ${name}.${hint}`, { path: local });
  }
}

function open(document: XmlInput, options: XmlOptions): XmlReader {
  const isTree = typeof document === "object" && !(document instanceof Uint8Array);
  return new XmlReader(isTree ? stringifyXml(document) : document, options);
}
