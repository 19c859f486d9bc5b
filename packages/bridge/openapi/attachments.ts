import type { JsonSchema } from "@castile/rest";
import type { AttachmentPart, Message } from "@castile/wsdl/internal";
import { arrayOf, closedObject, COMBINERS, resolved, TEXT, withProse } from "./keywords.ts";

/** A message's schema with room for the parts of its MIME binding. `named` has what it refers to. */
export function withAttachments(
  schema: JsonSchema,
  { body: { type, isNillable }, attachments: parts }: Message,
  named: ReadonlyMap<string, JsonSchema>,
): JsonSchema {
  const list = listOf(parts);
  const opened = (each: JsonSchema): JsonSchema => {
    const whole = resolved(each, named);
    for (const keyword of COMBINERS.filter((keyword) => keyword in whole)) {
      whole[keyword] = (whole[keyword] as JsonSchema[]).map(opened);
    }
    if (whole.additionalProperties === false) whole.properties = { ...whole.properties as object, $attachments: list };
    return whole;
  };
  const beside = (value: JsonSchema): JsonSchema =>
    closedObject([["$value", value], ["$attachments", list]], ["$value", "$attachments"]);
  if (type.kind === "simple" || type.array) return { anyOf: [schema, beside(schema)] };
  return isNillable ? { anyOf: [opened(schema), beside({ type: "null" })] } : opened(schema);
}

function listOf(parts: readonly AttachmentPart[]): JsonSchema {
  const allowed = parts.map(({ name, contentTypes }) =>
    `\`${name}\` takes ${contentTypes.join(" or ") || "any type"}.`
  );
  const attachment = closedObject([
    ["part", withProse({ enum: parts.map(({ name }) => name) }, "Its name, if the binding declares it.")],
    ["id", withProse(TEXT, "Its Content-ID.")],
    ["contentType", withProse(TEXT, allowed.join(" "))],
    ["content", { type: "string", contentEncoding: "base64" }],
  ], ["content"]);
  return withProse(arrayOf(attachment), "MIME attachments.");
}
