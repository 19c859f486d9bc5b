/**
 * The attachments of a message with a MIME binding, which JSON carries in `$attachments`: among the value's own
 * properties or, for a value that can have none, beside it in `$value`.
 */
import { type Attachment, type AttachmentInput, encodeMessage } from "@castile/soap";
import type { PortOperation } from "@castile/wsdl";
import type { Message } from "@castile/wsdl/internal";
import { XsdError } from "@castile/xsd";
import { didYouMean } from "@castile/xsd/internal";
import { Buffer } from "node:buffer";
import { invalidField } from "./invalid_input.ts";

export interface JsonAttachment {
  readonly part?: string;
  readonly id?: string;
  readonly contentType?: string;
  /** In base64. */
  readonly content: string;
}

const FIELDS = ["part", "id", "contentType", "content"];

export function hasMimeParts(message: Message | undefined): message is Message {
  return message !== undefined && message.attachments.length > 0;
}

export function attach(message: Message | undefined, value: unknown, attachments: readonly unknown[]): unknown {
  if (!hasMimeParts(message) || attachments.length === 0) return value;
  const own = message.body.type.kind === "complex" && isObject(value) ? value : { $value: value };
  return { ...own, $attachments: attachments };
}

export function detach<Each>(message: Message | undefined, whole: unknown): [value: unknown, attachments: Each[]] {
  if (!hasMimeParts(message) || !isObject(whole) || !Object.hasOwn(whole, "$attachments")) return [whole, []];
  const { $attachments, ...rest } = whole;
  const { type } = message.body;
  const isOwnText = type.kind === "complex" && type.textType !== undefined && rest.$value !== null;
  const isBeside = Object.keys(rest).join() === "$value" && !isOwnText;
  return [isBeside ? rest.$value : rest, $attachments as Each[]];
}

/** Throws a 400 for what a caller attached to a valid input, if it has the wrong shape or the binding forbids it. */
export function checkAttachments(operation: PortOperation, json: unknown, given: unknown): void {
  if (!Array.isArray(given)) throw refusal("", "expected an array");
  if (given.length === 0) return;
  const attachments = given.map((each, index) => ({ ...shaped(each, index), content: new Uint8Array() }));
  try {
    encodeMessage(operation, "input", json, { json: true, attachments });
  } catch (error) {
    throw error instanceof XsdError ? refusal("", error.message.replace(/^Cannot write an attachment: /, "")) : error;
  }
}

export function fromJson({ content, ...labels }: JsonAttachment): AttachmentInput {
  return { ...labels, content: Buffer.from(content, "base64") };
}

export function toJson(attachments: readonly Attachment[]): Promise<JsonAttachment[]> {
  return Promise.all(attachments.map(async ({ part, id, contentType, content }) => {
    return { part, id, contentType, content: Buffer.from(await content.arrayBuffer()).toString("base64") };
  }));
}

function shaped(given: unknown, index: number): JsonAttachment {
  if (!isObject(given)) throw refusal(`[${index}]`, "expected an object");
  for (const [key, value] of Object.entries(given)) {
    if (!FIELDS.includes(key)) throw refusal(`[${index}].${key}`, `there is no such field.${didYouMean(key, FIELDS)}`);
    if (typeof value !== "string") throw refusal(`[${index}].${key}`, "expected a string");
  }
  // Buffer skips what it cannot read.
  const text = (given.content as string | undefined)?.replace(/\s+/g, "");
  const isBase64 = text !== undefined && Buffer.from(text, "base64").toString("base64") === text;
  if (!isBase64) throw refusal(`[${index}].content`, "expected bytes in base64");
  return given as unknown as JsonAttachment;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function refusal(place: string, detail: string): Error {
  return invalidField({ in: "body", field: `$attachments${place}`, detail });
}
