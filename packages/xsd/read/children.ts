import type { Token, XmlReader } from "@castile/xml";
import { isBlank } from "@castile/xml/internal";
import { arrange } from "../content/arrange.ts";
import type { Field, Slot } from "../content/layout.ts";
import { generatedFor } from "../content/sequence.ts";
import { type ComplexShape, type ContentState, Step } from "../content/shape.ts";
import type { QualifiedName } from "../names.ts";
import { ownProperty, type Properties, setProperty } from "../record.ts";
import type { Element } from "../schema/components.ts";
import { admits } from "../schema/wildcard.ts";
import { quote } from "../wording.ts";
import { inNamespace, misplaced, missing } from "./mismatch.ts";
import type { Reading } from "./reading.ts";
import { generateReader } from "./sequence.ts";
import { readText } from "./text.ts";
import { readAsTree } from "./trees.ts";

const RPC_NAMESPACE = "http://www.w3.org/2003/05/soap-rpc";

/** Reads element-only content into `value`, up to and with the end tag. */
export function readChildren(reading: Reading, xml: XmlReader, shape: ComplexShape, value: Properties): void {
  if (reading.options.pedantic && !shape.type.particle) return requireEmpty(reading, xml, "no content");
  const generated = isPlainReading(reading) ? generatedFor(shape, shape.reader, generateReader) : null;
  if (generated === null) return readRest(reading, xml, shape, value, shape.start, xml.nextTag());
  const stoppedAt = generated(reading, xml, value);
  if (stoppedAt !== undefined) readRest(reading, xml, shape, value, stateAfter(shape, value), stoppedAt);
}

function isPlainReading({ references, identities }: Reading): boolean {
  return references === undefined && !identities.isWatching;
}

/** Where a sequence stands after the children that `value` has so far. */
function stateAfter({ start, layout }: ComplexShape, value: Properties): ContentState {
  let state = start;
  for (const field of layout.fields) {
    const { namespace, local } = (field.element as Element).name;
    for (let left = countOf(field, value); left > 0; left--) state = (state.step(namespace, local) as Step).next;
  }
  return state;
}

function countOf({ key, isArray }: Field, value: Properties): number {
  const child = ownProperty(value, key);
  return isArray ? (child as unknown[] | undefined)?.length ?? 0 : Number(child !== undefined);
}

/** Goes on from a point among the children, and the token that has come there. */
function readRest(
  reading: Reading,
  xml: XmlReader,
  shape: ComplexShape,
  value: Properties,
  state: ContentState,
  token: Token,
): void {
  const { layout } = shape;
  const { path } = reading;
  const sequence = layout.isOrderly ? undefined : new ChildSequence();
  const isPlain = isPlainReading(reading);
  // Once children have left the content model, they are matched by name alone, and this says where they left it.
  let detour: Detour | undefined;

  for (; token !== "end"; token = xml.nextTag()) {
    reading.offset = xml.offset;
    if (token === "text") reading.fail(`expected elements, got the text ${quote(xml.text.trim())}`);
    let step = detour ? undefined : state.step(xml.namespace, xml.name.local);
    if (step === undefined) {
      const slot = slotByName(reading, xml, shape, state, value);
      if (!slot) {
        xml.skip();
        continue;
      }
      const name = slot.field.element?.name;
      step = detour || !name ? undefined : state.step(name.namespace, name.local);
      if (step?.slot.field !== slot.field) {
        detour ??= { offset: xml.offset, problem: misplaced(xml, state) };
        step = new Step(xml.namespace, xml.name.local, slot, state);
      }
    }
    state = step.next;

    const { field, implies, term } = step.slot;
    const items = field.isArray ? arrayFor(value, field) : undefined;
    path.enter(field.key, items ? items.length + 1 : 0);
    if (detour && !items && Object.hasOwn(value, field.key)) reading.fail("expected this element once, got it twice");
    sequence?.add(field, xml);
    let child: unknown;
    if (!step.element) child = readAsTree(reading, xml, term);
    else if (isPlain && xml.attributes.length === 0 && step.textCodec) {
      child = readText(reading, xml, step.element, step.textCodec);
    } else child = reading.element(xml, step.element, step.shape);
    path.leave();
    if (items) items.push(child);
    else setProperty(value, field.key, child);
    for (let index = 0; index < implies.length; index++) arrayFor(value, implies[index]);
  }

  for (const field of layout.constantArrays) arrayFor(value, field);
  if (detour || !state.canEnd) {
    reading.offset = xml.offset;
    reportIrregular(reading, shape, value, sequence, detour ?? { offset: xml.offset, problem: missing(state) });
  }
  if (sequence && !reading.isChecking && !sequence.isInWrittenOrder(shape)) value.$order = sequence.keys();
}

