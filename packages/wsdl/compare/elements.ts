/** Compares elements and their types, down to the leaves. */
import {
  ANY_TYPE,
  type ComplexType,
  declareElement,
  describeType,
  type Element,
  expandedName,
  type IdentityConstraint,
  isSchemaNamespace,
  layoutOf,
  type QualifiedName,
  sequenceType,
  type Type,
} from "@castile/xsd/internal";
import { unlessBroken } from "../attempt.ts";
import { breaksIf, describeChange } from "./change.ts";
import { byExpandedName, byLocalName, compareChildren } from "./children.ts";
import {
  compareAttributes,
  compareDeclarations,
  compareNamespaces,
  compareSimpleTypes,
  textTypeOf,
} from "./declarations.ts";
import { both, differ, match, type Pair, unmatched } from "./pair.ts";
import type { Version } from "./version.ts";
import type { Site, Walk } from "./walk.ts";
import { admits } from "./wildcards.ts";

type NamedType = Type & { readonly name: QualifiedName };

const NO_CHILDREN = sequenceType([]);

export function compareElements(parent: Site, elements: Pair<Element>): void {
  const [before, after] = elements;
  const site = parent.at(before.name.local);
  const [writer, reader] = site.roles(elements);
  site.walk.used.add(before).add(after);
  if (before.name.local !== after.name.local) {
    site.report("element", "breaking", `the element was renamed to ${after.name.local}`, before);
  }
  if (before.isNillable !== after.isNillable) {
    const message = `it is ${after.isNillable ? "now" : "no longer"} nillable`;
    site.report("nillable", breaksIf(writer.isNillable), message, before);
  }
  if (before.isAbstract !== after.isAbstract) {
    const message = `the element is ${after.isAbstract ? "now" : "no longer"} abstract`;
    site.report("element", breaksIf(reader.isAbstract), message, before);
  }
  const constraints = match(both(elements, ({ constraints }) => constraints), meaningOf);
  for (const { item, event, isWritten } of unmatched(constraints, site.way)) {
    site.report("constraint", breaksIf(!isWritten), `the ${item.kind} constraint ${item.name} was ${event}`, before);
  }
  const types = compareDeclarations(site, elements);
  if (!types) return;
  compareTypeNames(site, types);
  compareTypes(site, types, before);
  compareDerivedTypes(site, elements);
}

/**
 * Compares the top-level elements and types that can only come through a wildcard or an `xs:anyType`. Those that an
 * operation uses by name are taken to go only where it has them, or one `xs:any` would make every type go both ways.
 */
export function compareOpenContent(walk: Walk): void {
  const unused = <T extends object>(
    kind: "element" | "type",
    find: (version: Version, name: QualifiedName) => T | undefined,
  ) =>
    both(
      walk.versions,
      (version) =>
        version.schemas.names(kind).flatMap((name) => unlessBroken(() => find(version, name)) ?? [])
          .filter((component) => !walk.used.has(component)),
    );
  if (walk.openings.length === 0) return;
  const elements = match(unused("element", ({ schemas }, name) => schemas.findElement(name)), byExpandedName);
  const types = match(unused("type", ({ schemas }, name) => schemas.findType(name) as NamedType), byExpandedName);

  for (const { site, wildcard } of walk.openings) {
    const isAdmitted = ({ name }: Element): boolean => wildcard !== undefined && admits(wildcard, name.namespace);
    site.visit([wildcard?.process, wildcard && `${wildcard.isExclusion} ${wildcard.namespaces}`], "open", (inside) => {
      for (const pair of wildcard ? [] : types.kept) compareTypes(inside.at(`(${pair[0].name.local})`), pair);
      for (const pair of elements.kept) if (isAdmitted(pair[0])) compareElements(inside, pair);
      for (const { item, event, isWritten } of wildcard?.process === "strict" ? unmatched(elements, site.way) : []) {
        const message = `the element, which a strict wildcard admits, was ${event}`;
        if (isAdmitted(item)) inside.at(item.name.local).report("element", breaksIf(isWritten), message, item);
      }
    });
    walk.finishVisits();
  }
}

export function compareTypes(site: Site, types: Pair<Type>, subject?: unknown): void {
  const [before, after] = types;
  for (let type: Type | undefined = before; type; type = type.base) site.walk.used.add(type);
  if (before.kind === "simple" && after.kind === "simple") return compareSimpleTypes(site, [before, after], subject);
  if (before !== ANY_TYPE && after !== ANY_TYPE) return site.visit(types, "content", compareContent);
  if (before === after) return void site.walk.openings.push({ site }, { site, wildcard: ANY_TYPE.anyAttribute });
  const message = describeChange("the type", ...both(types, describe));
  site.report("type", breaksIf(site.roles(types)[0] === ANY_TYPE), message, subject);
}

