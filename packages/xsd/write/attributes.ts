import { isLocalName } from "@castile/xml/internal";
import type { AttributeField } from "../content/layout.ts";
import { typedText } from "../content/pass.ts";
import { expandedName, isInstanceNamespace, parseExpandedName } from "../names.ts";
import { isProperties, ownProperty, type Properties } from "../record.ts";
import type { Wildcard } from "../schema/components.ts";
import { admits } from "../schema/wildcard.ts";
import { codecOf, detachedContext } from "../simple/codec.ts";
import { describeValue } from "../wording.ts";
import type { Tags } from "./prefixes.ts";
import type { Writing } from "./writing.ts";

/** Adds the attributes of a value to a start tag. */
export function writeAttributes(
  writing: Writing,
  fields: readonly AttributeField[],
  wildcard: Wildcard | undefined,
  value: Properties,
): void {
  for (const field of fields) {
    const { key, attribute, isInherited } = field;
    let input = isInherited ? ownProperty(value, key) : value[key];
    if (input === undefined && !attribute.isRequired) continue;
    const codec = field.codec ??= codecOf(attribute.type);
    if (input === undefined) {
      if (!attribute.fixed) writing.fail(`expected the property "${key}", got none`);
      input = writing.presetValue(attribute.fixed, codec);
    }
    writing.path.enter(key, 0);
    const text = writing.simpleText(input, codec, attribute.fixed);
    let tags = field.tags as Tags | undefined;
    if (tags?.owner !== writing.prefixes) field.tags = tags = writing.prefixes.tags(attribute.name);
    writing.use(tags.namespace);
    writing.markup.addSnippet(tags.asAttribute);
    writing.addValue(text);
    writing.path.leave();
    if (writing.identities.isWatching) {
      writing.identities.attribute(attribute.name, typedText(codec, text, writing.scope));
    }
  }
  if (wildcard === undefined || value.$attributes === undefined) return;
  writing.path.enter("$attributes", 0);
  writeAdmitted(writing, fields, wildcard, value.$attributes);
  writing.path.leave();
}

function writeAdmitted(
  writing: Writing,
  fields: readonly AttributeField[],
  wildcard: Wildcard,
  input: unknown,
): void {
  if (!isProperties(input)) writing.fail(`expected an object, got ${describeValue(input)}`);
  const taken = new Set(["{}xmlns", ...fields.map(({ attribute }) => expandedName(attribute.name))]);
  for (const [key, text] of Object.entries(input)) {
    const name = parseExpandedName(key);
    const isReserved = name.namespace === "http://www.w3.org/2000/xmlns/" || isInstanceNamespace(name.namespace);
    if (isReserved || taken.has(expandedName(name)) || !isLocalName(name.local) || !admits(wildcard, name.namespace)) {
      writing.fail(`the attribute "${key}" is not allowed here`);
    }
    taken.add(expandedName(name));
    if (typeof text !== "string") writing.fail(`expected a string for "${key}", got ${describeValue(text)}`);

    const declaration = wildcard.process === "skip" ? undefined : writing.schemas.findAttribute(name);
    const context = detachedContext();
    if (declaration && (codecOf(declaration.type).read(text, writing.scope, context) === undefined || context.breach)) {
      writing.fail(`${describeValue(text)} is not a value that the attribute "${key}" may have`);
    }
    if (!declaration && wildcard.process === "strict" && writing.schemas.covers(name.namespace)) {
      writing.fail(`expected an attribute that a schema declares, got "${key}"`);
    }
    const raw = name.namespace === "" ? name.local : `${writing.prefixFor(name.namespace)}:${name.local}`;
    writing.markup.add(` ${raw}="`);
    writing.addValue(text);
  }
}
