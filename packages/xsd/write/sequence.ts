import { FunctionSource, type Member, membersOf } from "../content/sequence.ts";
import type { ComplexShape } from "../content/shape.ts";
import type { Properties } from "../record.ts";
import type { Writing } from "./writing.ts";

/** Adds the children of `value`. If one is missing, or an array is too short or too long, it adds none and gives false. */
export type SequenceWriter = (writing: Writing, value: Properties) => boolean;

export function generateWriter(shape: ComplexShape): SequenceWriter | null {
  const members = membersOf(shape);
  if (!members || members.some(({ element }) => element.fixed)) return null;
  const source = new FunctionSource();
  for (const { field: { index, key, isArray, min, max } } of members) {
    const child = `child${index}`;
    source.add(`const ${child} = value[${JSON.stringify(key)}];`);
    if (min > 0) source.add(`if (${child} === undefined) return false;`);
    if (!isArray) continue;
    const fits = `Array.isArray(${child}) && ${child}.length >= ${min} && ${child}.length <= ${max}`;
    source.add(`if (${child} !== undefined && !(${fits})) return false;`);
  }
  source.add("const { path, prefixes } = writing;");
  for (const member of members) addMember(source, member);
  source.add("return true;");
  return source.compile("writing, value");
}

function addMember(source: FunctionSource, member: Member): void {
  const { field: { index, key, isArray }, element } = member;
  const child = `child${index}`;
  const kept = source.constant({ tags: undefined });
  source.add(
    `if (${child} !== undefined${isArray ? ` && ${child}.length > 0` : ""}) {`,
    `let { tags } = ${kept};`,
    `if (tags?.owner !== prefixes) tags = ${kept}.tags = prefixes.tags(${source.constant(element.name)});`,
    isArray ? `for (let item = 1; item <= ${child}.length; item++) {` : "{",
    `const input = ${isArray ? `${child}[item - 1]` : child};`,
    `path.enter(${JSON.stringify(key)}, ${isArray ? "item" : 0});`,
    writeStatement(source, member),
    "path.leave();",
    "}}",
  );
}

function writeStatement(source: FunctionSource, { element, shape, codec }: Member): string {
  const general = `writing.element(${source.constant(element)}, ${source.constant(shape)}, input, tags);`;
  if (!codec || codec.form === "bytes" || element.default) return general;
  const text = `writing.simpleText(input, ${source.constant(codec)}, undefined)`;
  return `if (typeof input === "object") ${general} else writing.addTextElement(tags, ${text});`;
}
