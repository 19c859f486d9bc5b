import { XsdError } from "@castile/xsd";
import {
  ANY_TYPE,
  type ComplexType,
  type Declaration,
  type Element,
  layoutOf,
  type Particle,
  type Schemas,
  type SimpleType,
  type Type,
  valueFormOf,
} from "@castile/xsd/internal";
import { type ChildMember, type Members, membersOf } from "./members.ts";
import { arrayOf, literalsOf, type Side, simpleTypeText } from "./simple_types.ts";
import { comment, indented, literal, type Names, propertyName } from "./source_text.ts";

/** One property: its comment, and its name with its type. */
type Line = { readonly prose: string | undefined; readonly text: string };

/** The TypeScript types for the values of a contract's elements. Only those that are reached get declared. */
export class TypeDeclarations {
  readonly #names = new Map<Type, string>();
  readonly #families = new Map<Type, string>();
  /** Declarations that have been named, and are written in turn, since types refer to each other in circles. */
  readonly #pending: (() => string)[] = [];

  constructor(readonly schemas: Schemas, readonly names: Names, readonly readsBlobs: boolean) {}

  /** The type of an element's value. An anonymous type is named after `hint`. */
  ofElement(element: Element, side: Side, hint: string): string {
    return unlessBroken(() => {
      const { type } = element;
      const value = type.kind === "simple" ? this.#text(type, side) : this.#complexReference(type, side, hint);
      if (!element.isNillable || type === ANY_TYPE) return value;
      const attributes = type.kind === "complex" ? this.#attributeLines(type, side).map(({ text }) => text) : [];
      if (attributes.length === 0) return `${value} | null`;
      return `${value} | null | { $nil: true; ${attributes.join(" ")} }`;
    });
  }

  /** The declarations of all the types that have been asked for. */
  declarations(): string[] {
    const written: string[] = [];
    for (const write of this.#pending) written.push(write());
    return written;
  }

  /** An element's text, which unlike an attribute's may be a blob or a stream. */
  #text(type: SimpleType, side: Side): string {
    if (type.itemType || type.memberTypes || valueFormOf(type).kind !== "bytes") return this.#simple(type, side);
    return side === "write" ? "BinaryInput" : this.readsBlobs ? "Blob" : "Uint8Array";
  }

