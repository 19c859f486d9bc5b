import { escapeText } from "@castile/xml";
import { generatedFor } from "../content/sequence.ts";
import { type ComplexShape, type Shape, shapeOf } from "../content/shape.ts";
import { SOAP12_ENCODING, XSI_NAMESPACE } from "../names.ts";
import { isProperties, ownProperty, type Properties } from "../record.ts";
import { ANY_TYPE, simpleBuiltIn } from "../schema/built_in.ts";
import type { Element, Literal, Type } from "../schema/components.ts";
import { describeType } from "../schema/derivation.ts";
import type { Schemas } from "../schema/schemas.ts";
import { SOAP_ARRAY } from "../schema/soap_encoding.ts";
import { ANYTHING } from "../schema/wildcard.ts";
import { codecOf } from "../simple/codec.ts";
import { describeValue, didYouMean, oneOf, quote } from "../wording.ts";
import { concreteLabels, typeLabelled, typeOfBareValue } from "./actual_type.ts";
import { writeArray } from "./arrays.ts";
import { writeAttributes } from "./attributes.ts";
import { writeChildren } from "./children.ts";
import { Markup, Snippet } from "./markup.ts";
import type { Tags } from "./prefixes.ts";
import { generateStartTagWriter } from "./start_tag.ts";
import { writeText, writeTextElement } from "./text.ts";
import { writeMixed } from "./trees.ts";
import { type MessageWriteOptions, Writing } from "./writing.ts";

const UNTYPED_KEYS = new Set(["$type", "$nil", "$value", "$any", "$mixed", "$attributes"]);
const WRAPPER_KEYS = new Set(["$type", "$value"]);

/**
 * Writes values as elements, validating as it goes. Use one for all the parts of a message, then `finish` it, and put
 * its `declarations` on an element around them.
 */
export class ValueWriter extends Writing {
  /** In SOAP's encoding, the objects being written, each with an id if something inside it has led back to it. */
  readonly #open: Map<unknown, string | undefined> | undefined;
  #lastId = 0;

  constructor(schemas: Schemas, options: MessageWriteOptions = {}) {
    super(schemas, options);
    this.#open = options.encoding === undefined ? undefined : new Map();
  }

  /** The markup of an element. `attributes` is more markup for its start tag, with a space before it. */
  write(element: Element, value: unknown, attributes = ""): string {
    return this.markupOf(element, value, attributes).toText();
  }

  /** As `write`, for a caller that wants bytes in the end. */
  markupOf(element: Element, value: unknown, attributes = ""): Markup {
    const plain = this.prefixes.tags(element.name);
    const opening = plain.opening.text + attributes;
    const tags = attributes === ""
      ? plain
      : { ...plain, opening: new Snippet(opening), start: new Snippet(`${opening}>`) };
    return this.#written(element, () => this.element(element, shapeOf(element.type), value, tags));
  }

  /** The markup inside an element of a complex type, for a caller that writes the tags itself. */
  markupInside(element: Element, input: unknown): Markup {
    const shape = shapeOf(element.type) as ComplexShape;
    return this.#written(element, () => this.#inside(element, shape, this.#checked(shape, input)));
  }

