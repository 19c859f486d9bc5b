/** The JSON form of simple types. What JSON Schema cannot check is said in words. */
import type { JsonSchema } from "@castile/rest";
import { ecmaScriptSource, type Facets, type SimpleType, valueFormOf } from "@castile/xsd/internal";
import { boundPattern, digitsPattern, valuesPattern } from "./decimals.ts";
import { arrayOf, definedOnly, withProse, withRules } from "./keywords.ts";

const BOUNDS = [
  { facet: "minInclusive", keyword: "minimum", words: "At least", side: "min", isInclusive: true },
  { facet: "maxInclusive", keyword: "maximum", words: "At most", side: "max", isInclusive: true },
  { facet: "minExclusive", keyword: "exclusiveMinimum", words: "More than", side: "min", isInclusive: false },
  { facet: "maxExclusive", keyword: "exclusiveMaximum", words: "Less than", side: "max", isInclusive: false },
] as const;

const YEAR = "-?(?:[1-9]\\d{3,}|0\\d{3})";
const MONTH = "(?:0[1-9]|1[0-2])";
const MONTH_DAY = `(?:${MONTH}-(?:0[1-9]|[12]\\d)|(?:0[13-9]|1[0-2])-30|(?:0[13578]|1[02])-31)`;
const TIME = "(?:(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d+)?|24:00:00(?:\\.0+)?)";
const ZONE = "(?:Z|[+-](?:(?:0\\d|1[0-3]):[0-5]\\d|14:00))?";
/** JSON Schema's formats will not do: `date-time` demands an offset, and `date` forbids one. */
const TEMPORAL: Record<string, [pattern: string, example: string]> = {
  dateTime: [`${YEAR}-${MONTH_DAY}T${TIME}${ZONE}`, "2031-12-25T18:30:00Z"],
  date: [`${YEAR}-${MONTH_DAY}${ZONE}`, "2031-12-25"],
  time: [TIME + ZONE, "18:30:00"],
  gYearMonth: [`${YEAR}-${MONTH}${ZONE}`, "2031-12"],
  gYear: [YEAR + ZONE, "2031"],
  gMonthDay: [`--${MONTH_DAY}${ZONE}`, "--12-25"],
  gMonth: [`--${MONTH}${ZONE}`, "--12"],
  gDay: [`---(?:0[1-9]|[12]\\d|3[01])${ZONE}`, "---25"],
  duration: [
    "-?P(?:\\d+Y)?(?:\\d+M)?(?:\\d+D)?(?:T(?:\\d+H)?(?:\\d+M)?(?:\\d+(?:\\.\\d+)?S)?)?",
    "P1DT2H",
  ],
};
const WHITE_SPACE = {
  preserve: [],
  replace: ["^[^\\t\\n\\r]*$"],
  collapse: ["^(?:[^ \\t\\n\\r]+(?: [^ \\t\\n\\r]+)*)?$"],
};
const BASE64 = "^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}[AEIMQUYcgkosw048]=|[A-Za-z0-9+/][AQgw]==)?$";

