/** Which of a type's properties may come together, as its choices and optional groups have it. */
import type { JsonSchema } from "@castile/rest";
import type { Expression, Field, Layout, Slot } from "@castile/xsd/internal";
import { withRules } from "./keywords.ts";

type Model = Expression<Slot>;
type SlotCounts = Map<Field, number>;

/** The rules beyond those of single properties, which say which are always required and how long each array is. */
export function presenceRules({ model }: Layout): JsonSchema[] {
  return new Presence(slotsIn(model)).rulesOf(model, false);
}

class Presence {
  constructor(readonly allSlots: SlotCounts) {}

  rulesOf(model: Model, repeats: boolean): JsonSchema[] {
    const { leaf, kind, parts, min, max } = model;
    if (leaf) return min > 0 && leaf.field.min < min ? [present(leaf.field, min)] : [];
    const inRepeat = repeats || max > 1;
    if (kind === "choice" && parts.length > 1) return this.#choiceRules(model, inRepeat);
    const rules = parts.flatMap((part) => this.rulesOf(part, inRepeat));
    if (min > 0 || rules.length === 0) return rules;
    // Where the group's only field is all that it demands, a value may have that or not, as it likes.
    const isFree = parts.length === 1 && parts[0].leaf !== undefined && parts[0].min === 1;
    return isFree ? [] : anyOf([all(rules), absent(this.#ownFields(model))]);
  }

  #choiceRules(model: Model, repeats: boolean): JsonSchema[] {
    const { parts, mayBeEmpty } = model;
    const own = this.#ownFields(model);
    const none = mayBeEmpty ? [absent(own)] : [];
    const isOneFieldEach = own.length === parts.length && parts.every(({ leaf, min }) => leaf && min <= 1);
    if (isOneFieldEach) {
      // No branch need list the others, which keeps a choice of hundreds from taking room by their square.
      const branches = [...own.map((field) => present(field, 1)), ...none];
      return !repeats ? [{ oneOf: branches }] : mayBeEmpty ? [] : anyOf(branches);
    }
    const branches = parts.map((part) => {
      const taken = slotsIn(part);
      const others = repeats ? [] : own.filter((field) => !taken.has(field));
      return all([...this.rulesOf(part, repeats), absent(others)]);
    });
    return anyOf([...branches, ...none]);
  }

  /** The fields that can come nowhere else. */
  #ownFields(model: Model): Field[] {
    return [...slotsIn(model)].filter(([field, count]) => this.allSlots.get(field) === count).map(([field]) => field);
  }
}

function slotsIn({ leaf, parts }: Model, counts: SlotCounts = new Map()): SlotCounts {
  if (leaf) counts.set(leaf.field, (counts.get(leaf.field) ?? 0) + 1);
  for (const part of parts) slotsIn(part, counts);
  return counts;
}

/** An empty array is as good as none. */
function present({ key, isArray }: Field, count: number): JsonSchema {
  return { required: [key], ...isArray && { properties: { [key]: { minItems: count } } } };
}

function absent(fields: readonly Field[]): JsonSchema {
  const properties = fields.map(({ key, isArray }) => [key, isArray ? { maxItems: 0 } : false]);
  return fields.length === 0 ? {} : { properties: Object.fromEntries(properties) };
}

function all(rules: readonly JsonSchema[]): JsonSchema {
  const required = new Set(rules.flatMap((rule) => rule.required as string[] ?? []));
  const rest = rules.map(({ required: _, ...others }) => others);
  return withRules(required.size > 0 ? { required: [...required] } : {}, rest);
}

function anyOf(branches: readonly JsonSchema[]): JsonSchema[] {
  return branches.some((branch) => Object.keys(branch).length === 0) ? [] : [{ anyOf: branches }];
}
