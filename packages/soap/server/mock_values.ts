/** The values in a mock's rules: checked against the contract, and compared with requests by meaning. */
import { isDeepStrictEqual } from "node:util";
import { parseXml, Scope, textOf, XmlReader } from "@castile/xml";
import { XsdError } from "@castile/xsd";
import {
  ANY_TYPE,
  type ComplexType,
  declareElement,
  describeType,
  didYouMean,
  type Element,
  layoutOf,
  oneOf,
  type Schemas,
  type SimpleType,
  type Type,
  ValueReader,
  ValueWriter,
} from "@castile/xsd/internal";
import { DEFAULT_MAX_BYTES } from "../types.ts";

/** Whether a value from a request is one that a rule asks for. */
export type Matcher = (value: unknown) => boolean;

type Properties = Record<string, unknown>;

export function isProperties(value: unknown): value is Properties {
  return Object.prototype.toString.call(value) === "[object Object]";
}

export function invalid(problem: string): XsdError {
  return new XsdError("invalid", problem);
}

/** Takes a rule's values for one part of a message. */
export class RuleValues {
  constructor(readonly schemas: Schemas, readonly json: boolean, readonly encoding: string | undefined) {}

  /** A value as a handler would give it. Throws an `XsdError` if it breaks the contract. */
  checked(element: Element, value: unknown): unknown {
    if (this.json) return this.#read(element, this.#write(element, value));
    // The content of a Blob stays unread until it is sent.
    const writer = new ValueWriter(this.schemas, { encoding: this.encoding, binary: () => "" });
    writer.write(element, value);
    writer.finish();
    return value;
  }

  /** A test for values that have all that `wanted` has, and perhaps more. `path` names the place in an error. */
  matcher(element: Element, wanted: unknown, path: string): Matcher {
    const { type } = element;
    if (wanted === null && element.isNillable) return (value) => value === null || (value as Properties)?.$nil === true;
    if (type.kind === "complex" && type.array) return this.#items(type.array.item, wanted, path, type.array.rank);
    if (type.kind === "complex" && type !== ANY_TYPE && isProperties(wanted)) {
      return this.#properties(type, wanted, path);
    }
    const named = declareElement({ namespace: "", local: "value" }, () => type);
    let markup: string;
    try {
      markup = this.#write(named, wanted);
    } catch (error) {
      throw error instanceof XsdError ? invalid(error.message.replace(/^Cannot write value/, path)) : error;
    }
    const expected = this.#read(named, markup);
    const isSpelledFreely = type.kind === "simple" && typeof expected === "string" && type.builtIn !== "QName";
    return isSpelledFreely ? this.#sameText(type, markup) : (value) => isDeepStrictEqual(value, expected);
  }

  /** Decimals and times keep their spelling, so `1.50` meets `1.5` only by the rules of an enumeration. */
  #sameText(type: SimpleType, markup: string): Matcher {
    const enumeration = [{ text: textOf(parseXml(markup).root), scope: Scope.root }];
    const only = declareElement(
      { namespace: "", local: "value" },
      () => ({ ...type, facets: { ...type.facets, enumeration } }),
    );
    return (value) => {
      try {
        new ValueWriter(this.schemas).write(only, value);
        return true;
      } catch (error) {
        if (error instanceof XsdError) return false;
        throw error;
      }
    };
  }

  #properties(declared: ComplexType, wanted: Properties, path: string): Matcher {
    const { $type, ...properties } = wanted;
    const type = $type === undefined ? declared : this.#typeCalled(String($type), declared, path);
    const { fields, attributes } = layoutOf(type);
    const simple = (of: Type): Element => declareElement({ namespace: "", local: "value" }, () => of);
    const tests = Object.entries(properties).map(([key, part]): [string, Matcher] => {
      const inside = `${path}/${key}`;
      const field = type.isMixed ? undefined : fields.find((each) => each.key === key);
      if (field?.element && field.isArray) return [key, this.#items(field.element, part, inside, 1)];
      if (field?.element) return [key, this.matcher(field.element, part, inside)];
      const of = key === "$value" ? type.textType : attributes.find((each) => each.key === key)?.attribute.type;
      if (of) return [key, this.matcher(simple(of), part, inside)];
      const keys = [...type.isMixed ? [] : fields.filter(({ element }) => element), ...attributes].map((each) =>
        each.key
      );
      if (type.textType) keys.push("$value");
      throw invalid(
        `${path} has no property "${key}" to match on.${didYouMean(key, keys) || ` It has ${oneOf(keys) || "none"}.`}`,
      );
    });
    const label = $type === undefined || type === declared ? undefined : this.schemas.labelOf(type, declared);
    return (value) =>
      isProperties(value) && ($type === undefined || value.$type === label) &&
      tests.every(([key, test]) => test(Object.hasOwn(value, key) ? value[key] : undefined));
  }

  #typeCalled(label: string, declared: ComplexType, path: string): ComplexType {
    const [type, another] = this.schemas.typesCalled(label, declared);
    if (type?.kind === "complex" && !another) return type;
    const labels = this.schemas.subtypesOf(declared).map((each) => this.schemas.labelOf(each, declared));
    throw invalid(
      `${path}: "${label}" does not name one type derived from ${describeType(declared)}.${didYouMean(label, labels)}`,
    );
  }

  /** Each wanted item must be among those that came. An empty list asks that none came. */
  #items(item: Element, wanted: unknown, path: string, rank: number): Matcher {
    if (!Array.isArray(wanted)) throw invalid(`${path} repeats, so it needs an array`);
    const tests = wanted.map((each, index) => {
      const inside = `${path}[${index + 1}]`;
      return rank > 1 ? this.#items(item, each, inside, rank - 1) : this.matcher(item, each, inside);
    });
    return (value = []) =>
      Array.isArray(value) && (tests.length > 0 ? tests.every((test) => value.some(test)) : value.length === 0);
  }

  #write(element: Element, value: unknown): string {
    const writer = new ValueWriter(this.schemas, { json: this.json, encoding: this.encoding });
    const markup = writer.write(element, value);
    writer.finish();
    return `<holder${writer.declarations()}>${markup}</holder>`;
  }

  #read(element: Element, markup: string): unknown {
    const openMessage = (): XmlReader => new XmlReader(markup);
    const xml = openMessage();
    xml.nextTag();
    xml.nextTag();
    const encoded = this.encoding === undefined ? undefined : { openMessage, maxBytes: DEFAULT_MAX_BYTES };
    return new ValueReader(this.schemas, { encoded }).read(xml, element);
  }
}
