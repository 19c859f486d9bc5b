/** Names the differences between the children that two complex types allow. */
import {
  type Element,
  expandedName,
  type Field,
  type Layout,
  type QualifiedName,
  type Wildcard,
} from "@castile/xsd/internal";
import { breaksIf, type Finding, worstOf } from "./change.ts";
import { type Model, modelOf, modelWithin, type Passes, precedences, signatureOf } from "./content_model.ts";
import { both, differ, match, type Matching, type Pair, unmatched } from "./pair.ts";
import type { Site } from "./walk.ts";
import { admits, describeWildcard, wildcardWithin } from "./wildcards.ts";

/** A finding about one child or, with no `element`, about them all. */
interface ChildFinding extends Finding {
  readonly element?: Element;
}

type Declared = Field & { readonly element: Element };

const MOST_SHOWN = 12;

/** Reports what changed among the children, and gives the pairs of declarations that are still to be compared. */
export function compareChildren(site: Site, layouts: Pair<Layout>): Pair<Element>[] {
  const children = new Children(site, layouts);
  for (const { kind, verdict, message, element } of children.findings()) {
    if (element) site.at(element.name.local).report(kind, verdict, message, element);
    else site.report(kind, verdict, message);
  }
  return children.counterparts();
}

export function byExpandedName({ name }: { name: QualifiedName }): string {
  return expandedName(name);
}

export function byLocalName({ name }: { name: QualifiedName }): string {
  return name.local;
}

class Children {
  readonly #fields: Matching<Declared>;
  /** Counterparts share a label, even if their namespaces differ. */
  readonly #labels = new Map<Field, string>();
  readonly #elements = new Map<string, Element>();
  readonly #wildcards: Pair<Wildcard[]>;

  constructor(readonly site: Site, readonly layouts: Pair<Layout>) {
    const declared = both(layouts, ({ fields }) => fields.filter((field): field is Declared => !!field.element));
    this.#fields = match(declared, ({ element }) => byExpandedName(element), ({ element }) => byLocalName(element));
    this.#wildcards = both(layouts, ({ slots }) => slots.flatMap(({ term }) => term.kind === "wildcard" ? [term] : []));
    const { kept, removed, added } = this.#fields;
    for (const fields of [...kept.map((pair) => site.roles(pair)), ...[...removed, ...added].map((field) => [field])]) {
      const label = `e${this.#elements.size}`;
      this.#elements.set(label, fields[0].element);
      for (const field of fields) this.#labels.set(field, label);
    }
  }

