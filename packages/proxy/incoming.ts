/** A caller's headers and body, as they should go on to a backend. */
import type { Call, Maybe, ReplyHeaders } from "@castile/kernel";
import { isHopByHop } from "./hop_by_hop.ts";

/** What a backend is told about the caller. */
export interface ForwardingOptions {
  /** Adds the caller to `x-forwarded-for`, and sets `x-forwarded-proto` and `x-forwarded-host`. @default {true} */
  forwarding?: boolean;
  /** Keeps what the request says of its first host and scheme, as when only a load balancer can call. @default {false} */
  trustForwarded?: boolean;
}

/** A body up to this size is held whole, which costs far less than a stream and lets it be sent again. */
export const SMALL_BODY_BYTES = 64 * 1024;

/** The caller's end-to-end headers, without `host`, in a new object. */
export function headersToForward(call: Call, options: ForwardingOptions = {}): ReplyHeaders {
  const { forwarding = true, trustForwarded = false } = options;
  const dropsClaims = forwarding && !trustForwarded;
  const connection = call.header("connection");
  const headers: Record<string, string | string[]> = {};
  for (const [name, value] of call.headers) {
    if (name === "host" || isHopByHop(name, connection) || (dropsClaims && isProxyClaim(name))) continue;
    // `Headers` joins every other header that repeats.
    headers[name] = name === "set-cookie" ? call.headers.getSetCookie() : value;
  }
  if (!forwarding) return headers;

  const { url } = call;
  const address = call.peer.address ?? "unknown";
  const earlier = headers["x-forwarded-for"];
  headers["x-forwarded-for"] = earlier ? `${earlier}, ${address}` : address;
  headers["x-forwarded-proto"] ??= url.startsWith("https:") ? "https" : "http";
  headers["x-forwarded-host"] ??= call.header("host") ?? new URL(url).host;
  return headers;
}

/** Backends believe these, taking them for a proxy's word. */
function isProxyClaim(name: string): boolean {
  if (name.startsWith("x-forwarded-")) return name !== "x-forwarded-for";
  return name === "forwarded" || name === "x-real-ip";
}

/** The caller's body: whole if it is small or already read, a stream if not, and undefined if there is none. */
export function bodyToForward(
  call: Call,
  maxStreamBytes: number = call.body.maxBytes,
): Maybe<Uint8Array | ReadableStream<Uint8Array> | undefined> {
  const { body } = call;
  const { length } = body;
  if (length === 0) return undefined;
  if (length !== undefined) {
    return length <= SMALL_BODY_BYTES || body.replayable ? body.bytes() : body.stream(maxStreamBytes);
  }
  if (call.header("transfer-encoding") !== null) return body.stream(maxStreamBytes);
  if (call.method === "GET" || call.method === "HEAD") return undefined;
  // HTTP/2 does not announce a body, so only reading tells whether there is one.
  return unlessEmpty(body.stream(maxStreamBytes));
}

async function unlessEmpty(stream: ReadableStream<Uint8Array>): Promise<ReadableStream<Uint8Array> | undefined> {
  const reader = stream.getReader();
  const first = await reader.read();
  if (first.done) return undefined;
  return new ReadableStream({
    start: (controller) => controller.enqueue(first.value),
    async pull(controller) {
      const { done, value } = await reader.read();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: (reason) => reader.cancel(reason),
  }, { highWaterMark: 0 });
}
