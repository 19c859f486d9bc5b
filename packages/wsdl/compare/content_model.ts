/** Content models as regular expressions over names, and whether one allows all the sequences that another does. */
import type { Expression, Field, Slot, Wildcard } from "@castile/xsd/internal";
import { admits, checksNoMore, describeWildcard, OTHER_NAMESPACE, wildcardWithin } from "./wildcards.ts";

/** A content model with no group that changes nothing. An element goes by a label that both contracts share. */
export interface Model {
  readonly kind: "leaf" | "sequence" | "choice" | "all";
  readonly label?: string;
  readonly wildcard?: Wildcard;
  readonly parts: readonly Model[];
  readonly min: number;
  readonly max: number;
}

/** Whether a reader's wildcard takes the writer's element with this label. */
export type Passes = (label: string, wildcard: Wildcard) => boolean;

/** A second or so of searching. */
const MOST_WORK = 2_000_000;

export function modelOf({ kind, leaf, parts, min, max }: Expression<Slot>, labelOf: (field: Field) => string): Model {
  if (leaf?.term.kind === "wildcard") return { kind, wildcard: leaf.term, parts: [], min, max };
  if (leaf) return { kind, label: labelOf(leaf.field), parts: [], min, max };
  const inner = parts.map((part) => modelOf(part, labelOf))
    .flatMap((part) => part.kind === kind && kind !== "all" && isOnce(part) ? part.parts : [part]);
  const group = { kind, parts: inner, min, max };
  if (inner.length !== 1) return group;
  return isOnce(group) ? inner[0] : isOnce(inner[0]) ? { ...inner[0], min, max } : group;
}

/** A text that two models share only if they allow the same. */
export function signatureOf({ kind, label, wildcard, parts, min, max }: Model): string {
  const inner = parts.map(signatureOf);
  const term = label ??
    (wildcard ? describeWildcard(wildcard) : `${kind}(${kind === "sequence" ? inner : inner.sort()})`);
  return `${term}{${min},${max}}`;
}

/** Each `a b` where an element labelled `a` may come somewhere before one labelled `b`. */
export function precedences(model: Model, found = new Set<string>()): Set<string> {
  const labels = model.parts.map(labelsIn);
  const isFree = model.max > 1 || model.kind === "all";
  if (isFree || model.kind === "sequence") {
    labels.forEach((own, index) => {
      const later = labels.slice(isFree ? 0 : index + 1).flat();
      for (const first of own) for (const second of later) found.add(`${first} ${second}`);
    });
  }
  for (const part of model.parts) precedences(part, found);
  return found;
}

/** `true`, a sequence of labels that only the writer allows, or `undefined` if the models are too large to tell. */
export function modelWithin(writer: Model, reader: Model, passes: Passes): true | string[] | undefined {
  return isPlainlyWithin(writer, reader, passes) || new Search(writer, reader, passes).run();
}

function isOnce({ min, max }: Model): boolean {
  return min === 1 && max === 1;
}

function labelsIn({ label, parts }: Model): string[] {
  return label === undefined ? parts.flatMap(labelsIn) : [label];
}

function wildcardsIn({ wildcard, parts }: Model): Wildcard[] {
  return wildcard ? [wildcard] : parts.flatMap(wildcardsIn);
}

function mayBeEmpty({ kind, parts, min }: Model): boolean {
  return min === 0 || (kind === "choice" ? parts.some(mayBeEmpty) : kind !== "leaf" && parts.every(mayBeEmpty));
}

/** A proof part by part, for what a search could not finish: counts in the thousands, and a large `xs:all`. */
function isPlainlyWithin(writer: Model, reader: Model, passes: Passes): boolean {
  const within = (part: Model, other: Model): boolean => isPlainlyWithin(part, other, passes);
  const isSameShape = writer.kind === reader.kind || (writer.kind === "sequence" && reader.kind === "all");
  if (!isSameShape) {
    return reader.kind !== "leaf" && within({ kind: reader.kind, parts: [writer], min: 1, max: 1 }, reader);
  }
  if (writer.min < reader.min || writer.max > reader.max) return false;
  if (reader.kind === "leaf") {
    if (!reader.wildcard) return writer.label === reader.label;
    return writer.wildcard
      ? wildcardWithin(writer.wildcard, reader.wildcard)
      : passes(writer.label as string, reader.wildcard);
  }
  if (reader.kind === "choice") return writer.parts.every((part) => reader.parts.some((other) => within(part, other)));
  const left = [...reader.parts];
  for (const part of writer.parts) {
    const index = left.findIndex((other) => within(part, other));
    if (index === -1) return false;
    left.splice(index, 1);
    if (reader.kind === "sequence" && !left.splice(0, index).every(mayBeEmpty)) return false;
  }
  return left.every(mayBeEmpty);
}

