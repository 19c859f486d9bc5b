import type { Token, XmlReader } from "@castile/xml";
import { FunctionSource, type Member, membersOf } from "../content/sequence.ts";
import type { ComplexShape } from "../content/shape.ts";
import { interned } from "../names.ts";
import type { Properties } from "../record.ts";
import type { Reading } from "./reading.ts";
import { readText } from "./text.ts";

/**
 * Reads children into `value` for as long as they come as the sequence has them. Gives nothing once it has read them
 * all and the end tag, and otherwise the token that it stopped at.
 */
export type SequenceReader = (reading: Reading, xml: XmlReader, value: Properties) => Token | undefined;

export function generateReader(shape: ComplexShape): SequenceReader | null {
  const members = membersOf(shape);
  if (!members) return null;
  const source = new FunctionSource();
  source.add("const { path } = reading;", "let token, text;");
  for (const member of members) addMember(source, member);
  source.add('if ((token ??= xml.nextTag()) !== "end") return token;');
  for (const { key } of shape.layout.constantArrays) source.add(`value[${JSON.stringify(key)}] ??= [];`);
  return source.compile("reading, xml, value");
}

function addMember(source: FunctionSource, member: Member): void {
  const { field: { key, isArray, min, max }, element: { name } } = member;
  const quotedKey = JSON.stringify(key);
  const [local, namespace] = [source.constant(interned(name.local)), source.constant(interned(name.namespace))];
  const isNext =
    `(token ??= xml.nextTag()) === "start" && xml.name.local === ${local} && xml.namespace === ${namespace}`;
  const readOne = (item: string, keep: (child: string) => string): string[] => [
    "reading.offset = xml.offset;",
    `path.enter(${quotedKey}, ${item});`,
    keep(childExpression(source, member)),
    "path.leave();",
    "token = undefined;",
  ];
  if (!isArray && isPlainText(member)) {
    source.add(
      `if (token === undefined && (text = xml.tryText(${local}, ${namespace})) !== undefined) {`,
      "reading.offset = xml.offset;",
      `path.enter(${quotedKey}, 0);`,
      `value[${quotedKey}] = reading.simpleValue(text, xml.scope, ${source.constant(member.codec)}, undefined);`,
      "path.leave();",
      "} else",
    );
  }
  source.add(`if (${isNext}) {`);
  if (isArray) {
    source.add(`const items = value[${quotedKey}] = [];`, "do {");
    source.add(...readOne("items.length + 1", (child) => `items.push(${child});`));
    source.add(
      `} while (items.length < ${max} && ${isNext});`,
      `if (items.length < ${min}) return token ?? xml.nextTag();`,
    );
  } else source.add(...readOne("0", (child) => `value[${quotedKey}] = ${child};`));
  source.add(min > 0 ? "} else return token;" : "}");
}

/** Whether an element's value depends on its text alone. */
function isPlainText({ element, codec }: Member): boolean {
  return codec?.form !== undefined && codec.form !== "bytes" && !element.fixed && !element.default;
}

function childExpression(source: FunctionSource, { element, shape, codec }: Member): string {
  const general = `reading.element(xml, ${source.constant(element)}, ${source.constant(shape)})`;
  if (!codec) return general;
  const text = `${source.constant(readText)}(reading, xml, ${source.constant(element)}, ${source.constant(codec)})`;
  return `xml.attributes.length === 0 ? ${text} : ${general}`;
}
