/** Gets the envelope out of a message and another back in, while its attachments pass through unread. */
import { Buffer } from "node:buffer";
import { type Body, type Content, Fault } from "@castile/kernel";
import { decodeXml } from "@castile/xml";
import { badMessage } from "../fault.ts";
import { boundaryOf, isRoot } from "../message/unpack.ts";
import { type MediaType, parseMediaType, quoted } from "../mime/media_type.ts";
import { joinBytes, MultipartParser, type PartEvent, type PartHead } from "../mime/multipart.ts";

/** A message on its way, opened as far as the end of its envelope. */
export interface Parcel {
  readonly xml: string;
  /** The action that SOAP 1.2 carries in the content type. */
  readonly action: string | undefined;
  /** What to send on in place of the body that was opened: the same bytes, or the same with another envelope. */
  repack(xml?: string): { contentType: string; source: Content | (() => ReadableStream<Uint8Array>) };
  /** Lets go of a message that will not be sent on. */
  discard(): void;
}

type Source = Uint8Array | ReadableStream<Uint8Array> | (() => ReadableStream<Uint8Array>);

/** A body that is known to be this small is not worth streaming. */
const SMALL_BYTES = 1024 * 1024;

/** `body.maxBytes` limits all that comes before the end of the envelope. */
export async function openParcel(body: Body, contentType: string): Promise<Parcel> {
  const mediaType = parseMediaType(contentType);
  if (mediaType.essence === "multipart/related") return await openMultipart(body, contentType, mediaType);
  const bytes = await body.bytes();
  return {
    xml: decodeXml(bytes, mediaType.parameters.get("charset")),
    action: mediaType.parameters.get("action"),
    repack: (xml) =>
      xml === undefined
        ? { contentType, source: bytes }
        : { contentType: withParameter(mediaType, "charset", "utf-8"), source: xml },
    discard() {},
  };
}

async function openMultipart(body: Body, contentType: string, mediaType: MediaType): Promise<Parcel> {
  const finder = new RootFinder(mediaType, body.maxBytes);
  const { length = Infinity, replayable } = body;
  let source: Source;
  if (length <= Math.min(body.maxBytes, replayable ? Infinity : SMALL_BYTES)) {
    source = await body.bytes();
    if (!finder.push(source)) finder.end();
  } else {
    source = await peek(body.stream(Infinity), finder);
    if (replayable) {
      await source.cancel();
      source = () => body.stream(Infinity);
    }
  }

  const rootType = parseMediaType(finder.head?.contentType ?? "");
  const innerType = parseMediaType(rootType.parameters.get("type") ?? mediaType.parameters.get("start-info") ?? "");
  const discard = (): void => void (source instanceof ReadableStream && source.cancel().catch(() => {}));
  let xml: string;
  try {
    xml = decodeXml(joinBytes(finder.pieces), rootType.parameters.get("charset"));
  } catch (error) {
    discard();
    throw error;
  }
  return {
    xml,
    action: [mediaType, innerType, rootType].map(({ parameters }) => parameters.get("action")).find(Boolean),
    repack(replacement) {
      if (replacement === undefined) return { contentType, source };
      // The old boundary might occur in the new envelope, or in a part that came in base64.
      const boundary = `castile-${crypto.randomUUID()}`;
      const rewritten = rewrite(source, () => new RootReplacer(mediaType, boundary, replacement));
      return { contentType: withParameter(mediaType, "boundary", boundary), source: rewritten };
    },
    discard,
  };
}