/** The schema of a simple type's values. `inner` gives that of a list's items or of a union's members. */
export function simpleSchema(type: SimpleType, inner: (type: SimpleType) => JsonSchema): JsonSchema {
  const { facets, itemType, memberTypes } = type;
  const { kind, values } = valueFormOf(type, { json: true });
  const listed = values && [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
  if (listed?.length === 0 || memberTypes?.length === 0) return { not: {} };
  if (listed && kind !== "decimal") return enumerated(listed);
  if (itemType) return inWords(arrayOf(inner(itemType), facets.minLength, facets.maxLength), xmlPatterns(facets));
  if (memberTypes) return withRules({ anyOf: memberTypes.map(inner) }, patternRules(ownPatterns(facets)));
  switch (kind) {
    case "boolean":
      return { type: "boolean" };
    case "number":
      return inWords(integerSchema(type), xmlPatterns(facets));
    case "float":
      return inWords(floatSchema(type), xmlPatterns(facets));
    case "bigint":
    case "decimal":
      return digitsSchema(type, kind === "bigint", listed as string[] | undefined);
    case "temporal":
      return temporalSchema(type);
    case "bytes":
      return inWords(binarySchema(type), xmlPatterns(facets));
    case "string":
      return stringSchema(type);
  }
}

/** The schema of a parameter, which refers to nothing. A float is just a number, so that its text is read as one. */
export function parameterSchema(type: SimpleType): JsonSchema {
  const schema = simpleSchema(type, parameterSchema);
  return valueFormOf(type).kind === "float" && schema.anyOf ? (schema.anyOf as JsonSchema[])[0] : schema;
}

function enumerated(values: readonly unknown[]): JsonSchema {
  const types = new Set(values.map((value) => Array.isArray(value) ? "array" : typeof value));
  const type = values.every(Number.isInteger) ? "integer" : types.size === 1 ? [...types][0] : [...types];
  return { type, enum: values };
}

function stringSchema({ builtIn, facets }: SimpleType): JsonSchema {
  if (builtIn === "QName" || builtIn === "NOTATION") {
    return { type: "string", pattern: "^(?:\\{.*\\})?[^\\s:{}]+$", description: "A name as `{namespace}local`." };
  }
  const schema = definedOnly({ type: "string", minLength: facets.minLength, maxLength: facets.maxLength });
  return withRules(schema, patternRules([...ownPatterns(facets), ...WHITE_SPACE[facets.whiteSpace]]));
}

function integerSchema({ builtIn, facets }: SimpleType): JsonSchema {
  const bounds = numericBounds(facets);
  const largest = 10 ** (facets.totalDigits ?? Infinity) - 1;
  return {
    type: "integer",
    format: builtIn === "unsignedInt" ? "int64" : "int32",
    ...bounds,
    ...largest < (bounds.maximum ?? Infinity) && { maximum: largest },
    ...-largest > (bounds.minimum ?? -Infinity) && { minimum: -largest },
  };
}

function floatSchema({ builtIn, facets }: SimpleType): JsonSchema {
  const number = { type: "number", format: builtIn, ...numericBounds(facets) };
  const hasFloor = (facets.minInclusive ?? "-INF") !== "-INF" || facets.minExclusive !== undefined;
  const hasCeiling = (facets.maxInclusive ?? "INF") !== "INF" || facets.maxExclusive !== undefined;
  const isBounded = BOUNDS.some(({ facet }) => facets[facet] !== undefined);
  const special = [...hasCeiling ? [] : ["INF"], ...hasFloor ? [] : ["-INF"], ...isBounded ? [] : ["NaN"]];
  return special.length === 0 ? number : { anyOf: [number, { type: "string", enum: special }] };
}

function numericBounds(facets: Facets): Record<string, number | undefined> {
  const bounds = BOUNDS.map(({ facet, keyword }) => [keyword, Number(facets[facet])] as const);
  return Object.fromEntries(bounds.filter(([, bound]) => Number.isFinite(bound)));
}

function digitsSchema({ builtIn, facets }: SimpleType, isWhole: boolean, values: string[] | undefined): JsonSchema {
  const { totalDigits = Infinity, fractionDigits = Infinity } = facets;
  const places = isWhole ? 0 : fractionDigits;
  const patterns = [
    isWhole ? "^[+-]?\\d+$" : "^[+-]?(?:\\d+(?:\\.\\d*)?|\\.\\d+)$",
    // A decimal keeps the digits that came, but a whole number loses the zeros that a pattern may ask for.
    ...isWhole ? [] : ownPatterns(facets),
    ...values ? [valuesPattern(values)] : [],
    ...Math.min(totalDigits, isWhole ? Infinity : places) < Infinity ? [digitsPattern(totalDigits, places)] : [],
    ...BOUNDS.flatMap(({ facet, side, isInclusive }) => {
      const bound = facets[facet];
      return bound === undefined ? [] : [boundPattern(bound.trim(), side, isInclusive)];
    }),
  ];
  const format = builtIn === "long" ? "int64" : isWhole ? undefined : "decimal";
  return inWords(withRules(definedOnly({ type: "string", format }), patternRules(patterns)), [
    isWhole ? "A whole number, as a string." : "A decimal number, as a string.",
    ...values ? [`One of ${values.join(", ")}.`] : [],
    ...boundsInWords(facets),
    ...totalDigits < Infinity ? [`At most ${totalDigits} digits.`] : [],
    ...!isWhole && places < Infinity ? [`At most ${places} digits after the point.`] : [],
    ...isWhole ? xmlPatterns(facets) : [],
  ]);
}

function temporalSchema({ builtIn, facets }: SimpleType): JsonSchema {
  const [layout, example] = TEMPORAL[builtIn];
  const patterns = [`^${layout}$`, ...builtIn === "duration" ? ["[YMDHS]$"] : [], ...ownPatterns(facets)];
  const schema = withRules({ type: "string" }, patternRules(patterns));
  return inWords(schema, [`An xs:${builtIn}, such as ${example}.`, ...boundsInWords(facets)]);
}

function binarySchema({ builtIn, facets: { minLength, maxLength } }: SimpleType): JsonSchema {
  if (builtIn === "hexBinary") {
    const lengths = { minLength: minLength && minLength * 2, maxLength: maxLength && maxLength * 2 };
    return definedOnly({ type: "string", contentEncoding: "base16", pattern: "^(?:[0-9a-fA-F]{2})*$", ...lengths });
  }
  const characters = (bytes: number): number => Math.ceil(bytes * 4 / 3);
  const schema = definedOnly({
    type: "string",
    contentEncoding: "base64",
    pattern: BASE64,
    minLength: minLength && Math.ceil(minLength / 3) * 4,
    maxLength: maxLength && Math.ceil(maxLength / 3) * 4,
  });
  // Padding hides the length of the last group. Engines cap a count in a pattern, so a long one is left to the above.
  const counts = [characters(minLength ?? 0), maxLength === undefined ? "" : characters(maxLength)];
  const isCounted = (minLength ?? maxLength) !== undefined && counts.every((count) => Number(count) <= 1000);
  return withRules(schema, patternRules(isCounted ? [`^[^=]{${counts}}=*$`] : []));
}

function ownPatterns({ patterns }: Facets): string[] {
  return patterns.map(ecmaScriptSource).reverse();
}

function patternRules(patterns: readonly string[]): JsonSchema[] {
  return patterns.map((pattern) => ({ pattern }));
}

/** For a type whose JSON form is not its text in XML. */
function xmlPatterns({ patterns }: Facets): string[] {
  return patterns.map(({ sources }) => `In XML it matches \`${sources.join("|")}\`.`);
}

function boundsInWords(facets: Facets): string[] {
  return BOUNDS.flatMap(({ facet, words }) => facets[facet] === undefined ? [] : [`${words} ${facets[facet]}.`]);
}

function inWords(schema: JsonSchema, sentences: readonly string[]): JsonSchema {
  return withProse(schema, sentences.join(" ") || undefined);
}
