/** Content that is kept as XML trees: what wildcards admit, mixed content, and `xs:anyType`. */
import { childElements, readTree, stringifyXml, type XmlElement, type XmlReader } from "@castile/xml";
import { isBlank } from "@castile/xml/internal";
import { asTextItems } from "../content/mixed.ts";
import { type ContentState, shapeOf } from "../content/shape.ts";
import { expandedName, XOP_NAMESPACE, XSI_NAMESPACE } from "../names.ts";
import type { Properties } from "../record.ts";
import { ANY_TYPE } from "../schema/built_in.ts";
import type { Element, Wildcard } from "../schema/components.ts";
import { declareElement } from "../schema/declarations.ts";
import { ANYTHING } from "../schema/wildcard.ts";
import { BASE64_BINARY } from "../simple/binary.ts";
import { quote } from "../wording.ts";
import { readAttributes } from "./attributes.ts";
import { misplaced, missing } from "./mismatch.ts";
import type { Reading } from "./reading.ts";
import { attachment } from "./text.ts";

const UNDECLARED = declareElement({ namespace: "", local: "any" }, () => ANY_TYPE, true);

/** The element that `xml` has just started, as a tree, once it is found to fit its declaration or its wildcard. */
export function readAsTree(
  reading: Reading,
  xml: XmlReader,
  term: Element | Wildcard,
): XmlElement | string | undefined {
  if (reading.isChecking) return void check(reading, xml, term);
  // Encoded values are described by their xsi:types, which often name types that no schema has.
  if (reading.isStrict && !reading.references) {
    reading.isChecking = true;
    check(reading, xml.fork(), term);
    reading.isChecking = false;
  }
  const needsInlining = reading.options.attachment !== undefined || reading.references !== undefined;
  const tree = needsInlining ? inlined(reading, readTree(xml)) : readTree(xml);
  return reading.isJson ? stringifyXml(tree, { keepForbidden: !reading.isStrict }) : tree;
}

function check(reading: Reading, xml: XmlReader, term: Element | Wildcard): void {
  const element = term.kind === "element" ? term : declarationFor(reading, xml, term);
  if (element) reading.element(xml, element, shapeOf(element.type));
  else xml.skip();
}

function declarationFor(reading: Reading, xml: XmlReader, { process }: Wildcard): Element | undefined {
  if (process === "skip") return undefined;
  const name = { namespace: xml.namespace, local: xml.name.local };
  const declared = reading.schemas.findElement(name);
  if (declared) return declared;
  const writtenType = xml.attribute("type", XSI_NAMESPACE);
  const typeName = writtenType === undefined ? undefined : reading.resolveName(writtenType, xml.scope);
  // A message may hold XML from a vocabulary that its contract knows nothing of, as .NET services do by default.
  const isKnown = reading.options.pedantic || reading.schemas.covers((typeName ?? name).namespace);
  if (process === "strict" && isKnown && !typeName) {
    reading.offset = xml.offset;
    reading.fail(`expected an element that a schema declares, got ${expandedName(name)}`);
  }
  if (typeName && !isKnown && !reading.schemas.findType(typeName)) return undefined;
  // Only an identity constraint looks at the declaration's name.
  return reading.identities.isWatching ? declareElement(name, () => ANY_TYPE, true) : UNDECLARED;
}

/** A tree must stand alone, so attachments and encoded references inside it are replaced by what they stand for. */
function inlined(reading: Reading, tree: XmlElement): XmlElement {
  reading.path.enter(tree.name.local, 0);
  reading.checkDepth();
  const whole = reading.references?.treeFor(tree) ?? tree;
  const [first] = childElements(whole);
  const children = first?.name.uri === XOP_NAMESPACE && first.name.local === "Include"
    ? [{ type: "text", text: base64Of(reading, first.attributes.href ?? "") } as const]
    : whole.children.map((child) => child.type === "element" ? inlined(reading, child) : child);
  reading.path.leave();
  return { ...whole, children };
}

function base64Of(reading: Reading, url: string): string {
  const content = attachment(reading, url);
  if (content instanceof Blob) {
    reading.fail("a streamed attachment cannot stand inside XML that the contract leaves open");
  }
  return BASE64_BINARY.format(content, String);
}

interface MixedContent {
  readonly items: unknown[];
  readonly trees: unknown[];
  readonly text: string;
}

/** Text and children in document order. With no `start`, any children may come. */
export function readMixed(reading: Reading, xml: XmlReader, element: Element, start?: ContentState): MixedContent {
  const items: unknown[] = [];
  const trees: unknown[] = [];
  let state = start;
  let text = "";
  for (;;) {
    const last = xml.readText();
    const run = last ?? xml.text;
    text += run;
    if (run !== "") items.push(...reading.isJson ? asTextItems(run) : [run]);
    if (last !== undefined) break;

    reading.offset = xml.offset;
    const step = state?.step(xml.namespace, xml.name.local);
    if (state && !step) reading.tolerate(misplaced(xml, state));
    state = step?.next;
    reading.path.enter(xml.name.local, 0);
    trees.push(readAsTree(reading, xml, step?.slot.term ?? ANYTHING));
    items.push(trees.at(-1));
    reading.path.leave();
  }
  if (state && !state.canEnd) reading.tolerate(missing(state));

  const preset = element.fixed ?? element.default;
  if (preset && items.length === 0) return { items: [preset.text], trees, text: preset.text };
  if (element.fixed && (trees.length > 0 || text !== element.fixed.text)) {
    reading.tolerate(`expected the fixed value ${quote(element.fixed.text)}, got ${quote(text)}`);
  }
  return { items, trees, text };
}

/** An element of `xs:anyType` that has no `xsi:type`. */
export function readUntyped(reading: Reading, xml: XmlReader, element: Element): unknown {
  const value: Properties = {};
  const hasAttributes = readAttributes(reading, xml, [], ANYTHING, value);
  const { items, trees, text } = readMixed(reading, xml, element);
  if (trees.length > 0) return isBlank(text) ? { $any: trees, ...value } : { $mixed: items, ...value };
  if (reading.identities.isWatching) reading.identities.content({ text, identity: `string:${text}` });
  return hasAttributes ? { $value: text, ...value } : text;
}
