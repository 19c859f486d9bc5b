/**
 * Most types are a plain sequence of elements. Once such a type has been used often, it is read and written by
 * functions that are generated for it, in which the runtime sees one layout of object and one codec at each place.
 * They do only what is regular, and leave all else, every error included, to the general reader and writer.
 */
import type { Expression } from "../automaton.ts";
import { expandedName } from "../names.ts";
import type { Element } from "../schema/components.ts";
import type { Codec } from "../simple/codec.ts";
import type { Field, Slot } from "./layout.ts";
import { type ComplexShape, type Generated, type Shape, shapeOf, textCodecOf } from "./shape.ts";

/** A type is worth generating code for from this many uses on. */
const USES_BEFORE_GENERATING = 50;
/** The runtime does not optimize a much longer function. */
const MOST_MEMBERS = 100;

/** One element of a sequence. */
export interface Member {
  readonly field: Field;
  readonly element: Element;
  readonly shape: Shape;
  /** For an element that is just text. */
  readonly codec: Codec | null;
}

/** Counts a use of a type, and gives its generated function if it has one by now. */
export function generatedFor<Made>(
  shape: ComplexShape,
  generated: Generated,
  generate: (shape: ComplexShape) => Made | null,
): Made | null {
  if (generated.uses < USES_BEFORE_GENERATING && ++generated.uses === USES_BEFORE_GENERATING) {
    generated.made = generate(shape);
  }
  return generated.made as Made | null;
}

/** The members of a type, if its content is a sequence of elements that each have a name of their own. */
export function membersOf({ layout }: ComplexShape): Member[] | undefined {
  const { fields, model, isOrderly } = layout;
  if (!isOrderly || fields.length > MOST_MEMBERS || !isSequence(model)) return undefined;
  const members = fields.map((field): Member => {
    const element = field.element as Element;
    return { field, element, shape: shapeOf(element.type), codec: textCodecOf(element) };
  });
  const names = new Set(members.map(({ element }) => expandedName(element.name)));
  return names.size === members.length ? members : undefined;
}

function isSequence({ leaf, kind, parts, min, max }: Expression<Slot>): boolean {
  if (leaf) return leaf.term.kind === "element" && !leaf.field.isInherited && max > 0;
  return kind === "sequence" && min === 1 && max === 1 && parts.every(isSequence);
}

/** The source of one function. Nothing of a schema goes into it but through `constant`, or as JSON. */
export class FunctionSource {
  readonly #constants: unknown[] = [];
  readonly #lines: string[] = [];

  /** The name by which the function knows a value. */
  constant(value: unknown): string {
    const index = this.#constants.indexOf(value);
    return `constant${index === -1 ? this.#constants.push(value) - 1 : index}`;
  }

  add(...lines: string[]): void {
    this.#lines.push(...lines);
  }

  /** The function, or `null` where the runtime forbids generated code. */
  compile<Made>(parameters: string): Made | null {
    const names = this.#constants.map((_, index) => `constant${index}`);
    const source = `"use strict"; const [${names}] = constants; return (${parameters}) => {\n${
      this.#lines.join("\n")
    }\n};`;
    try {
      return new Function("constants", source)(this.#constants);
    } catch (error) {
      if (error instanceof EvalError) return null;
      throw error;
    }
  }
}