interface Detour {
  readonly offset: number;
  readonly problem: string;
}

/** The order in which children came. */
class ChildSequence {
  readonly #fields: Field[] = [];
  readonly anyNames: QualifiedName[] = [];

  add(field: Field, xml: XmlReader): void {
    this.#fields.push(field);
    if (!field.element) this.anyNames.push({ namespace: xml.namespace, local: xml.name.local });
  }

  keys(): string[] {
    return this.#fields.map(({ key }) => key);
  }

  isInWrittenOrder(shape: ComplexShape): boolean {
    if (this.#fields.length < 2) return true;
    const counts = shape.layout.fields.map(() => 0);
    for (const { index } of this.#fields) counts[index]++;
    return arrange(shape, counts, this.anyNames).order.every((field, index) => field === this.#fields[index]);
  }
}

function arrayFor(value: Properties, { key, isInherited }: Field): unknown[] {
  const existing = isInherited ? ownProperty(value, key) : value[key];
  if (existing !== undefined) return existing as unknown[];
  const items: unknown[] = [];
  setProperty(value, key, items);
  return items;
}

/** For a child that is not where the content model has it: its slot, or nothing if it is to be skipped. */
function slotByName(
  reading: Reading,
  xml: XmlReader,
  { layout: { slots }, type, start }: ComplexShape,
  state: ContentState,
  value: Properties,
): Slot | undefined {
  // SOAP's encoding knows the members of a structure by their local names, in any order.
  const isEncoded = reading.references !== undefined;
  if (reading.isStrict && !isEncoded) reading.fail(misplaced(xml, state));
  const { namespace, name: { local } } = xml;
  if (namespace === RPC_NAMESPACE && local === "result") return undefined;

  const namesakes = slots.filter(({ field }) => field.element?.name.local === local);
  const exact = namesakes.find(({ field }) => field.element?.name.namespace === namespace);
  if (exact) return exact;
  // A wildcard further on must not take a child that is due here, and only has the wrong namespace.
  const isDue = namesakes.some((slot) => state.expected.includes(slot));
  const admitting = slots.find(({ term }) => term.kind === "wildcard" && admits(term, namespace));
  if (admitting && !isDue) return admitting;

  const [namesake] = namesakes;
  if (namesake && namesakes.every(({ field }) => field === namesake.field)) {
    const wanted = inNamespace(namesake.field.element?.name.namespace ?? "");
    if (!isEncoded) reading.tolerate(`expected <${local}> ${wanted}, got it ${inNamespace(namespace)}`);
    return namesake;
  }
  if (type.firstChildHasAnyName && state === start && slots.length > 0 && !Object.hasOwn(value, slots[0].field.key)) {
    if (!isEncoded) reading.tolerate(misplaced(xml, state));
    return slots[0];
  }
  reading.tolerate(`the element <${local}> is not in the contract`);
  return undefined;
}

function reportIrregular(
  reading: Reading,
  shape: ComplexShape,
  value: Properties,
  sequence: ChildSequence | undefined,
  { offset, problem }: Detour,
): void {
  const { fields } = shape.layout;
  const counts = fields.map((field) => countOf(field, value));
  const absent = fields.filter(({ index, min }) => min > 0 && counts[index] === 0);
  for (const { element } of absent) {
    reading.tolerate(`expected ${element ? `<${element.name.local}>` : "an element"}, got none`);
  }
  if (absent.length > 0) return;

  const hasUnnamedChildren = !sequence && fields.some(({ index, element }) => !element && counts[index] > 0);
  if (reading.references && (hasUnnamedChildren || arrange(shape, counts, sequence?.anyNames ?? []).isValid)) return;
  reading.offset = offset;
  reading.tolerate(problem);
}

/** Consumes the end of an element that may hold nothing, not even white space if the reading is pedantic. */
export function requireEmpty(reading: Reading, xml: XmlReader, expected: string): void {
  const text = xml.readText();
  if (text === undefined) reading.fail(`expected ${expected}, got <${xml.name.local}>`);
  if (reading.options.pedantic ? text !== "" : !isBlank(text)) reading.fail(`expected ${expected}, got ${quote(text)}`);
}
