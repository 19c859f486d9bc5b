/** Names the differences between two simple types. */
import { type Facets, type Literal, type SimpleType, valueFormOf } from "@castile/xsd/internal";
import { describeChange, type Finding, type Flow, quoted } from "./change.ts";
import { both, differ, type Pair, roles } from "./pair.ts";
import { type Aspect, fits, judgeAspect, judgeSimple, withOnly } from "./value_space.ts";

const ASPECT_OF = {
  minInclusive: "lowerBound",
  minExclusive: "lowerBound",
  maxInclusive: "upperBound",
  maxExclusive: "upperBound",
  minLength: "minLength",
  maxLength: "maxLength",
  totalDigits: "totalDigits",
  fractionDigits: "fractionDigits",
  patterns: "patterns",
  whiteSpace: "whiteSpace",
} as const satisfies Partial<Record<keyof Facets, Aspect>>;
const FACETS = Object.keys(ASPECT_OF) as (keyof typeof ASPECT_OF)[];
const MOST_LISTED = 10;

export function simpleChanges(types: Pair<SimpleType>, flow: Flow): Finding[] {
  if (!differ(both(types, signatureOf))) return [];
  const [writer, reader] = roles(types, flow);
  const kinds = both(types, kindOf);
  if (differ(kinds) || writer.memberTypes) {
    const message = differ(kinds) ? describeChange("the type", ...kinds) : `the facets of ${kinds[0]} changed`;
    return [{ kind: differ(kinds) ? "type" : "facet", verdict: judgeSimple(writer, reader), message }];
  }
  const [itemBefore, itemAfter] = both(types, ({ itemType }) => itemType);
  const findings = [
    ...itemBefore && itemAfter ? simpleChanges([itemBefore, itemAfter], flow) : [],
    ...enumerationChanges(types, flow),
  ];
  for (const facet of FACETS) {
    const values = both(types, ({ facets }) => describeFacet(facets, facet));
    if (!differ(values)) continue;
    const aspect = ASPECT_OF[facet];
    const relevant = FACETS.filter((each) => ASPECT_OF[each] === aspect).map((each) => [each, reader.facets[each]]);
    const verdict = judgeAspect(aspect, writer, reader, Object.fromEntries(relevant));
    findings.push({ kind: "facet", verdict, message: describeChange(facet.replace("patterns", "pattern"), ...values) });
  }
  // Facets bear on one another, so the verdict on the whole has the last word.
  const verdict = judgeSimple(writer, reader);
  if (verdict === "safe") return findings.map((finding) => ({ ...finding, verdict }));
  return findings.some((each) => each.verdict !== "safe") ? findings : findings.map((each) => ({ ...each, verdict }));
}

function enumerationChanges(types: Pair<SimpleType>, flow: Flow): Finding[] {
  const [before, after] = both(types, ({ facets }) => facets.enumeration);
  const [writer, reader] = roles(types, flow);
  if (!before || !after) {
    if (before === after) return [];
    const message = before
      ? "the values are no longer limited to a list"
      : `the values are now only ${list(after ?? [])}`;
    return [{ kind: "enumeration", verdict: reader.facets.enumeration ? "breaking" : "safe", message }];
  }
  return ([["removed", ...types], ["added", types[1], types[0]]] as const).flatMap(([event, own, other]): Finding[] => {
    const listed = withOnly(other, { enumeration: other.facets.enumeration });
    const values = own.facets.enumeration?.filter((value) => !fits(value, listed)) ?? [];
    if (values.length === 0) return [];
    const message = values.length > 1
      ? `the values ${list(values)} were ${event}`
      : `the value ${list(values)} was ${event}`;
    return [{ kind: "enumeration", verdict: own === writer ? "breaking" : "safe", message }];
  });
}

function list(values: readonly Literal[]): string {
  const shown = values.slice(0, MOST_LISTED).map(({ text }) => quoted(text)).join(", ");
  return values.length > MOST_LISTED ? `${shown} and ${values.length - MOST_LISTED} more` : shown;
}

function describeFacet(facets: Facets, facet: keyof typeof ASPECT_OF): string | undefined {
  if (facet !== "patterns") return facets[facet]?.toString();
  return facets.patterns.map(({ sources }) => sources.join("|")).sort().join(" and ") || undefined;
}

function kindOf({ itemType, memberTypes, builtIn }: SimpleType): string {
  if (itemType) return `a list of ${kindOf(itemType)}`;
  return memberTypes ? `a union of ${memberTypes.map(kindOf).join(" and ")}` : `xs:${builtIn}`;
}

const signatures = new WeakMap<SimpleType, string>();

/** A text that two types share only if they have the same values. */
function signatureOf(type: SimpleType): string {
  let signature = signatures.get(type);
  if (signature !== undefined) return signature;
  signature = [
    type.builtIn,
    JSON.stringify(FACETS.map((facet) => describeFacet(type.facets, facet))),
    JSON.stringify(valueFormOf(type, { json: true }).values?.map((value) => JSON.stringify(value)).sort()),
    `(${type.itemType ? signatureOf(type.itemType) : ""})`,
    `(${type.memberTypes?.map(signatureOf) ?? ""})`,
  ].join(" ");
  signatures.set(type, signature);
  return signature;
}
