import { Fault } from "./fault.ts";
import { andThen, type Maybe } from "./maybe.ts";
import type { Content } from "./reply.ts";

/** A body that a transport is still receiving. Only one of its methods is called, and once. */
export interface ArrivingBody {
  /** As declared, which lets a body that is too large be refused unread. The transport holds the sender to it. */
  readonly length: number | undefined;
  stream(): ReadableStream<Uint8Array>;
  /** All of the body, or more than `maxBytes` of it, for a transport that has a cheaper way than its stream. */
  whole?(maxBytes: number): Promise<Uint8Array>;
}

/** Where a body comes from. A function opens a new stream each time, so that a large body can be sent again. */
export type BodySource = Content | Request | ArrivingBody | (() => ReadableStream<Uint8Array>);

const DEFAULT_MAX_BYTES = 64 * 1024 * 1024;
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true });

/**
 * A message's bytes, unread until someone asks and never more than a cap.
 * A stream can be taken once; to replay a body, call `bytes()` first.
 */
export class Body {
  /** The cap, which the app sets from the endpoint's `maxBodyBytes`. */
  maxBytes: number;
  #source: Exclude<BodySource, Request> | undefined;
  #bytes: Maybe<Uint8Array> | undefined;

  constructor(source: BodySource = "", maxBytes: number = DEFAULT_MAX_BYTES) {
    this.#source = source instanceof Request ? new BodyOfRequest(source) : source;
    this.maxBytes = maxBytes;
  }

  /** Whether the body can be read more than once. */
  get replayable(): boolean {
    return this.#bytes !== undefined || typeof this.#source === "function" || isWhole(this.#source);
  }

  /** The number of bytes, where that is known without reading a stream. */
  get length(): number | undefined {
    if (isWhole(this.#source)) this.#bytes ??= toBytes(this.#source);
    if (this.#bytes instanceof Uint8Array) return this.#bytes.length;
    return isArriving(this.#source) ? this.#source.length : undefined;
  }

  /** All of the body, which is kept for later readers. */
  bytes(): Maybe<Uint8Array> {
    const { maxBytes } = this;
    this.#checkLength(maxBytes);
    if (this.#bytes !== undefined) return this.#bytes;
    const source = this.#source;
    const reading = isArriving(source) && source.whole ? source.whole(maxBytes) : collect(this.stream());
    return this.#bytes = reading.then((read) => {
      if (read.length > maxBytes) throw tooLarge(maxBytes);
      return this.#bytes = read;
    });
  }

  /** All of the body, read as UTF-8. */
  text(): Maybe<string> {
    return andThen(this.bytes(), (bytes) => {
      try {
        return decoder.decode(bytes);
      } catch (cause) {
        throw new Fault("bad-encoding", "The body is not valid UTF-8", { status: 400, cause });
      }
    });
  }

  /** The body as it arrives. The stream fails once it has given more than `maxBytes`. */
  stream(maxBytes: number = this.maxBytes): ReadableStream<Uint8Array> {
    this.#checkLength(maxBytes);
    if (this.#bytes !== undefined) return streamOf(this.#bytes);
    const stream = this.#open();
    return maxBytes === Infinity ? stream : stream.pipeThrough(counting(maxBytes));
  }

  #checkLength(maxBytes: number): void {
    if ((this.length ?? 0) > maxBytes) throw tooLarge(maxBytes);
  }

  #open(): ReadableStream<Uint8Array> {
    const source = this.#source;
    if (typeof source === "function") return source();
    this.#source = undefined;
    if (isArriving(source)) return source.stream();
    if (source instanceof ReadableStream) return source;
    throw new Fault("body-used", "The body was already streamed: call bytes() first to keep it", { expose: false });
  }
}

/** A `Request` builds its headers and its stream on first use, so neither is touched until someone asks. */
class BodyOfRequest implements ArrivingBody {
  constructor(readonly request: Request) {}

  get length(): number | undefined {
    const length = Number(this.request.headers.get("content-length") ?? NaN);
    // Deno and Node both refuse a request that has a Transfer-Encoding beside its length.
    return Number.isInteger(length) ? length : undefined;
  }

  stream(): ReadableStream<Uint8Array> {
    return this.request.body ?? streamOf(new Uint8Array());
  }

  whole(maxBytes: number): Promise<Uint8Array> {
    const reading = this.length === undefined ? this.stream().pipeThrough(counting(maxBytes)) : this.request;
    return collect(reading).catch(blameCaller);
  }
}

function isArriving(source: BodySource | undefined): source is ArrivingBody {
  return typeof source === "object" && "stream" in source;
}

function isWhole(source: BodySource | undefined): source is string | Uint8Array {
  return typeof source === "string" || source instanceof Uint8Array;
}

function toBytes(content: string | Uint8Array): Uint8Array {
  return typeof content === "string" ? encoder.encode(content) : content;
}

function tooLarge(maxBytes: number): Fault {
  return new Fault("too-large", `The message is larger than the limit of ${maxBytes} bytes`, { status: 413 });
}

/** A request that cannot be read to its end is not the service's failure, nor worth a line in its log. */
function blameCaller(cause: unknown): never {
  if (cause instanceof Fault) throw cause;
  throw new Fault("cut-off", "The request was cut off before its end", { status: 400, cause });
}

async function collect(source: ReadableStream<Uint8Array> | Request): Promise<Uint8Array> {
  return new Uint8Array(await (source instanceof Request ? source : new Response(source)).arrayBuffer());
}

function streamOf(bytes: Maybe<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async start(controller) {
      const whole = await bytes;
      if (whole.length > 0) controller.enqueue(whole);
      controller.close();
    },
  });
}

function counting(maxBytes: number): TransformStream<Uint8Array, Uint8Array> {
  let total = 0;
  return new TransformStream({
    transform(chunk, controller) {
      total += chunk.length;
      if (total > maxBytes) throw tooLarge(maxBytes);
      controller.enqueue(chunk);
    },
  });
}