  #written(element: Element, write: () => void): Markup {
    const markup = this.markup = new Markup();
    this.path.enter(element.name.local, 0);
    try {
      write();
    } catch (error) {
      this.rethrow(error);
    }
    this.path.leave();
    return markup;
  }

  override element(element: Element, declared: Shape, input: unknown, tags: Tags): void {
    this.use(tags.namespace);
    if (element.isAbstract) this.fail("the element is abstract, and nothing is declared to substitute for it");
    const { identities } = this;
    if (!identities.isWatching && element.constraints.length === 0) {
      if (declared.kind === "complex" && this.#regular(element, declared, input, tags)) return;
      return this.#typed(element, declared, input, tags);
    }
    identities.open(element.name);
    this.#typed(element, declared, input, tags);
    const problem = identities.close(element.constraints);
    if (problem) this.fail(problem);
  }

  /** Writes an object that needs no `xsi:type`, `xsi:nil` or reference, if its type has generated code by now. */
  #regular(element: Element, shape: ComplexShape, input: unknown, tags: Tags): boolean {
    if (typeof input !== "object" || input === null || this.#open !== undefined || element.fixed) return false;
    if (!generatedFor(shape, shape.startTagWriter, generateStartTagWriter)?.(this, input, tags)) return false;
    const contentOffset = this.markup.length;
    this.#inside(element, shape, input as Properties);
    this.endElement(tags, contentOffset);
    return true;
  }

  /** Works out `xsi:type` and `xsi:nil`, and writes the content. */
  #typed(element: Element, declared: Shape, input: unknown, tags: Tags): void {
    const { markup } = this;
    const isEncoded = this.#open !== undefined;
    if (declared.kind === "simple" && typeof input !== "object" && !isEncoded) {
      return writeTextElement(this, element, declared.codec, input, tags);
    }
    markup.addSnippet(tags.opening);
    if (this.#open?.has(input)) return markup.add(` ${this.#backReference(input, this.#open)}/>`);
    this.checkDepth();

    const properties = isProperties(input) ? input : undefined;
    let shape = declared;
    if (properties?.$type !== undefined) shape = shapeOf(typeLabelled(this, properties.$type, element, declared.type));
    else if (declared.kind === "any") shape = shapeOf(typeOfBareValue(input));
    const isTyped = (shape !== declared || isEncoded) && !this.#mustGoUntyped(element, declared, input);
    if (isTyped) markup.add(this.#typeAttribute(shape.type, input));
    if (input === null || properties?.$nil !== undefined) return this.#nil(element, shape, properties);

    if (typeof input === "object") this.#open?.set(input, undefined);
    const contentOffset = this.#content(element, shape, input, properties);
    if (element.fixed) this.#checkFixed(element.fixed, shape, contentOffset);
    this.endElement(tags, contentOffset);
    const id = this.#open?.get(input);
    this.#open?.delete(input);
    if (id !== undefined) markup.insert(contentOffset - 1, ` ${this.#encodingName("id")}="${id}"`);
  }

  /** For content that is open. A simple value has been compared already. */
  #checkFixed({ text }: Literal, shape: Shape, contentOffset: number): void {
    const isOpen = shape.kind === "any" || (shape.kind === "complex" && shape.type.isMixed);
    const content = isOpen ? this.markup.textFrom(contentOffset) : "";
    if (content === "" || content === escapeText(text)) return;
    this.fail(`expected the fixed value ${quote(text)}, got ${quote(content)}`);
  }

  /** An `xs:anyType` element that blocks restrictions can name no simple type, so the only bare value it takes is text. */
  #mustGoUntyped(element: Element, declared: Shape, input: unknown): boolean {
    if (declared.kind !== "any" || !element.blocks.includes("restriction")) return false;
    if (input === null || isProperties(input)) return false;
    if (typeof input === "string") return true;
    this.fail(`expected a string, as the schema blocks xsi:type here, got ${describeValue(input)}`);
  }

  #typeAttribute(type: Type, input: unknown): string {
    const isGenericArray = type.kind === "complex" && type.array !== undefined && !type.array.isMap;
    let named: Type | undefined = type;
    while (named?.kind === "simple" && !named.name) named = named.base;
    const name = isGenericArray
      ? { namespace: this.options.encoding ?? SOAP_ARRAY.name?.namespace ?? "", local: "Array" }
      : named?.name;
    if (!name || named === ANY_TYPE || input === null) return "";
    return ` ${this.qualify({ namespace: XSI_NAMESPACE, local: "type" })}="${this.qualify(name)}"`;
  }

  #backReference(input: unknown, open: Map<unknown, string | undefined>): string {
    const id = open.get(input) ?? `ref${++this.#lastId}`;
    open.set(input, id);
    return this.options.encoding === SOAP12_ENCODING ? `${this.#encodingName("ref")}="${id}"` : `href="#${id}"`;
  }

  #encodingName(local: string): string {
    return this.options.encoding === SOAP12_ENCODING ? this.qualify({ namespace: SOAP12_ENCODING, local }) : local;
  }

  #nil(element: Element, shape: Shape, properties: Properties = { $nil: true }): void {
    if (properties.$nil !== true) this.fail(`expected true in $nil, got ${describeValue(properties.$nil)}`);
    if (!element.isNillable || element.fixed) this.fail("the element is not nillable, so it cannot be null");
    const fields = shape.kind === "complex" ? shape.layout.attributes : [];
    const wildcard = shape.type.kind === "complex" ? shape.type.anyAttribute : undefined;
    const keys = ["$type", "$nil", ...wildcard ? ["$attributes"] : [], ...fields.map(({ key }) => key)];
    this.#checkKeys(properties, new Set(keys));
    writeAttributes(this, fields, wildcard, properties);
    if (this.identities.isWatching) this.identities.content(null);
    this.markup.add(` ${this.qualify({ namespace: XSI_NAMESPACE, local: "nil" })}="true"/>`);
  }

  /** Goes on from the element's name to the end of its content, and gives the offset where that starts. */
  #content(element: Element, shape: Shape, input: unknown, properties: Properties | undefined): number {
    if (shape.kind === "complex") return this.#complex(element, shape, this.#checked(shape, input));
    if (shape.kind === "any") return this.#untyped(element, properties ?? this.#notAnObject(input));
    const isWrapped = properties?.$type !== undefined;
    if (isWrapped) this.#checkKeys(properties, WRAPPER_KEYS);
    const value = isWrapped ? properties.$value : input;
    if (shape.kind === "array") return writeArray(this, shape, value);
    const contentOffset = this.startContent();
    writeText(this, element, shape.codec, value);
    return contentOffset;
  }

  #checked(shape: ComplexShape, input: unknown): Properties {
    const value = isProperties(input) ? input : this.#notAnObject(input, shape);
    if (shape.type.isAbstract) {
      const labels = oneOf(concreteLabels(this, shape.type)) || "a type derived from it, and the contract has none";
      this.fail(`${describeType(shape.type)} is abstract, so $type must be ${labels}`);
    }
    this.#checkKeys(value, shape.keys);
    return value;
  }

  #complex(element: Element, shape: ComplexShape, value: Properties): number {
    const { type: { anyAttribute }, layout: { attributes } } = shape;
    if (attributes.length > 0 || anyAttribute !== undefined) writeAttributes(this, attributes, anyAttribute, value);
    const contentOffset = this.startContent();
    this.#inside(element, shape, value);
    return contentOffset;
  }

  #inside(element: Element, shape: ComplexShape, value: Properties): void {
    const { type, codec } = shape;
    if (codec === undefined) {
      return type.isMixed ? writeMixed(this, "$mixed", value.$mixed, shape.start) : writeChildren(this, shape, value);
    }
    const text = value.$value === undefined && element.fixed ? this.presetValue(element.fixed, codec) : value.$value;
    if (text === undefined) this.fail('expected the property "$value", got none');
    writeText(this, element, codec, text, ownProperty(value, "contentType"));
  }

  #untyped(element: Element, value: Properties): number {
    this.#checkKeys(value, UNTYPED_KEYS);
    const [key, another] = (["$value", "$any", "$mixed"] as const).filter((each) => value[each] !== undefined);
    if (another) this.fail(`expected one of ${key} and ${another}, got both`);
    writeAttributes(this, [], ANYTHING, value);
    const contentOffset = this.startContent();
    if (key === "$value") writeText(this, element, codecOf(simpleBuiltIn("string")), value.$value);
    else if (key !== undefined) writeMixed(this, key, value[key]);
    return contentOffset;
  }

  #checkKeys(value: Properties, allowed: ReadonlySet<string>): void {
    for (const key in value) {
      if (allowed.has(key) || value[key] === undefined) continue;
      const ordinary = [...allowed].filter((each) => !["$type", "$nil", "$order"].includes(each));
      const hint = didYouMean(key, ordinary) || ` Expected ${oneOf(ordinary.map((each) => `"${each}"`)) || "none"}.`;
      this.fail(`the property ${describeValue(key)} is not in the contract.${hint}`);
    }
  }

  #notAnObject(input: unknown, shape?: ComplexShape): never {
    const expected = shape?.codec ? "an object with the text in $value" : "an object";
    this.fail(`expected ${expected}, got ${describeValue(input)}`);
  }
}
