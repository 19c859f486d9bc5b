/** The properties of a complex type's values, as plain members and as choices between sets of members. */
import { countsIn, type Expression, type Field, type Layout, type Slot } from "@castile/xsd/internal";

/** A child's property, as one branch has it. */
export interface ChildMember {
  readonly field: Field;
  readonly slot: Slot;
  /** Whether a child always comes. */
  readonly isRequired: boolean;
}

export interface Members {
  readonly children: readonly ChildMember[];
  /** Of each choice, a value has the members of exactly one branch. */
  readonly choices: readonly (readonly Members[])[];
}

/** TypeScript multiplies out the unions in an intersection, and slows down long before it gives up. */
const MOST_COMBINATIONS = 256;

export function membersOf(layout: Layout): Members {
  const slotsOfField = new Map<Field, number>();
  for (const { field } of layout.slots) slotsOfField.set(field, (slotsOfField.get(field) ?? 0) + 1);
  const members = branchOf(layout.model, slotsOfField);
  return combinations(members) <= MOST_COMBINATIONS ? members : branchOf(layout.model, undefined);
}

/** `slotsOfField` counts each field's slots in the surrounding branch. Without it, choices become optional members. */
function branchOf(branch: Expression<Slot>, slotsOfField: ReadonlyMap<Field, number> | undefined): Members {
  const counts = countsIn(branch);
  const children = new Map<Field, ChildMember>();
  const choices: Members[][] = [];

  const visit = (expression: Expression<Slot>, isOptional: boolean, repeats: boolean): void => {
    const { leaf: slot, kind, parts, min, max } = expression;
    if (slot && !children.has(slot.field)) {
      children.set(slot.field, { field: slot.field, slot, isRequired: (counts.get(slot.field)?.[0] ?? 0) > 0 });
    }
    const isExclusive = kind === "choice" && parts.length > 1 && max === 1 && !repeats;
    if (
      isExclusive && slotsOfField && [...slotCounts(expression)].every(([field, n]) => slotsOfField.get(field) === n)
    ) {
      const branches = parts.map((part) => branchOf(part, slotCounts(part)));
      choices.push(isOptional || expression.mayBeEmpty ? [...branches, { children: [], choices: [] }] : branches);
      return;
    }
    for (const part of parts) {
      visit(part, isOptional || min === 0 || (kind === "choice" && parts.length > 1), repeats || max > 1);
    }
  };
  visit(branch, false, false);
  return { children: [...children.values()], choices };
}

function slotCounts(expression: Expression<Slot>, counts = new Map<Field, number>()): Map<Field, number> {
  if (expression.leaf) counts.set(expression.leaf.field, (counts.get(expression.leaf.field) ?? 0) + 1);
  for (const part of expression.parts) slotCounts(part, counts);
  return counts;
}

function combinations({ choices }: Members): number {
  return choices.reduce(
    (product, branches) => product * branches.reduce((sum, each) => sum + combinations(each), 0),
    1,
  );
}