  findings(): ChildFinding[] {
    const models = both(this.layouts, ({ model }) => modelOf(model, (field) => this.#labels.get(field) as string));
    if (!differ(both(models, signatureOf))) return [];
    const named = [...this.#presence(), ...this.#counts(), ...this.#order(models), ...this.#wildcardChanges()];
    if (named.some(({ verdict }) => verdict === "breaking")) return named;

    // Each change may be harmless alone, while the groups around them no longer allow some combination.
    const [writer, reader] = this.site.roles(models);
    const result = modelWithin(writer, reader, this.#passes);
    if (result === true) {
      const isSame = named.length > 0 || modelWithin(reader, writer, () => false) === true;
      return isSame ? named : [{ kind: "structure", verdict: "safe", message: "the children are grouped differently" }];
    }
    if (!result) {
      return [...named, {
        kind: "structure",
        verdict: "unproven",
        message: "the children's groups are too large to compare",
      }];
    }
    const names = result.slice(0, MOST_SHOWN).map((label) => this.#elements.get(label)?.name.local ?? "any element");
    const shown = result.length > MOST_SHOWN ? [...names, `${result.length - MOST_SHOWN} more`] : names;
    const content = result.length === 0
      ? "an element with no children"
      : `the sequence of children (${shown.join(", ")})`;
    const message = `${content} is ${this.site.way === "sent" ? "no longer" : "now"} allowed`;
    return [...named, { kind: "structure", verdict: "breaking", message }];
  }

  counterparts(): Pair<Element>[] {
    const declarations = both(this.layouts, ({ slots }) => {
      const byField = new Map<Field, Set<Element>>();
      for (const { field, term } of slots) {
        if (term.kind === "element") byField.set(field, (byField.get(field) ?? new Set()).add(term));
      }
      return byField;
    });
    const declared = this.#fields.kept.flatMap((fields): Pair<Element>[] => {
      // A name can be declared in several places, with another default or nillability in each.
      const [before, after] = both(fields, (field, side) => [...declarations[side].get(field) ?? []]);
      if (before.length === after.length) return before.map((element, index) => [element, after[index]]);
      return before.flatMap((element) => after.map((other): Pair<Element> => [element, other]));
    });
    // Through a wildcard that checks what it admits, a child of one contract meets a top-level element of the other.
    const throughWildcards = unmatched(this.#fields, this.site.way).flatMap(
      ({ item: { element }, event }): Pair<Element>[] => {
        const other = event === "added" ? 0 : 1;
        const isChecked = this.#wildcards[other].some((each) =>
          each.process !== "skip" && admits(each, element.name.namespace)
        );
        const global = isChecked && this.site.walk.versions[other].schemas.findElement(element.name);
        return !global ? [] : event === "added" ? [[global, element]] : [[element, global]];
      },
    );
    return [...declared, ...throughWildcards];
  }

  readonly #passes: Passes = (label, wildcard) => {
    const { name } = this.#elements.get(label) as Element;
    const [, { schemas }] = this.site.roles(this.site.walk.versions);
    return admits(wildcard, name.namespace) && (wildcard.process !== "strict" || !!schemas.findElement(name));
  };

  #presence(): ChildFinding[] {
    const [written, read] = this.site.roles(this.#wildcards);
    const [{ schemas }] = this.site.roles(this.site.walk.versions);
    return unmatched(this.#fields, this.site.way).map(({ item: field, event, isWritten }) => {
      const { element, min } = field;
      const message = `the ${min > 0 ? "required" : "optional"} element was ${event}`;
      if (isWritten) {
        const isTaken = read.some((wildcard) => this.#passes(this.#labels.get(field) as string, wildcard));
        return { kind: "element", verdict: breaksIf(!isTaken), message, element };
      }
      // The writer's wildcard let it put anything under this name.
      const wasFree = written.some((wildcard) =>
        admits(wildcard, element.name.namespace) &&
        (wildcard.process === "skip" || (wildcard.process === "lax" && !schemas.findElement(element.name)))
      );
      return {
        kind: "element",
        verdict: worstOf([breaksIf(min > 0), wasFree ? "unproven" : "safe"]),
        message,
        element,
      };
    });
  }

  #counts(): ChildFinding[] {
    const [, read] = this.site.roles(this.#wildcards);
    return this.#fields.kept.flatMap((fields): ChildFinding[] => {
      const ranges = both(fields, describeRange);
      if (!differ(ranges)) return [];
      const [writer, reader] = this.site.roles(fields);
      const hasOverflow = read.some((wildcard) => this.#passes(this.#labels.get(writer) as string, wildcard));
      const verdict = breaksIf(writer.min < reader.min || (writer.max > reader.max && !hasOverflow));
      const message = `its number changed from ${ranges[0]} to ${ranges[1]}`;
      return [{ kind: "cardinality", verdict, message, element: fields[0].element }];
    });
  }

  #order(models: Pair<Model>): ChildFinding[] {
    const [written, read] = this.site.roles(both(models, (model) => precedences(model)));
    for (const order of written) {
      const [first, second] = order.split(" ");
      if (read.has(order) || !read.has(`${second} ${first}`)) continue;
      const [a, b] = [first, second].map((label) => this.#elements.get(label)?.name.local);
      const message = this.site.way === "sent" ? `${b} must now come before ${a}` : `${a} may now come before ${b}`;
      return [{ kind: "order", verdict: "breaking", message }];
    }
    return [];
  }

  #wildcardChanges(): ChildFinding[] {
    const ranges = both(this.layouts, ({ fields }) => fields.find(({ element }) => !element));
    const [before, after] = both(this.#wildcards, (wildcards, side) => {
      const range = ranges[side];
      return range &&
        `${[...new Set(wildcards.map(describeWildcard))].sort().join(" and ")}, ${describeRange(range)} times,`;
    });
    if (before === after) return [];
    const [written, read] = this.site.roles(this.#wildcards);
    const [writer, reader] = this.site.roles(ranges);
    const isTaken = written.every((wildcard) =>
      read.length > 1 || read.some((other) => wildcardWithin(wildcard, other))
    );
    const message = before && after
      ? `the wildcard ${before} became ${after.slice(0, -1)}`
      : `the wildcard ${before ?? after} was ${before ? "removed" : "added"}`;
    return [{ kind: "wildcard", verdict: breaksIf(!isTaken || (writer?.max ?? 0) > (reader?.max ?? 0)), message }];
  }
}

function describeRange({ min, max }: Field): string {
  return min === max ? String(min) : `${min}..${max === Infinity ? "unbounded" : max}`;
}
