/** Writes `multipart/related` bodies (RFC 2387). */
import type { BinaryContent } from "@castile/xsd/internal";
import { type Chunk, joinChunks, type JoinedChunks } from "./chunks.ts";
import { quoted } from "./media_type.ts";

/** A part to send. Its texts have been checked to be fit for headers. */
export interface OutgoingPart {
  readonly id: string;
  readonly contentType: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly content: BinaryContent;
}

/** The part that the others belong to. */
export interface Root {
  readonly contentType: string;
  readonly chunks: readonly Chunk[];
  /** For the `Content-Type` of the whole, each with its semicolon. */
  readonly parameters: string;
}

export function writeRelated(root: Root, parts: readonly OutgoingPart[]): JoinedChunks & { contentType: string } {
  const unique = crypto.randomUUID();
  const boundary = `castile-${unique}`;
  const head = ({ id, contentType, headers = {} }: Omit<OutgoingPart, "content">): string =>
    [
      `--${boundary}`,
      `Content-Type: ${contentType}`,
      "Content-Transfer-Encoding: binary",
      ...id === "" ? [] : [`Content-ID: <${id}>`],
      ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`),
      "\r\n",
    ].join("\r\n");
  const rootId = `root.${unique}@castile`;
  const chunks = [
    head({ id: rootId, contentType: root.contentType }),
    ...root.chunks,
    ...parts.flatMap((part) => [`\r\n${head(part)}`, part.content]),
    `\r\n--${boundary}--\r\n`,
  ];
  const type = quoted(root.contentType.split(";", 1)[0]);
  const contentType = `multipart/related; type=${type}; boundary="${boundary}"; start="<${rootId}>"${root.parameters}`;
  return { contentType, ...joinChunks(chunks) };
}
