import { andThen, Body, type Call, Fault, type Handler, type Maybe, type Plugin, type Reply } from "@castile/kernel";
import { headerLines } from "../client/message.ts";

/** Which replies a server compresses. */
export interface CompressionOptions {
  /** The shortest reply worth compressing. `Infinity` leaves all replies alone. @default {1024} */
  minBytes?: number;
}

const TEXT_TYPE = /^text\/(?!event-stream)|[/+](xml|json)\b/i;

/**
 * Lets a server read compressed requests, and gzips its text replies for callers that accept that. An endpoint's size
 * limit holds for the request after decompression.
 */
export function compression({ minBytes = 1024 }: CompressionOptions = {}): Plugin {
  const wrap = (next: Handler): Handler => (call) => {
    const reply = andThen(decompressRequest(call), () => next(call));
    return andThen(reply, (plain) => {
      if (!isWorthCompressing(plain, minBytes)) return plain;
      const vary = [...headerLines(plain, "vary"), "accept-encoding"].join(", ");
      const varying = { ...plain, headers: { ...plain.headers, vary } };
      return acceptsGzip(call.header("accept-encoding") ?? "") ? compressed(varying) : varying;
    });
  };
  return { name: "compression", server: [{ stage: "admit", wrap }] };
}

/** Undoes a request's `Content-Encoding`, within its body's size limit, and says whether it had one. */
export function decompressRequest(call: Call): Maybe<boolean> {
  const coding = call.header("content-encoding")?.toLowerCase() ?? "identity";
  return coding !== "identity" && decodeRequest(call, coding).then(() => true);
}

async function decodeRequest(call: Call, coding: string): Promise<void> {
  const { canDecode, decodeStream } = await import("../coding.ts");
  if (!canDecode(coding)) {
    const message = `Cannot read a request whose Content-Encoding is "${coding}": expected gzip, deflate or br`;
    throw new Fault("unsupported-encoding", message, { status: 415, headers: { "accept-encoding": "gzip" } });
  }
  const corrupt = (cause: unknown): Fault =>
    new Fault("bad-encoding", `The request is not valid ${coding} data`, { status: 400, cause });
  call.body = new Body(decodeStream(call.body.stream(), coding, corrupt), call.body.maxBytes);
  call.headers = new Headers(call.headers);
  call.headers.delete("content-encoding");
  call.headers.delete("content-length");
}

function isWorthCompressing(reply: Reply, minBytes: number): boolean {
  const { body, headers, status } = reply;
  if (body === undefined || status === 206 || headers["content-encoding"] || minBytes === Infinity) return false;
  // A strong ETag names these very bytes, and If-Match would refuse a weakened one.
  if (headerLines(reply, "etag")[0]?.startsWith('"') || /no-transform/.test(`${headers["cache-control"]}`)) {
    return false;
  }
  return TEXT_TYPE.test(`${headers["content-type"]}`) && (body instanceof ReadableStream || body.length >= minBytes);
}

function acceptsGzip(header: string): boolean {
  const weightOf = (coding: string): number | undefined => {
    const entry = header.toLowerCase().split(",").find((entry) => entry.split(";")[0].trim() === coding);
    return entry === undefined ? undefined : Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1);
  };
  return (weightOf("gzip") ?? weightOf("*") ?? 0) > 0;
}

async function compressed(reply: Reply): Promise<Reply> {
  const { gzipBytes, gzipStream } = await import("../coding.ts");
  const { "content-length": _length, ...headers } = reply.headers;
  const body = reply.body instanceof ReadableStream
    ? gzipStream(reply.body)
    : await gzipBytes(await new Body(reply.body, Infinity).bytes());
  return { ...reply, headers: { ...headers, "content-encoding": "gzip" }, body };
}
