/** Takes an envelope and its attachments out of a body, and puts others back. */
import { Buffer } from "node:buffer";
import type { Body, Content } from "@castile/kernel";
import { type MimePart, openParcel, parseMediaType, quoted, unpack, writeRelated } from "@castile/soap/internal";

export type Attachment = MimePart<Uint8Array>;

export interface Packed {
  readonly contentType: string;
  readonly source: Content | (() => ReadableStream<Uint8Array>);
}

export interface Packaging {
  readonly xml: string;
  /** Empty also where they pass unread. */
  readonly attachments: readonly Attachment[];
  /** Whether it has read a message in MTOM. */
  readonly isMtom: boolean;
  pack(xml: string, attachments: readonly Attachment[]): Packed;
  /** Lets go of a message that will not be sent on. */
  discard(): void;
}

/** `writeRelated` writes these itself. */
const OWN_PARAMETERS = ["type", "boundary", "start"];
const OWN_HEADERS = ["content-id", "content-type", "content-transfer-encoding", "content-length"];

/** Attachments that need no signing or encrypting stream past, whatever their size. */
export async function openPackaging(body: Body, contentType: string, readsAttachments: boolean): Promise<Packaging> {
  const mediaType = parseMediaType(contentType);
  if (!readsAttachments || mediaType.essence !== "multipart/related") {
    const { xml, repack, discard } = await openParcel(body, contentType);
    return { xml, attachments: [], isMtom: false, pack: (replacement) => repack(replacement), discard };
  }
  const { xml, attachments, isMtom, action } = unpack(await body.bytes(), mediaType);
  const given = mediaType.parameters;
  const kept = new Map([...given].filter(([name]) => !OWN_PARAMETERS.includes(name)));
  if (action !== undefined) kept.set("action", action);
  const parameters = Array.from(kept, ([name, value]) => `; ${name}=${quoted(value)}`).join("");
  const rootType = isMtom
    ? `application/xop+xml; charset=utf-8; type=${quoted(given.get("start-info") ?? "text/xml")}`
    : `${parseMediaType(given.get("type") ?? "text/xml").essence}; charset=utf-8`;
  return {
    xml,
    attachments: attachments as readonly Attachment[],
    isMtom,
    pack(replacement, parts) {
      const root = { contentType: rootType, chunks: [Buffer.from(replacement)], parameters };
      const written = writeRelated(root, parts.map(withoutOwnHeaders));
      return { contentType: written.contentType, source: written.body };
    },
    discard() {},
  };
}

function withoutOwnHeaders(part: Attachment): Attachment {
  const headers = Object.entries(part.headers).filter(([name]) => !OWN_HEADERS.includes(name));
  return { ...part, headers: Object.fromEntries(headers) };
}
