/** Compares what elements and attributes have in common: names, preset values and simple types. */
import {
  type Attribute,
  type ComplexType,
  type Declaration,
  type Literal,
  type QualifiedName,
  type SimpleType,
  type Type,
} from "@castile/xsd/internal";
import { breaksIf, describeChange, quoted } from "./change.ts";
import { byExpandedName, byLocalName } from "./children.ts";
import { both, differ, match, type Pair, unmatched } from "./pair.ts";
import { simpleChanges } from "./simple_types.ts";
import { fits, withOnly } from "./value_space.ts";
import type { Site } from "./walk.ts";
import { admits, describeWildcard, wildcardWithin } from "./wildcards.ts";

/** A new version's namespace moves every name at once, which is one change. */
export function compareNamespaces(site: Site, names: Pair<QualifiedName>): void {
  const namespaces = both(names, ({ namespace }) => quoted(namespace));
  if (differ(namespaces)) site.report("namespace", "breaking", describeChange("the namespace", ...namespaces), null);
}

/** Compares namespaces and preset values, and gives the types unless one is broken. */
export function compareDeclarations<Of extends Type>(site: Site, pair: Pair<Declaration<Of>>): Pair<Of> | undefined {
  compareNamespaces(site, both(pair, ({ name }) => name));
  const types = site.read(
    pair,
    ({ type }) => type,
    (declaration, version) => version.outlineOfDeclaration(declaration),
  );
  const [writer, reader] = site.roles(pair);
  const textType = types && textTypeOf(types[0]);
  for (const preset of ["fixed", "default"] as const) {
    const values = both(pair, (declaration) => declaration[preset]);
    if (isSameValue(values, textType)) continue;
    // A reader insists on its fixed value, and a writer counts on its default being filled in.
    const verdict = breaksIf((preset === "fixed" ? reader.fixed : writer.default) !== undefined);
    const message = describeChange(`the ${preset} value`, ...both(values, (value) => quoted(value?.text)));
    site.report("default", verdict, message, pair[0]);
  }
  return types;
}

export function compareSimpleTypes(site: Site, types: Pair<SimpleType>, subject?: unknown): void {
  for (const { kind, verdict, message } of simpleChanges(types, site.way)) site.report(kind, verdict, message, subject);
}

export function compareAttributes(site: Site, types: Pair<Type>): void {
  const holders = both(types, (type): Partial<ComplexType> => type.kind === "complex" ? type : {});
  const wildcards = both(holders, ({ anyAttribute }) => anyAttribute);
  const [written, read] = site.roles(wildcards);
  const attributes = match(both(holders, ({ attributes = [] }) => attributes), byExpandedName, byLocalName);
  for (const pair of attributes.kept) compareAttribute(site.at(`@${pair[0].name.local}`), pair);

  for (const { item, event, isWritten } of unmatched(attributes, site.way)) {
    const open = isWritten ? read : written;
    const isAdmitted = open !== undefined && admits(open, item.name.namespace);
    const [, { schemas }] = site.roles(site.walk.versions);
    const isUnchecked = open?.process === "skip" || (open?.process === "lax" && !schemas.findAttribute(item.name));
    const verdict = isWritten
      ? !isAdmitted ? "breaking" : isUnchecked ? "safe" : "unproven"
      : item.isRequired
      ? "breaking"
      : isAdmitted
      ? "unproven"
      : "safe";
    const message = `the ${item.isRequired ? "required" : "optional"} attribute was ${event}`;
    site.at(`@${item.name.local}`).report("attribute", verdict, message, item);
  }
  const described = both(wildcards, (wildcard) => wildcard && describeWildcard(wildcard));
  if (!differ(described)) return;
  const isTaken = !written || (read !== undefined && wildcardWithin(written, read));
  site.report("wildcard", breaksIf(!isTaken), describeChange("the attribute wildcard", ...described));
}

export function textTypeOf(type: Type): SimpleType | undefined {
  return type.kind === "simple" ? type : type.textType;
}

function compareAttribute(site: Site, pair: Pair<Attribute>): void {
  const [writer, reader] = site.roles(pair);
  if (writer.isRequired !== reader.isRequired) {
    const message = `the attribute became ${pair[1].isRequired ? "required" : "optional"}`;
    site.report("cardinality", breaksIf(reader.isRequired), message, pair[0]);
  }
  const types = compareDeclarations(site, pair);
  if (types) compareSimpleTypes(site, types, pair[0]);
}

function isSameValue([before, after]: Pair<Literal | undefined>, type: SimpleType | undefined): boolean {
  if (!before || !after) return before === after;
  if (before.text === after.text && type?.builtIn !== "QName") return true;
  if (!type || !fits(before, withOnly(type, {}))) return before.text === after.text;
  return fits(after, withOnly(type, { enumeration: [before] }));
}
