/** Whether a reader's simple type takes every value of a writer's. */
import { escapeAttribute, escapeText, Scope, XmlReader } from "@castile/xml";
import { XsdError } from "@castile/xsd";
import {
  declareElement,
  type Facets,
  type Literal,
  Schemas,
  type SimpleType,
  ValueReader,
} from "@castile/xsd/internal";
import { attempt } from "../attempt.ts";
import { breaksIf, type Verdict, worstOf } from "./change.ts";
import { patternWithin } from "./patterns.ts";

/** The facets that are judged together, and by what. */
const ASPECTS = {
  enumeration: (_writer, { facets }) => breaksIf(facets.enumeration !== undefined),
  lowerBound: (writer, reader) => judgeBound(writer, reader, "min"),
  upperBound: (writer, reader) => judgeBound(writer, reader, "max"),
  minLength: (writer, reader) => judgeLimit(writer, (writer.facets.minLength ?? 0) < (reader.facets.minLength ?? 0)),
  maxLength: (writer, reader) => judgeLimit(writer, exceeds(writer.facets.maxLength, reader.facets.maxLength)),
  totalDigits: (writer, { facets }) => breaksIf(exceeds(mostDigits(writer), facets.totalDigits)),
  fractionDigits: (writer, reader) => {
    const most = isInteger(writer) ? 0 : writer.facets.fractionDigits ?? writer.facets.totalDigits;
    return breaksIf(exceeds(most, reader.facets.fractionDigits));
  },
  patterns: judgePatterns,
  // The reader would take the text, but might see another value in it.
  whiteSpace: (writer, reader) => strictnessOf(reader) > strictnessOf(writer) ? "unproven" : "safe",
} satisfies Record<string, (writer: SimpleType, reader: SimpleType) => Verdict>;

export type Aspect = keyof typeof ASPECTS;

const NO_SCHEMAS = new Schemas([], () => {});

/** Whether a text is valid for a type, by the same reader as checks messages. */
export function fits({ text, scope }: Literal, type: SimpleType): boolean {
  const prefixes = new Set(Array.from(text.matchAll(/(?<!\S)([^\s:]+):/g), ([, prefix]) => prefix)).add("");
  const declarations = [...prefixes].filter((prefix) => prefix !== "xml" && scope.resolve(prefix))
    .map((prefix) => ` xmlns${prefix && ":"}${prefix}="${escapeAttribute(scope.resolve(prefix) as string)}"`);
  const xml = new XmlReader(`<v${declarations.join("")}>${escapeText(text)}</v>`);
  xml.nextTag();
  const element = declareElement({ namespace: xml.namespace, local: "v" }, () => type);
  return !(attempt(() => new ValueReader(NO_SCHEMAS, {}).check(xml, element)) instanceof XsdError);
}

/** A type with these facets in place of its own. */
export function withOnly(type: SimpleType, facets: Partial<Facets>): SimpleType {
  return { ...type, facets: { whiteSpace: type.facets.whiteSpace, patterns: [], ...facets } };
}

export function judgeSimple(writer: SimpleType, reader: SimpleType): Verdict {
  if (takesAnyText(reader) && (reader.facets.whiteSpace === "preserve" || primitiveOf(writer) !== "string")) {
    return "safe";
  }
  if (writer.facets.enumeration) return judgeValues(writer, reader);
  if (writer.memberTypes) {
    const verdict = worstOf(writer.memberTypes.map((member) => judgeSimple(member, reader)));
    return verdict === "breaking" && writer.facets.patterns.length > 0 ? "unproven" : verdict;
  }
  if (reader.memberTypes) {
    const isTaken = reader.memberTypes.some((member) => judgeSimple(writer, member) === "safe");
    return worstOf([isTaken ? "safe" : "unproven", ASPECTS.enumeration(writer, reader), judgePatterns(writer, reader)]);
  }
  const kind = judgeKind(writer, reader);
  if (kind !== "safe") return kind;
  return worstOf(Object.values(ASPECTS).map((judge) => judge(writer, reader)));
}

/** For two types of one kind. `relevant` holds the reader's facets of this aspect. */
export function judgeAspect(
  aspect: Aspect,
  writer: SimpleType,
  reader: SimpleType,
  relevant: Partial<Facets>,
): Verdict {
  return writer.facets.enumeration ? judgeValues(writer, withOnly(reader, relevant)) : ASPECTS[aspect](writer, reader);
}

function judgeValues(writer: SimpleType, reader: SimpleType): Verdict {
  const values = writer.facets.enumeration?.filter((value) => fits(value, writer)) ?? [];
  if (!values.every((value) => fits(value, reader))) return "breaking";
  // Only a string has one spelling: the number 1 may come as "01", which a pattern or another type may refuse.
  if (primitiveOf(writer) === "string") return "safe";
  const isSameKind = writer.memberTypes
    ? reader.memberTypes === writer.memberTypes
    : judgeKind(writer, reader) === "safe";
  return isSameKind && judgePatterns(writer, reader) === "safe" ? "safe" : "unproven";
}