  #simple(type: SimpleType, side: Side): string {
    return simpleTypeText(type, side, (each) => {
      const literals = each.name && !this.#names.has(each) ? literalsOf(each) : undefined;
      if (each.name && literals) {
        const name = this.names.claim(each.name.local);
        const union = literals.length > 4
          ? literals.map((text) => `\n  | ${text}`).join("")
          : ` ${literals.join(" | ")}`;
        this.#names.set(each, name);
        this.#pending.push(() => `${comment(each.source?.documentation)}export type ${name} =${union};`);
      }
      return this.#names.get(each);
    });
  }

  #complexReference(type: ComplexType, side: Side, hint: string): string {
    if (type === ANY_TYPE) return "unknown";
    const hasSubtypes = !type.array && (this.#families.has(type) || this.schemas.subtypesOf(type).length > 0);
    return sided(hasSubtypes || type.isAbstract ? this.#family(type, hint) : this.#own(type, hint), side);
  }

  /** The name of a type's own values, with no regard for the types derived from it. */
  #own(type: ComplexType, hint: string): string {
    let name = this.#names.get(type);
    if (name !== undefined) return name;
    const claimed = name = this.names.claim(type.name?.local ?? hint, ["Input"]);
    this.#names.set(type, name);
    this.#pending.push(() =>
      this.#bothSides(claimed, type.source?.documentation, (side) => this.#body(type, claimed, side))
    );
    return name;
  }

  /** The name of the union of a type and those derived from it, which `$type` tells apart. */
  #family(type: ComplexType, hint: string): string {
    let name = this.#families.get(type);
    if (name !== undefined) return name;
    const own = this.#own(type, hint);
    const claimed = name = this.names.claim(`Any${own}`, ["Input"]);
    this.#families.set(type, name);
    const union = (side: Side): string => {
      const members = [type, ...this.schemas.subtypesOf(type) as ComplexType[]].filter(({ isAbstract }) => !isAbstract);
      const texts = members.map((member) => {
        const tag = member === type ? "$type?: undefined" : `$type: ${literal(this.schemas.labelOf(member, type))}`;
        const name = sided(this.#own(member, hint), side);
        // An empty type allows no property at all, not even $type.
        return member !== type && isEmpty(member) ? `\n  | { ${tag} }` : `\n  | ({ ${tag} } & ${name})`;
      });
      return `=${texts.join("") || " never"};`;
    };
    this.#pending.push(() => this.#bothSides(claimed, `${own}, or a type that is derived from it.`, union));
    return name;
  }

  /** `body` gives what follows the name: `= ...;` for an alias, or else the rest of an interface. */
  #bothSides(name: string, prose: string | undefined, body: (side: Side) => string): string {
    const declare = (side: Side, text: string): string =>
      `export ${text.startsWith("=") ? "type" : "interface"} ${sided(name, side)} ${text}`;
    const [read, write] = [body("read"), body("write")];
    const input = declare("write", write === read ? `= ${name};` : write);
    return `${comment(prose)}${declare("read", read)}\n\n/** {@link ${name}}, as it may be written. */\n${input}`;
  }

  #body(type: ComplexType, name: string, side: Side): string {
    try {
      if (type.array) {
        let text = this.ofElement(type.array.item, side, `${name}Item`);
        for (let rank = 0; rank < type.array.rank; rank++) text = arrayOf(text, side);
        return `= ${text};`;
      }
      const { lines, choices } = this.#content(type, name, side);
      if (choices.length > 0) return `= ${[...lines.length > 0 ? [objectOf(lines)] : [], ...choices].join(" & ")};`;
      return lines.length > 0 ? this.#interfaceBody(type, lines, side) : "= Record<string, never>;";
    } catch (error) {
      return `= ${brokenType(error)};`;
    }
  }

  /** Extends its base where it only adds to that, so that each member is written once. */
  #interfaceBody({ base, derivation }: ComplexType, lines: readonly Line[], side: Side): string {
    if (derivation !== "extension" || base?.kind !== "complex" || base === ANY_TYPE || !base.name) {
      return objectOf(lines);
    }
    const baseName = this.#own(base, base.name.local);
    const inherited = this.#content(base, baseName, side);
    const inheritedTexts = new Set(inherited.lines.map(({ text }) => text));
    const own = lines.filter(({ text }) => !inheritedTexts.has(text));
    const onlyAdds = inherited.choices.length === 0 && own.length + inheritedTexts.size === lines.length;
    if (!onlyAdds || inheritedTexts.size === 0) return objectOf(lines);
    return own.length === 0 ? `= ${sided(baseName, side)};` : `extends ${sided(baseName, side)} ${objectOf(own)}`;
  }

  #content(type: ComplexType, name: string, side: Side): { lines: Line[]; choices: string[] } {
    const attributes = this.#attributeLines(type, side);
    const optional = side === "write" ? "?" : "";
    if (type.textType) {
      return { lines: [line(`$value: ${this.#text(type.textType, side)};`), ...attributes], choices: [] };
    }
    if (type.isMixed) {
      return {
        lines: [line(`$mixed${optional}: ${arrayOf("string | XmlElement", side)};`), ...attributes],
        choices: [],
      };
    }
    const layout = layoutOf(type);
    const order = layout.isOrderly ? [] : [line(`$order?: ${arrayOf("string", side)};`)];
    const certain = new Set([...layout.constantArrays]);
    const describe = ({ children, choices }: Members, isBranch: boolean): { lines: Line[]; choices: string[] } => ({
      lines: children.map((child) =>
        this.#childLine(
          child,
          isBranch ? child.slot.implies.includes(child.field) : certain.has(child.field),
          name,
          side,
        )
      ),
      choices: choices.map((branches) => {
        const texts = branches.map((branch) => {
          const { lines, choices } = describe(branch, true);
          return [...lines.length > 0 || choices.length === 0 ? [objectOf(lines)] : [], ...choices].join(" & ");
        });
        return `OneOf<${texts.map((text) => indented(`\n| ${text}`)).join("")}\n>`;
      }),
    });
    const { lines, choices } = describe(membersOf(layout), false);
    return { lines: [...lines, ...order, ...attributes], choices };
  }

  #childLine({ field, isRequired }: ChildMember, isAlwaysRead: boolean, parent: string, side: Side): Line {
    const { element, isArray, key } = field;
    const tree = side === "write" ? "XmlElement | string" : "XmlElement";
    const isGlobal = element !== undefined && this.schemas.findElement(element.name) === element;
    const item = element ? this.ofElement(element, side, isGlobal ? key : `${parent}-${element.name.local}`) : tree;
    const isCertain = side === "write"
      ? isRequired && !(element?.fixed && field.min > 0)
      : isRequired || (isArray && isAlwaysRead);
    return memberLine(key, isCertain, isArray ? arrayOf(item, side) : item, element);
  }

  #attributeLines(type: ComplexType, side: Side): Line[] {
    const lines = layoutOf(type).attributes.map(({ key, attribute }) => {
      const { isRequired, fixed } = attribute;
      const isCertain = side === "write"
        ? isRequired && !fixed
        : isRequired || (fixed ?? attribute.default) !== undefined;
      return memberLine(key, isCertain, unlessBroken(() => this.#simple(attribute.type, side)), attribute);
    });
    return type.anyAttribute ? [...lines, line("$attributes?: Record<string, string>;")] : lines;
  }
}

function isEmpty({ attributes, anyAttribute, textType, isMixed, array, particle }: ComplexType): boolean {
  return attributes.length === 0 && !anyAttribute && !textType && !isMixed && !array && !declaresChildren(particle);
}

function declaresChildren(particle: Particle | undefined): boolean {
  if (!particle || particle.max === 0) return false;
  return "particles" in particle.term ? particle.term.particles.some(declaresChildren) : true;
}

function sided(name: string, side: Side): string {
  return side === "write" ? `${name}Input` : name;
}

function line(text: string): Line {
  return { prose: undefined, text };
}

function memberLine(key: string, isCertain: boolean, type: string, declaration: Declaration<Type> | undefined): Line {
  // Every object has these, so a plain optional member would refuse each value that leaves it out.
  const inherited = !isCertain && key in Object.prototype && key !== "__proto__" ? ` | Inherited<${literal(key)}>` : "";
  return {
    prose: declaration?.source?.documentation,
    text: `${propertyName(key)}${isCertain ? "" : "?"}: ${type}${inherited};`,
  };
}

function objectOf(lines: readonly Line[]): string {
  if (lines.length === 0) return "Nothing";
  return `{\n${lines.map(({ prose, text }) => `${comment(prose, "  ")}  ${text}`).join("\n")}\n}`;
}

export function unlessBroken(describe: () => string): string {
  try {
    return describe();
  } catch (error) {
    return brokenType(error);
  }
}

/** No value can be given for a definition that is broken. The comment says why, without this machine's paths. */
function brokenType(error: unknown): string {
  if (!(error instanceof XsdError)) throw error;
  const [cause] = error.message.split(/\. | \(/);
  return `never ${comment(cause.replace(/\s+/g, " ")).replace("/**", "/*").trim()}`;
}