/** Reads until the root part is whole, and gives a stream of everything from the start. */
async function peek(stream: ReadableStream<Uint8Array>, finder: RootFinder): Promise<ReadableStream<Uint8Array>> {
  const reader = stream.getReader();
  const read: Uint8Array[] = [];
  try {
    for (let isWhole = false; !isWhole;) {
      const { done, value } = await reader.read();
      if (!done) read.push(value);
      isWhole = done ? finder.end() : finder.push(value);
    }
  } catch (error) {
    reader.cancel(error).catch(() => {});
    throw error;
  }
  return new ReadableStream({
    start: (controller) => read.splice(0).forEach((chunk) => controller.enqueue(chunk)),
    async pull(controller) {
      const { done, value } = await reader.read();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: (reason) => reader.cancel(reason),
  });
}

function rewrite(source: Source, newReplacer: () => RootReplacer): Source {
  if (source instanceof Uint8Array) {
    const replacer = newReplacer();
    return joinBytes([...replacer.push(source), ...replacer.end()]);
  }
  const through = (stream: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> => {
    const replacer = newReplacer();
    return stream.pipeThrough(
      new TransformStream({
        transform: (chunk, controller) => replacer.push(chunk).forEach((piece) => controller.enqueue(piece)),
        flush: (controller) => replacer.end().forEach((piece) => controller.enqueue(piece)),
      }),
    );
  };
  return typeof source === "function" ? () => through(source()) : through(source);
}

class RootFinder {
  head: PartHead | undefined;
  readonly pieces: Uint8Array[] = [];
  readonly #parser: MultipartParser;
  #parts = 0;
  #size = 0;

  constructor(readonly mediaType: MediaType, readonly maxBytes: number) {
    this.#parser = new MultipartParser(boundaryOf(mediaType));
  }

  /** Whether the root is whole. */
  push(chunk: Uint8Array): boolean {
    if (this.#take(this.#parser.push(chunk))) return true;
    if ((this.#size += chunk.length) <= this.maxBytes) return false;
    throw new Fault("too-large", `The message is larger than the limit of ${this.maxBytes} bytes`, { status: 413 });
  }

  end(): true {
    this.#take(this.#parser.end());
    if (!this.head) throw badMessage("The multipart message has no root part", "malformed-message");
    return true;
  }

  #take(events: readonly PartEvent[]): boolean {
    for (const event of events) {
      if (event instanceof Uint8Array) {
        if (this.head) this.pieces.push(event);
      } else if (this.head) return true;
      else if (isRoot(event, this.#parts++, this.mediaType)) this.head = event;
    }
    return false;
  }
}

class RootReplacer {
  readonly #parser: MultipartParser;
  #parts = 0;
  #isInRoot = false;

  constructor(readonly mediaType: MediaType, readonly boundary: string, readonly xml: string) {
    this.#parser = new MultipartParser(boundaryOf(mediaType));
  }

  push(chunk: Uint8Array): Uint8Array[] {
    return this.#parser.push(chunk).flatMap((event) => this.#written(event));
  }

  end(): Uint8Array[] {
    return [
      ...this.#parser.end().flatMap((event) => this.#written(event)),
      Buffer.from(`\r\n--${this.boundary}--\r\n`),
    ];
  }

  #written(event: PartEvent): Uint8Array[] {
    if (event instanceof Uint8Array) return this.#isInRoot ? [] : [event];
    this.#isInRoot = isRoot(event, this.#parts, this.mediaType);
    const headers: Record<string, string> = { ...event.headers, "content-transfer-encoding": "binary" };
    delete headers["content-length"];
    if (this.#isInRoot) headers["content-type"] = withParameter(parseMediaType(event.contentType), "charset", "utf-8");
    const lines = Object.entries(headers).map(([name, value]) => `${capitalized(name)}: ${value}\r\n`);
    const head = Buffer.from(
      `${this.#parts++ === 0 ? "" : "\r\n"}--${this.boundary}\r\n${lines.join("")}\r\n`,
      "latin1",
    );
    return this.#isInRoot ? [head, Buffer.from(this.xml)] : [head];
  }
}

/** Case should not matter in a part's headers, but to some toolkits it does. */
function capitalized(name: string): string {
  return name.replace(/\bid\b|\b[a-z]/g, (letters) => letters.toUpperCase());
}

function withParameter({ essence, parameters }: MediaType, name: string, value: string): string {
  const written = Array.from(new Map(parameters).set(name, value), ([key, text]) => {
    return `; ${key}=${key === "charset" ? text : quoted(text)}`;
  });
  return (essence || "text/xml") + written.join("");
}