function judgeKind(writer: SimpleType, reader: SimpleType): Verdict {
  if (writer.itemType && reader.itemType) return judgeSimple(writer.itemType, reader.itemType);
  if (reader.itemType) return "unproven";
  const [from, to] = [primitiveOf(writer), primitiveOf(reader)];
  if (from === to) {
    // These must be unique, or must point at something, which no facet shows.
    if (["ID", "IDREF", "ENTITY"].includes(reader.builtIn)) return breaksIf(writer.builtIn !== reader.builtIn);
    return breaksIf(isInteger(reader) && !isInteger(writer));
  }
  if (to === "double" && from === "float") return "safe";
  const exactDigits = to === "double" ? 15 : to === "float" ? 6 : 0;
  if (from === "decimal" && !exceeds(mostDigits(writer), exactDigits)) return "safe";
  return to === "string" || writer.facets.patterns.length > 0 ? "unproven" : "breaking";
}

function judgeBound(writer: SimpleType, reader: SimpleType, end: "min" | "max"): Verdict {
  const [inclusive, exclusive] = [`${end}Inclusive`, `${end}Exclusive`] as const;
  const { totalDigits, [inclusive]: closed, [exclusive]: open } = writer.facets;
  const limits: [text: string | undefined, isReached: boolean][] = [[closed, true], [open, false]];
  if (open !== undefined && isInteger(writer)) limits.push([String(BigInt(open) + (end === "min" ? 1n : -1n)), true]);
  if (totalDigits !== undefined && totalDigits < 100) {
    limits.push([`${end === "min" ? "-" : ""}${"9".repeat(totalDigits)}`, true]);
  }
  const holds = (facet: typeof inclusive | typeof exclusive): boolean =>
    reader.facets[facet] === undefined || limits.some(([text, isReached]) => {
      const bounded = withOnly(reader, { [isReached ? facet : inclusive]: reader.facets[facet] });
      return text !== undefined && fits({ text, scope: Scope.root }, bounded);
    });
  return judgeLimit(writer, !holds(inclusive) || !holds(exclusive));
}

/** A pattern may keep the writer within a limit that its other facets do not. */
function judgeLimit(writer: SimpleType, mayBreach: boolean): Verdict {
  return mayBreach && writer.facets.patterns.length > 0 ? "unproven" : breaksIf(mayBreach);
}

function judgePatterns(writer: SimpleType, reader: SimpleType): Verdict {
  return worstOf(reader.facets.patterns.map((wide) => {
    const { patterns } = writer.facets;
    if (patterns.some(({ sources }) => sources.join("|") === wide.sources.join("|"))) return "safe";
    const results = patterns.map((narrow) => patternWithin(narrow, wide));
    if (results.includes(true)) return "safe";
    const examples = [...results, "", "a", "0", "-1", "a b"].filter((result) => typeof result === "string");
    const isShown = examples.some((text) => fits({ text, scope: Scope.root }, writer) && !wide.matches(text));
    return isShown ? "breaking" : "unproven";
  }));
}

function exceeds(most = Infinity, limit = Infinity): boolean {
  return most > limit;
}

function mostDigits(type: SimpleType): number {
  const { totalDigits = Infinity, minInclusive, minExclusive, maxInclusive, maxExclusive } = type.facets;
  if (!isInteger(type)) return totalDigits;
  const fewest = (...bounds: (string | undefined)[]): number =>
    Math.min(...bounds.map((bound) => bound?.replace(/^[-+]?0*/, "").length ?? Infinity));
  return Math.min(totalDigits, Math.max(fewest(minInclusive, minExclusive), fewest(maxInclusive, maxExclusive)));
}

function ancestryOf(type: SimpleType): SimpleType[] {
  return type.base ? [type, ...ancestryOf(type.base)] : [type];
}

function isInteger(type: SimpleType): boolean {
  return ancestryOf(type).some(({ builtIn }) => builtIn === "integer");
}

function primitiveOf(type: SimpleType): string {
  if (type.itemType || type.memberTypes) return type.itemType ? "list" : "union";
  return ancestryOf(type).findLast(({ builtIn }) => builtIn !== "anySimpleType")?.builtIn ?? "string";
}

function strictnessOf({ facets }: SimpleType): number {
  return ["preserve", "replace", "collapse"].indexOf(facets.whiteSpace);
}

function takesAnyText(type: SimpleType): boolean {
  const { patterns, enumeration, minLength, maxLength } = type.facets;
  return primitiveOf(type) === "string" && patterns.length === 0 && !enumeration && !minLength &&
    maxLength === undefined;
}