function compareContent(site: Site, types: Pair<Type>): void {
  const [before, after] = both(types, (type) => type.kind === "complex" ? type : NO_CHILDREN);
  const [writer, reader] = site.roles([before, after]);
  if (writer.isAbstract !== reader.isAbstract) {
    site.report("type", breaksIf(reader.isAbstract), `the type is ${after.isAbstract ? "now" : "no longer"} abstract`);
  }
  // Only derived types are written then, and each is compared whole.
  if (writer.isAbstract) return;
  const forms = both(types, formOf);
  if (differ(forms)) return site.report("type", "breaking", describeChange("the content", ...forms));
  if (before.array && after.array) return compareItems(site, [before.array.item, after.array.item]);

  compareAttributes(site, types);
  const [textBefore, textAfter] = both(types, textTypeOf);
  if (textBefore && textAfter) return compareSimpleTypes(site, [textBefore, textAfter]);
  if (writer.isMixed !== reader.isMixed) {
    const message = `text between the children is ${after.isMixed ? "now" : "no longer"} allowed`;
    site.report("type", breaksIf(writer.isMixed), message);
  }
  const outlineOf = (type: ComplexType, version: Version): string =>
    version.outlineOfDeclaration({ name: { local: "" }, source: type.source });
  const layouts = site.read([before, after], layoutOf, outlineOf);
  if (!layouts) return;
  for (const pair of compareChildren(site, layouts)) compareElements(site, pair);
  for (const { term } of site.roles(layouts)[1].slots) {
    if (term.kind === "wildcard" && term.process !== "skip") site.walk.openings.push({ site, wildcard: term });
  }
}

/** The items of an encoded array may have any name. */
function compareItems(site: Site, [before, after]: Pair<Element>): void {
  compareElements(site, [before, declareElement(before.name, () => after.type, after.isNillable)]);
}

function compareTypeNames(site: Site, [before, after]: Pair<Type>): void {
  if (!before.name || !after.name || [before.name, after.name].some(({ namespace }) => isSchemaNamespace(namespace))) {
    return;
  }
  if (expandedName(before.name) === expandedName(after.name)) return;
  if (before.name.local === after.name.local) {
    if (site.isEncoded) compareNamespaces(site, [before.name, after.name]);
    return;
  }
  const isOnWire = site.isEncoded && !(before.kind === "complex" && before.array);
  const message = `the type ${before.name.local} is now called ${after.name.local}`;
  site.report(
    "type",
    breaksIf(isOnWire),
    isOnWire ? `${message}, which SOAP encoding writes in xsi:type` : message,
    before,
  );
}

/** A derived type is chosen by its name in `xsi:type`, so that name is part of the message. */
function compareDerivedTypes(parent: Site, elements: Pair<Element>): void {
  const declared = both(elements, ({ type }) => type);
  if (declared.some((type) => type.kind === "simple" || type === ANY_TYPE || type.array)) return;
  const blocks = both(elements, ({ blocks, type }) => [...blocks, ...(type as ComplexType).blocks]);
  parent.visit(declared, `derived ${blocks.join("/")}`, (site) => {
    const candidates = both(
      declared,
      (type, side) =>
        site.walk.versions[side].schemas.subtypesOf(type).filter((subtype) => {
          for (let step = subtype; step !== type && step.kind === "complex"; step = step.base ?? type) {
            if (blocks[side].includes(step.derivation)) return false;
          }
          return subtype.kind === "complex" && !subtype.isAbstract;
        }) as NamedType[],
    );
    const derived = match(candidates, byExpandedName, byLocalName);
    for (const pair of derived.kept) {
      const inside = site.at(`(${pair[0].name.local})`);
      compareNamespaces(inside, both(pair, ({ name }) => name));
      compareTypes(inside, pair);
    }
    for (const { item, event, isWritten } of unmatched(derived, site.way)) {
      site.report("derived-type", breaksIf(isWritten), `the derived type ${item.name.local} was ${event}`, item);
    }
  });
}

function meaningOf({ kind, selector, fields, refer }: IdentityConstraint): string {
  return JSON.stringify([kind, selector, fields, refer]);
}

function describe(type: Type): string {
  return type.name || type.kind === "simple" ? describeType(type) : "an anonymous type";
}

function formOf(type: Type): string {
  if (type.kind === "simple" || type.textType) return "text";
  if (!type.array) return "elements";
  return type.array.isMap ? "a map" : `an array of rank ${type.array.rank}`;
}
