/** The JSON form of a contract's elements and types, as the named schemas of one document. */
import type { JsonSchema } from "@castile/rest";
import {
  ANY_TYPE,
  type Attribute,
  blockedFor,
  type ComplexType,
  derivesFrom,
  type Element,
  expandedName,
  type Field,
  isSchemaNamespace,
  layoutOf,
  type Literal,
  type Schemas,
  type SimpleType,
  type Type,
  valueFormOf,
} from "@castile/xsd/internal";
import { brokenBy } from "../offers.ts";
import { arrayOf, closedObject, reference, TEXT, withProse, withRules } from "./keywords.ts";
import { presenceRules } from "./presence.ts";
import { simpleSchema } from "./simple.ts";

type Property = [key: string, schema: JsonSchema];

const NULL: JsonSchema = { type: "null" };
const XML: JsonSchema = { type: "string", contentMediaType: "application/xml", examples: ["<name>text</name>"] };
const MIXED = withProse(arrayOf(TEXT), "Text and XML elements, in order.");
const ATTRIBUTES = withProse({ type: "object", additionalProperties: TEXT }, "More attributes, by `{namespace}local`.");
const ANYTHING = "Any value: a string, a number or a boolean; an object with its `$type`; or XML elements in `$any`.";
/** The built-in types whose schemas are short enough to repeat. */
const SPELLED_OUT = new Set(["string", "anySimpleType", "boolean", "int", "short", "byte"]);

/** Only the types that are reached get described. */
export class TypeSchemas {
  readonly #takenNames: Set<string>;
  /** For each type, the names of its schemas by their purpose. */
  readonly #names = new Map<Type, Map<string, string>>();
  /** Named at once and described in turn, since types refer to each other in circles. */
  readonly #pending: [name: string, describe: () => JsonSchema][] = [];
  readonly #described = new Map<string, JsonSchema>();
  readonly #subtypes = new Map<Type, ComplexType[]>();

  constructor(readonly schemas: Schemas, reservedNames: Iterable<string>) {
    this.#takenNames = new Set(reservedNames);
  }

  /** The schema of an element's value. An anonymous type is named after `hint`. */
  ofElement(element: Element, hint: string): JsonSchema {
    return unlessBroken(() => {
      const { type, fixed, isNillable, isAbstract } = element;
      if (isAbstract) return { not: {}, description: "It is abstract, and no element substitutes for it." };
      const mayBeNil = isNillable && !fixed;
      if (type === ANY_TYPE) return { description: ANYTHING, ...!mayBeNil && { not: NULL } };
      if (type.kind === "simple") return mayBeNil ? orNull(this.#simple(type)) : this.#simple(type, fixed);
      const value = this.#complex(element, type, hint);
      if (fixed && type.textType) return { ...value, properties: { $value: this.#simple(type.textType, fixed) } };
      return mayBeNil ? this.#nillable(value, element, type, hint) : value;
    });
  }

  /** The schemas that have been referred to, by name. */
  named(): ReadonlyMap<string, JsonSchema> {
    for (const [name, describe] of this.#pending) this.#described.set(name, unlessBroken(describe));
    this.#pending.length = 0;
    return this.#described;
  }

  #reference(type: Type, purpose: string, wanted: string, describe: (name: string) => JsonSchema): JsonSchema {
    const names = this.#names.get(type) ?? new Map<string, string>();
    const known = names.get(purpose);
    if (known !== undefined) return reference(known);
    const base = wanted.replace(/[^\w.-]/g, "_");
    let name = base;
    for (let count = 2; this.#takenNames.has(name); count++) name = `${base}_${count}`;
    this.#takenNames.add(name);
    this.#names.set(type, names.set(purpose, name));
    this.#pending.push([name, () => describe(name)]);
    return reference(name);
  }

  #simple(type: SimpleType, fixed?: Literal): JsonSchema {
    const describe = (of: SimpleType): JsonSchema =>
      withProse(simpleSchema(of, (inner) => this.#simple(inner)), of.source?.documentation);
    if (fixed) return describe(onlyValue(type, fixed));
    const { name } = type;
    const isBuiltIn = name !== undefined && isSchemaNamespace(name.namespace);
    if (!name || (isBuiltIn && SPELLED_OUT.has(name.local))) return describe(type);
    return this.#reference(type, "own", isBuiltIn ? `xs.${name.local}` : name.local, () => describe(type));
  }

  /** A type or, told apart by `$type`, one that is derived from it. */
  #complex(element: Element, type: ComplexType, hint: string): JsonSchema {
    const members = this.#membersOf(element, type);
    if (members.length === 1 && members[0] === type) return this.#own(type, hint);
    return this.#reference(type, `family ${element.blocks}`, `Any${type.name?.local ?? hint}`, () => {
      const branches = members.map((member) => this.#labelled(this.#own(member, hint), member, type));
      if (branches.length === 0) return { not: {}, description: "It is abstract, and no type is derived from it." };
      return withProse({ oneOf: branches }, type.source?.documentation);
    });
  }

  #membersOf({ blocks }: Element, type: ComplexType): ComplexType[] {
    const derived = this.#subtypesOf(type).filter((each) => derivesFrom(each, type, blockedFor(type, blocks)));
    return [type, ...derived].filter(({ isAbstract }) => !isAbstract);
  }

  #subtypesOf(type: ComplexType): ComplexType[] {
    const found = this.#subtypes.get(type) ?? (type.array ? [] : this.schemas.subtypesOf(type) as ComplexType[]);
    this.#subtypes.set(type, found);
    return found;
  }

  #labelled(schema: JsonSchema, member: ComplexType, declared: ComplexType): JsonSchema {
    if (member === declared) return schema;
    const label = this.schemas.labelOf(member, declared);
    return { allOf: [schema], properties: { $type: { const: label } }, required: ["$type"] };
  }

