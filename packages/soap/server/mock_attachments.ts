import type { AttachmentPart } from "@castile/wsdl/internal";
import { parseMediaType } from "../mime/media_type.ts";
import type { AttachmentInput } from "../types.ts";

const PLAINEST_TYPES: Readonly<Record<string, string>> = {
  "*/*": "application/octet-stream",
  "application/*": "application/octet-stream",
  "text/*": "text/plain",
};

/** A stand-in for a declared MIME part, labelled with a type that its binding allows. */
export function sampleAttachment({ name, contentTypes }: AttachmentPart): AttachmentInput {
  const allowed = contentTypes.map((type) => parseMediaType(type).essence);
  const contentType = allowed.find((type) => !type.includes("*")) ?? PLAINEST_TYPES[allowed[0]] ??
    allowed[0].replace("*", "x-sample");
  const content = /[/+]xml$/.test(contentType) ? "<sample/>" : /[/+]json$/.test(contentType) ? "{}" : "sample";
  return { part: name, contentType, content };
}