/** What is still to come. */
type Rest = readonly Model[];
type Move = readonly [leaf: Model, rest: Rest];

/** Follows every sequence that the writer allows, shortest first, with all the places that the reader could be in. */
class Search {
  readonly #ids = new Map<unknown, number>();
  readonly #namespaces: readonly string[];
  #work = 0;

  constructor(readonly writer: Model, readonly reader: Model, readonly passes: Passes) {
    const named = [writer, reader].flatMap(wildcardsIn).flatMap(({ namespaces }) => namespaces);
    this.#namespaces = [...new Set([OTHER_NAMESPACE, ...named])];
  }

  run(): true | string[] | undefined {
    type Trail = { label: string; before: Trail } | undefined;
    const seen = new Set<string>();
    const queue: [Rest, Rest[], Trail][] = [[[this.writer], [[this.reader]], undefined]];
    for (const [rest, others, trail] of queue) {
      if (rest.every(mayBeEmpty) && !others.some((other) => other.every(mayBeEmpty))) {
        const labels: string[] = [];
        for (let step = trail; step; step = step.before) labels.push(step.label);
        return labels.reverse();
      }
      const answers = others.flatMap((other) => this.#moves(other));
      for (const [leaf, next] of this.#moves(rest)) {
        if (this.#work > MOST_WORK) return undefined;
        for (const takes of this.#testsFor(leaf)) {
          const taken = answers.filter(([other]) => takes(other));
          const distinct = new Map(taken.map(([, other]) => [this.#keyOf(other), other]));
          const key = JSON.stringify([this.#keyOf(next), ...[...distinct.keys()].sort()]);
          if (!seen.has(key)) queue.push([next, [...distinct.values()], { label: leaf.label ?? "*", before: trail }]);
          seen.add(key);
        }
      }
    }
    return true;
  }

  /** For each kind of element that a leaf of the writer's stands for, a test of whether a reader's leaf takes it. */
  #testsFor({ label, wildcard }: Model): ((other: Model) => boolean)[] {
    if (!wildcard) {
      return [(other) => other.wildcard ? this.passes(label as string, other.wildcard) : other.label === label];
    }
    return this.#namespaces.filter((namespace) => admits(wildcard, namespace)).map((namespace) => (other) =>
      other.wildcard !== undefined && admits(other.wildcard, namespace) && checksNoMore(wildcard, other.wildcard)
    );
  }

  #moves(rest: Rest): Move[] {
    const moves: Move[] = [];
    for (const [index, head] of rest.entries()) {
      const again = head.max > 1 ? [{ ...head, min: Math.max(head.min - 1, 0), max: head.max - 1 }] : [];
      for (const [leaf, inner] of head.max > 0 ? this.#openings(head) : []) {
        moves.push([leaf, [...inner, ...again, ...rest.slice(index + 1)]]);
        this.#work++;
      }
      if (!mayBeEmpty(head)) break;
    }
    return moves;
  }

  /** The moves that begin one round of a model. */
  #openings(model: Model): Move[] {
    const { kind, parts } = model;
    if (kind === "leaf") return [[model, []]];
    if (kind === "sequence") return this.#moves(parts);
    return parts.flatMap((part) => {
      const others = kind === "all" ? [{ kind, parts: parts.filter((other) => other !== part), min: 1, max: 1 }] : [];
      return this.#moves([part]).map(([leaf, inner]): Move => [leaf, [...inner, ...others]]);
    });
  }

  #keyOf(rest: Rest): string {
    const idOf = ({ parts }: Model): number => this.#ids.get(parts) ?? this.#ids.set(parts, this.#ids.size).size - 1;
    const key = rest.map((model) =>
      `${model.kind === "all" ? `(${model.parts.map(idOf)})` : idOf(model)}:${model.min}:${model.max}`
    ).join(" ");
    this.#work += 1 + key.length / 10;
    return key;
  }
}
