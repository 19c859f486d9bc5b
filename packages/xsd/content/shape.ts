/** Types compiled for reading and writing, each once, on first use. */
import { Automaton, type State } from "../automaton.ts";
import { interned } from "../names.ts";
import { ANY_TYPE } from "../schema/built_in.ts";
import type { ComplexType, Element, SimpleType, SoapArray, Type } from "../schema/components.ts";
import { admits, describeWildcard } from "../schema/wildcard.ts";
import { type Codec, codecOf } from "../simple/codec.ts";
import { type Layout, layoutOf, type Slot } from "./layout.ts";

export type Shape = SimpleShape | ComplexShape | ArrayShape | AnyShape;

export interface SimpleShape {
  readonly kind: "simple";
  readonly type: SimpleType;
  readonly codec: Codec;
}

export interface ComplexShape {
  readonly kind: "complex";
  readonly type: ComplexType;
  /** For simple content. */
  readonly codec: Codec | undefined;
  readonly layout: Layout;
  readonly start: ContentState;
  /** Every property that a value may have. */
  readonly keys: ReadonlySet<string>;
  readonly reader: Generated;
  readonly writer: Generated;
  readonly startTagWriter: Generated;
}

/** How often the general code has been used for a type, and then the function that was generated, or `null` for none. */
export interface Generated {
  uses: number;
  made: unknown;
}

export interface ArrayShape {
  readonly kind: "array";
  readonly type: ComplexType;
  readonly array: SoapArray;
}

export interface AnyShape {
  readonly kind: "any";
  readonly type: ComplexType;
}

const shapes = new WeakMap<Type, Shape>();

export function shapeOf(type: Type): Shape {
  let shape = shapes.get(type);
  if (!shape) shapes.set(type, shape = compile(type));
  return shape;
}

function compile(type: Type): Shape {
  if (type.kind === "simple") return { kind: "simple", type, codec: codecOf(type) };
  if (type === ANY_TYPE) return { kind: "any", type };
  if (type.array) return { kind: "array", type, array: type.array };

  const layout = layoutOf(type);
  const automaton: ContentAutomaton = new Automaton(layout.model, (state, isKept) => {
    return new ContentState(state, isKept, () => automaton);
  });
  const keys = new Set(["$type", "$nil", ...layout.attributes.map(({ key }) => key)]);
  if (type.anyAttribute) keys.add("$attributes");
  if (type.textType) keys.add("$value");
  else if (type.isMixed) keys.add("$mixed");
  else for (const key of ["$order", ...layout.fields.map((field) => field.key)]) keys.add(key);
  return {
    kind: "complex",
    type,
    codec: type.textType && codecOf(type.textType),
    layout,
    start: automaton.start,
    keys,
    reader: { uses: 0, made: null },
    writer: { uses: 0, made: null },
    startTagWriter: { uses: 0, made: null },
  };
}

type ContentAutomaton = Automaton<Slot, ContentState>;

/** What a child with a certain name is, and where it leads. */
export class Step {
  /** Absent where a wildcard admits the child. */
  readonly element: Element | undefined;
  #shape: Shape | undefined = undefined;
  #textCodec: Codec | null | undefined = undefined;
  /** The writer's tags for this child, kept here to save it a lookup. */
  tags: unknown = undefined;

  constructor(readonly namespace: string, readonly local: string, readonly slot: Slot, readonly next: ContentState) {
    this.element = slot.term.kind === "element" ? slot.term : undefined;
  }

  /** Of the element's declared type. */
  get shape(): Shape {
    return this.#shape ??= shapeOf(this.element?.type ?? ANY_TYPE);
  }

  /** For an element that is just text, as most are: its codec, which can be used with no further questions. */
  get textCodec(): Codec | null {
    if (this.#textCodec !== undefined) return this.#textCodec;
    return this.#textCodec = this.element ? textCodecOf(this.element) : null;
  }
}

/** The codec of an element that is just text. */
export function textCodecOf({ type, isAbstract, constraints }: Element): Codec | null {
  return type.kind === "simple" && !isAbstract && constraints.length === 0 ? codecOf(type) : null;
}

/** A point among the children of an element. */
export class ContentState {
  readonly canEnd: boolean;
  readonly #state: State<Slot>;
  readonly #isKept: boolean;
  readonly #automaton: () => ContentAutomaton;
  #latest: Step | undefined = undefined;
  readonly #stepsByLocalName = new Map<string, Step>();
  #expected: Slot[] | undefined = undefined;

  constructor(state: State<Slot>, isKept: boolean, automaton: () => ContentAutomaton) {
    this.canEnd = state.canEnd;
    this.#state = state;
    this.#isKept = isKept;
    this.#automaton = automaton;
  }

  /** The step for a child with this name, if one may come here. */
  step(namespace: string, local: string): Step | undefined {
    const latest = this.#latest;
    if (latest !== undefined && latest.local === local && latest.namespace === namespace) return latest;
    const known = this.#stepsByLocalName.get(local);
    return known?.namespace === namespace ? this.#latest = known : this.#discover(namespace, local);
  }

  /** What may come next, in the order of the content model. */
  get expected(): readonly Slot[] {
    return this.#expected ??= [...new Set(this.#state.moves().map((move) => move.leaf))];
  }

  #discover(namespace: string, local: string): Step | undefined {
    // Real schemas put an optional element beside a wildcard that admits it too. The declared one counts.
    const declared = this.#state.moves(({ term }) =>
      term.kind === "element" && term.name.local === local && term.name.namespace === namespace
    );
    const taken = declared.length > 0
      ? declared
      : this.#state.moves(({ term }) => term.kind === "wildcard" && admits(term, namespace));
    if (taken.length === 0) return undefined;

    const next = this.#automaton().follow(taken);
    // A wildcard admits names without end, so only the first few are remembered.
    const isWorthKeeping = next.#isKept && (declared.length > 0 || this.#stepsByLocalName.size < 16);
    if (!isWorthKeeping) return new Step(namespace, local, taken[0].leaf, next);
    const step = new Step(interned(namespace), interned(local), taken[0].leaf, next);
    this.#stepsByLocalName.set(step.local, step);
    return this.#latest = step;
  }
}

/** What may come at a point, for an error message. `name` says how to call an element. */
export function describeExpected(state: ContentState, name: (slot: Slot, element: Element) => string): string[] {
  return state.expected.map((slot) =>
    slot.term.kind === "element" ? name(slot, slot.term) : describeWildcard(slot.term)
  );
}