  /** A nil element still has its attributes, so where one is required a bare `null` will not do. */
  #nillable(value: JsonSchema, element: Element, type: ComplexType, hint: string): JsonSchema {
    const hasAttributes = (each: ComplexType): boolean =>
      !each.array && (each.attributes.length > 0 || each.anyAttribute !== undefined);
    const nilOf = (member: ComplexType): JsonSchema =>
      this.#reference(member, "nil", `Nil${member.name?.local ?? hint}`, () => {
        const { properties, required } = this.#attributes(member);
        return closedObject([...this.#label(member), ["$nil", { const: true }], ...properties], ["$nil", ...required]);
      });
    const members = [...new Set([type, ...this.#membersOf(element, type)])].filter(hasAttributes);
    const describeFamily = (): JsonSchema => ({
      anyOf: members.map((each) => this.#labelled(nilOf(each), each, type)),
    });
    const nil = members.length === 0 ? [] : [
      members.length === 1 && members[0] === type
        ? nilOf(type)
        : this.#reference(type, `nil family ${element.blocks}`, `NilAny${type.name?.local ?? hint}`, describeFamily),
    ];
    return { anyOf: [value, ...!type.array && type.attributes.some(mustBeGiven) ? [] : [NULL], ...nil] };
  }

  /** A type's own values, with no regard for the types derived from it. */
  #own(type: ComplexType, hint: string): JsonSchema {
    const describe = (name: string): JsonSchema => withProse(this.#content(type, name), type.source?.documentation);
    return this.#reference(type, "own", type.name?.local ?? hint, describe);
  }

  #content(type: ComplexType, name: string): JsonSchema {
    if (type.array) {
      let schema = this.ofElement(type.array.item, `${name}.item`);
      for (let rank = 0; rank < type.array.rank; rank++) schema = arrayOf(schema);
      return schema;
    }
    const attributes = this.#attributes(type);
    const object = (properties: Property[], required: string[]): JsonSchema =>
      closedObject([...this.#label(type), ...properties, ...attributes.properties], [
        ...required,
        ...attributes.required,
      ]);
    if (type.textType) return object([["$value", this.#simple(type.textType)]], ["$value"]);
    if (type.isMixed) return object([["$mixed", MIXED]], []);

    const layout = layoutOf(type);
    const { fields, isOrderly } = layout;
    const children = fields.map((field): Property => [field.key, this.#child(field, name)]);
    const order = withProse(arrayOf({ enum: fields.map(({ key }) => key) }), "Each child's name, in document order.");
    const required = fields.filter(({ min, element }) => min > 0 && !element?.fixed).map(({ key }) => key);
    return withRules(object(isOrderly ? children : [...children, ["$order", order]], required), presenceRules(layout));
  }

  #child({ element, isArray, min, max }: Field, parent: string): JsonSchema {
    if (!element) return withProse(arrayOf(XML, min, max), "Elements that the contract leaves open.");
    const { local } = element.name;
    const isGlobal = unlessBroken(() => ({ is: this.schemas.findElement(element.name) === element })).is;
    const item = this.ofElement(element, isGlobal ? local : `${parent}.${local}`);
    return withProse(isArray ? arrayOf(item, min, max) : item, element.source?.documentation);
  }

  #attributes(type: ComplexType): { properties: Property[]; required: string[] } {
    const fields = layoutOf(type).attributes;
    const properties = fields.map(({ key, attribute }): Property => {
      return [key, withProse(unlessBroken(() => this.#attribute(attribute)), attribute.source?.documentation)];
    });
    return {
      properties: type.anyAttribute ? [...properties, ["$attributes", ATTRIBUTES]] : properties,
      required: fields.filter(({ attribute }) => mustBeGiven(attribute)).map(({ key }) => key),
    };
  }

  #attribute({ type, fixed, default: preset }: Attribute): JsonSchema {
    const [value] = (preset && valueFormOf(onlyValue(type, preset), { json: true }).values) ?? [];
    return { ...this.#simple(type, fixed), ...value !== undefined && { default: value } };
  }

  /** Only a type that has relatives shows `$type`, though any named one takes it. */
  #label(type: ComplexType): Property[] {
    const { name, base } = type;
    const hasRelatives = (base?.kind === "complex" && base !== ANY_TYPE) || this.#subtypesOf(type).length > 0;
    return name && hasRelatives ? [["$type", { type: "string", enum: [name.local, expandedName(name)] }]] : [];
  }
}

function mustBeGiven({ isRequired, fixed }: Attribute): boolean {
  return isRequired && !fixed;
}

function onlyValue(type: SimpleType, value: Literal): SimpleType {
  return { ...type, facets: { ...type.facets, enumeration: [value] } };
}

function orNull(schema: JsonSchema): JsonSchema {
  const isPlain = typeof schema.type === "string" && schema.enum === undefined;
  return isPlain ? { ...schema, type: [schema.type, "null"] } : { anyOf: [schema, NULL] };
}

/** No value can be given for a definition that is broken, and the rest of the document stands. */
function unlessBroken(describe: () => JsonSchema): JsonSchema {
  try {
    return describe();
  } catch (error) {
    return { not: {}, description: brokenBy(error) };
  }
}
