/** SOAP with Attachments: the parts that travel beside an envelope, and not as values in it. */
import type { AttachmentPart } from "@castile/wsdl/internal";
import { XsdError } from "@castile/xsd";
import { didYouMean, oneOf } from "@castile/xsd/internal";
import { USED_STREAM } from "../mime/chunks.ts";
import { parseMediaType, unfitCharset } from "../mime/media_type.ts";
import { bareId, type MimePart } from "../mime/multipart.ts";
import type { OutgoingPart } from "../mime/related.ts";
import type { Attachment, AttachmentInput } from "../types.ts";
import { idsNamedBy } from "./unpack.ts";

/** The writer sets these, or they describe bytes as they came and not as they go on. */
const FRAMING_HEADERS = /^content-(id|type|transfer-encoding|length)$/i;

/** The attachment that a `swaRef` or another `cid:` URL points at, or the one with this part name or Content-ID. */
export function findAttachment(attachments: readonly Attachment[], reference: string): Attachment | undefined {
  const ids = [...idsNamedBy(reference), reference];
  return attachments.find(({ part }) => part === reference) ?? attachments.find(({ id }) => ids.includes(id));
}

export function receivedAttachment(received: MimePart, declared: readonly AttachmentPart[]): Attachment {
  const { id, contentType, headers, content } = received;
  const label = id.split("=", 1)[0];
  const part = declared.find(({ name }) => label === name || label.toLowerCase() === escaped(name).toLowerCase())?.name;
  const blob = content instanceof Blob ? content : new Blob([content as BlobPart], { type: contentType });
  return { id, part, contentType, headers, content: blob };
}

/** Checks what a program gave, and labels the parts that the binding declares. */
export function outgoingParts(given: readonly AttachmentInput[], declared: readonly AttachmentPart[]): OutgoingPart[] {
  const parts = given.map((attachment) => outgoingPart(attachment, declared));
  for (const names of [parts.map(({ id }) => id), given.map(({ part }) => part)]) {
    const seen = new Set<string>();
    for (const name of names) {
      if (name && seen.has(name)) throw refusal(`"${name}" is given twice`);
      if (name) seen.add(name);
    }
  }
  return parts;
}

function outgoingPart(given: AttachmentInput, declared: readonly AttachmentPart[]): OutgoingPart {
  const { part, content } = given;
  const isBinary = content instanceof Uint8Array || content instanceof Blob || content instanceof ReadableStream;
  if (!isBinary && typeof content !== "string") throw refusal("its content must be text, bytes, a Blob or a stream");
  if (content instanceof ReadableStream && content.locked) throw refusal(USED_STREAM);
  const allowed = part === undefined ? [] : declaredPart(part, declared).contentTypes;
  const contentType = given.contentType ??
    (content instanceof Blob && content.type || usualType(allowed, typeof content === "string"));
  if (!/^[\w.+-]+\/[\t -~]+$/.test(contentType)) throw refusal(`${JSON.stringify(contentType)} is not a content type`);
  if (allowed.length > 0 && !allowed.some((range) => isWithin(range, contentType))) {
    throw refusal(`the part "${part}" takes ${oneOf(allowed)}, got ${contentType}`);
  }
  const charset = typeof content === "string" ? unfitCharset(contentType, content) : undefined;
  if (charset !== undefined) throw refusal(`text is sent in UTF-8, so for the charset ${charset} give bytes`);
  const headers = Object.entries(given.headers ?? {}).filter(([name]) => !FRAMING_HEADERS.test(name));
  const unfit = headers.find(([name, value]) => !/^[\w-]+$/.test(name) || /[^\t -~\x80-\uffff]/.test(value));
  if (unfit) throw refusal(`the header ${JSON.stringify(unfit[0])} cannot be sent as it is`);
  return {
    id: idOf(given),
    contentType,
    headers: Object.fromEntries(headers),
    content: typeof content === "string" ? new TextEncoder().encode(content) : content,
  };
}

/** The WS-I Attachments Profile tells a part by the start of its Content-ID. */
function idOf({ id: given, part }: AttachmentInput): string {
  const id = given === undefined ? undefined : idsNamedBy(given)[0] ?? bareId(given);
  if (id !== undefined && /[^ -~]|[<>]/.test(id)) throw refusal(`${JSON.stringify(id)} is not a Content-ID`);
  const label = part === undefined ? "" : `${escaped(part)}=`;
  if (id === undefined) return `${label}${crypto.randomUUID()}@castile`;
  return id.startsWith(label) ? id : label + id;
}

function declaredPart(name: string, declared: readonly AttachmentPart[]): AttachmentPart {
  const found = declared.find((part) => part.name === name);
  if (found) return found;
  const names = declared.map((part) => part.name);
  const hint = didYouMean(name, names) || ` It declares ${oneOf(names) || "none"}; give any other an id, and no part.`;
  throw refusal(`the binding declares no MIME part "${name}".${hint}`);
}

/** Among several that the binding allows, none is guessed. */
function usualType(allowed: readonly string[], isText: boolean): string {
  const only = allowed.length === 1 && !allowed[0].includes("*") ? allowed[0] : undefined;
  if (!isText) return only ?? "application/octet-stream";
  return `${parseMediaType(only ?? "text/plain").essence}; charset=utf-8`;
}

function isWithin(range: string, contentType: string): boolean {
  const wanted = parseMediaType(range).essence.split("/");
  const actual = parseMediaType(contentType).essence.split("/");
  return wanted.every((piece, index) => piece === "*" || piece === actual[index]);
}

function escaped(name: string): string {
  return name.replace(/[^ -~]+/g, encodeURIComponent);
}

function refusal(problem: string): XsdError {
  return new XsdError("invalid", `Cannot write an attachment: ${problem}`);
}
