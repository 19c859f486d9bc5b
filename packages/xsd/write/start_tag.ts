import type { AttributeField } from "../content/layout.ts";
import { FunctionSource } from "../content/sequence.ts";
import type { ComplexShape } from "../content/shape.ts";
import { codecOf } from "../simple/codec.ts";
import type { Tags } from "./prefixes.ts";
import type { Writing } from "./writing.ts";

/**
 * Adds the start tag, with its attributes, for a plain object that has only elements and attributes of its declared
 * type. For any other value it adds nothing and gives false.
 */
export type StartTagWriter = (writing: Writing, value: object, tags: Tags) => boolean;

/** A longer list of names is slower to go through than a set. */
const MOST_KEYS = 30;

export function generateStartTagWriter({ type, layout, keys }: ComplexShape): StartTagWriter | null {
  const { attributes } = layout;
  if (type.isAbstract || keys.size > MOST_KEYS || attributes.some(({ isInherited }) => isInherited)) return null;
  const source = new FunctionSource();
  const ordinary = [...keys].filter((key) => !["$type", "$nil", "$attributes"].includes(key));
  const isUnknown = ordinary.map((key) => `key !== ${JSON.stringify(key)}`).join(" && ") || "true";
  source.add(
    "if (value.$type !== undefined || value.$nil !== undefined || value.$attributes !== undefined) return false;",
    "if (Object.getPrototypeOf(value) !== Object.prototype) return false;",
    `for (const key in value) if (${isUnknown}) return false;`,
  );
  for (const [index, { key, attribute }] of attributes.entries()) {
    source.add(`const input${index} = value[${JSON.stringify(key)}];`);
    if (attribute.isRequired) source.add(`if (input${index} === undefined) return false;`);
  }
  source.add("const { markup, path, prefixes } = writing;", "writing.checkDepth();");
  source.add(`markup.addSnippet(tags.${attributes.length === 0 ? "start" : "opening"});`);
  attributes.forEach((field, index) => addAttribute(source, field, `input${index}`));
  if (attributes.length > 0) source.add("writing.startContent();");
  source.add("return true;");
  return source.compile("writing, value, tags");
}

function addAttribute(source: FunctionSource, { key, attribute }: AttributeField, input: string): void {
  const kept = source.constant({ tags: undefined });
  const [codec, fixed] = [source.constant(codecOf(attribute.type)), source.constant(attribute.fixed)];
  source.add(
    `if (${input} !== undefined) {`,
    `path.enter(${JSON.stringify(key)}, 0);`,
    `const text = writing.simpleText(${input}, ${codec}, ${fixed});`,
    `let { tags } = ${kept};`,
    `if (tags?.owner !== prefixes) tags = ${kept}.tags = prefixes.tags(${source.constant(attribute.name)});`,
    "writing.use(tags.namespace);",
    "markup.addSnippet(tags.asAttribute);",
    "writing.addValue(text);",
    "path.leave();",
    "}",
  );
}
