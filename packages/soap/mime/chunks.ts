import { Buffer } from "node:buffer";
import type { Content } from "@castile/kernel";
import type { BinaryContent } from "@castile/xsd/internal";

/** A piece of a body: text, binary content, or binary content to be spelled in base64 or hex as it passes. */
export type Chunk = string | BinaryContent | { readonly spell: "base64" | "hex"; readonly content: BinaryContent };

/** A body that was put together from pieces. */
export interface JoinedChunks {
  /** Bytes if all the pieces were at hand, and otherwise a stream that opens each in its turn. */
  readonly body: Content;
  /** For a streamed body with no stream among its pieces: its length, and a way to read it again. */
  readonly replay?: { readonly length: number; open(): ReadableStream<Uint8Array> };
}

export const USED_STREAM = "its stream has been read already. Give bytes or a Blob to send content more than once";

export function joinChunks(chunks: readonly Chunk[]): JoinedChunks {
  if (chunks.every((chunk) => typeof chunk === "string" || chunk instanceof Uint8Array)) {
    const joined = Buffer.concat(chunks.map((chunk) => typeof chunk === "string" ? Buffer.from(chunk) : chunk));
    return { body: new Uint8Array(joined.buffer, joined.byteOffset, joined.length) };
  }
  const open = (): ReadableStream<Uint8Array> => streamOf(chunks);
  const length = chunks.reduce((sum, chunk) => sum + lengthOf(chunk), 0);
  return { body: open(), replay: Number.isNaN(length) ? undefined : { length, open } };
}

/** Not a number for a stream. */
function lengthOf(chunk: Chunk): number {
  if (typeof chunk === "string") return Buffer.byteLength(chunk);
  if (!("spell" in chunk)) return chunk instanceof Uint8Array ? chunk.length : chunk instanceof Blob ? chunk.size : NaN;
  const size = lengthOf(chunk.content);
  return chunk.spell === "hex" ? size * 2 : Math.ceil(size / 3) * 4;
}

function streamOf(chunks: readonly Chunk[]): ReadableStream<Uint8Array> {
  let reading: ReadableStreamDefaultReader<Uint8Array> | undefined;
  const pieces = piecesOf(chunks, (stream) => reading = stream.getReader());
  const abandon = async (reason: unknown): Promise<void> => {
    // Through its reader, since a stream that has stalled would keep the generator from returning.
    await reading?.cancel(reason).catch(() => {});
    const contents = chunks.map((chunk) => typeof chunk === "object" && "spell" in chunk ? chunk.content : chunk);
    await Promise.allSettled(contents.map((content) => content instanceof ReadableStream && content.cancel(reason)));
  };
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await pieces.next().catch(async (error) => {
        await abandon(error);
        throw error;
      });
      if (done) controller.close();
      else controller.enqueue(value);
    },
    async cancel(reason) {
      await Promise.all([pieces.return(), abandon(reason)]);
    },
  }, { highWaterMark: 0 });
}

type Opener = (stream: ReadableStream<Uint8Array>) => ReadableStreamDefaultReader<Uint8Array>;

async function* piecesOf(chunks: readonly Chunk[], open: Opener): AsyncGenerator<Uint8Array, void> {
  for (const chunk of chunks) {
    if (typeof chunk === "string") yield Buffer.from(chunk);
    else if ("spell" in chunk) yield* spelled(bytesOf(chunk.content, open), chunk.spell);
    else yield* bytesOf(chunk, open);
  }
}

async function* bytesOf(content: BinaryContent, open: Opener): AsyncGenerator<Uint8Array> {
  if (content instanceof Uint8Array) return yield content;
  const reader = open(content instanceof Blob ? content.stream() : content);
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}

async function* spelled(content: AsyncIterable<Uint8Array>, encoding: "base64" | "hex"): AsyncGenerator<Uint8Array> {
  const spell = (bytes: Buffer): Uint8Array =>
    Buffer.from(encoding === "hex" ? bytes.toString("hex").toUpperCase() : bytes.toString("base64"), "latin1");
  let carried = Buffer.alloc(0);
  for await (const piece of content) {
    // Base64 pads all but whole groups of three bytes, and padding may come only at the end.
    const bytes = Buffer.concat([carried, piece]);
    const whole = bytes.length - bytes.length % 3;
    carried = bytes.subarray(whole);
    if (whole > 0) yield spell(bytes.subarray(0, whole));
  }
  if (carried.length > 0) yield spell(carried);
}
