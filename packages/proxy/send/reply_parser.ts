/** Reads one HTTP/1.x reply (RFC 9112). One whose end is in doubt is refused, lest its rest reach another caller. */
import type { Buffer } from "node:buffer";
import { isBlank, WHOLE_TOKEN, withoutBlanks } from "@castile/http/internal";
import type { ReplyHeaders } from "@castile/kernel";
import { UNFIT_FOR_HEADER } from "./request_head.ts";

/** A reply's status line and headers. */
export interface Head {
  readonly status: number;
  readonly reason: string;
  readonly headers: ReplyHeaders;
}

type State = "status" | "headers" | "content" | "chunk-size" | "chunk" | "chunk-end" | "trailers" | "rest" | "done";

const STATUS_LINE = /^HTTP\/1\.([01]) ([1-5]\d\d)(?: ([^\0\r]*))?$/;
const CHUNK_SIZE = /^0*([\da-f]{1,12})[ \t]*(?:;[^\r]*)?$/i;
const MOST_HEAD_BYTES = 64 * 1024;
const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];

export class ReplyParser {
  /** There once it is complete. Interim replies, such as `100 Continue`, are passed over. */
  head: Head | undefined;
  /** The body's length, where the head gives it. */
  length: number | undefined;
  /** The pieces of the body that have come and that nobody has taken. */
  readonly chunks: Uint8Array[] = [];
  /** Bytes of the body so far. */
  size = 0;
  /** Once it is done: whether the connection can carry another request. */
  keepsAlive = false;

  readonly #isForHead: boolean;
  #state: State = "status";
  #status = 0;
  #reason = "";
  #headers: Record<string, string | string[]> = {};
  #lastName: string | undefined;
  #partOfLine = "";
  /** Bytes of lines since the last piece of the body. */
  #lineBytes = 0;
  #remaining = 0;

  constructor(method: string) {
    this.#isForHead = method === "HEAD";
  }

  get isDone(): boolean {
    return this.#state === "done";
  }

  /** Takes the first `count` bytes of a buffer, and keeps no hold on it. Throws if they are not HTTP. */
  push(bytes: Buffer, count: number): void {
    let at = 0;
    while (at < count && this.#state !== "done") {
      const isBody = this.#state === "content" || this.#state === "chunk" || this.#state === "rest";
      at = isBody ? this.#takeBody(bytes, at, count) : this.#takeLine(bytes, at, count);
    }
    if (at < count) this.keepsAlive = false;
  }

  /** The server has closed the connection. Throws unless that is how this reply ends. */
  end(): void {
    if (this.#state !== "rest") throw new Error(`it closed the connection ${this.head ? "amid" : "before"} its reply`);
    this.#state = "done";
  }

  #takeBody(bytes: Buffer, start: number, count: number): number {
    const size = Math.min(count - start, this.#remaining);
    this.chunks.push(new Uint8Array(bytes.buffer, bytes.byteOffset + start, size).slice());
    this.size += size;
    this.#lineBytes = 0;
    this.#remaining -= size;
    if (this.#remaining === 0) this.#state = this.#state === "chunk" ? "chunk-end" : "done";
    return start + size;
  }

  #takeLine(bytes: Buffer, start: number, count: number): number {
    let end = start;
    while (end < count && bytes[end] !== LINE_FEED) end++;
    this.#lineBytes += end + 1 - start;
    if (this.#lineBytes > MOST_HEAD_BYTES) throw new Error(`its headers have more than ${MOST_HEAD_BYTES} bytes`);
    const text = this.#partOfLine + bytes.toString("latin1", start, end);
    this.#partOfLine = end === count ? text : "";
    if (end < count) this.#readLine(text.charCodeAt(text.length - 1) === CARRIAGE_RETURN ? text.slice(0, -1) : text);
    return Math.min(end + 1, count);
  }

  #readLine(line: string): void {
    switch (this.#state) {
      case "status":
        return line === "" ? undefined : this.#readStatus(line);
      case "headers":
        return line === "" ? this.#endHead() : this.#readHeader(line);
      case "chunk-size":
        this.#remaining = parseInt(CHUNK_SIZE.exec(line)?.[1] ?? refuse("the size of a chunk"), 16);
        this.#state = this.#remaining === 0 ? "trailers" : "chunk";
        return;
      case "chunk-end":
        this.#state = line === "" ? "chunk-size" : refuse("the end of a chunk");
        return;
      default:
        if (line === "") this.#state = "done";
    }
  }

  #readStatus(line: string): void {
    const [, minorVersion, status, reason = ""] = STATUS_LINE.exec(line) ?? refuse("an HTTP/1.x status line");
    this.keepsAlive = minorVersion === "1";
    this.#status = Number(status);
    this.#reason = reason;
    this.#state = "headers";
  }

  #readHeader(line: string): void {
    if (UNFIT_FOR_HEADER.test(line)) refuse("a header with no control characters");
    const headers = this.#headers;
    if (isBlank(line.charCodeAt(0))) return this.#unfold(withoutBlanks(line, 0, line.length));
    const colon = line.indexOf(":");
    const name = line.slice(0, colon).toLowerCase();
    if (colon === -1 || !WHOLE_TOKEN.test(name)) refuse("a header's name and a colon");
    const value = withoutBlanks(line, colon + 1, line.length);
    const earlier = Object.hasOwn(headers, name) ? headers[name] : undefined;
    if (Array.isArray(earlier)) earlier.push(value);
    else headers[name] = earlier === undefined ? value : [earlier, value];
    this.#lastName = name;
  }

  /** Old servers go on with a long header, such as a multipart type, on an indented line. */
  #unfold(more: string): void {
    const name = this.#lastName ?? refuse("a header's name and a colon");
    const earlier = this.#headers[name];
    if (Array.isArray(earlier)) earlier[earlier.length - 1] += ` ${more}`;
    else this.#headers[name] = `${earlier} ${more}`;
  }

  #endHead(): void {
    const [status, headers] = [this.#status, this.#headers];
    if (status === 101) refuse("a reply, not a change of protocol");
    if (status < 200) {
      [this.#headers, this.#lastName, this.#state] = [{}, undefined, "status"];
      return;
    }
    const { connection, "transfer-encoding": coding } = headers;
    if (connection !== undefined && connection !== "keep-alive" && /\bclose\b/i.test(String(connection))) {
      this.keepsAlive = false;
    }
    this.length = lengthIn(headers);
    if (coding !== undefined && (this.length !== undefined || String(coding).toLowerCase() !== "chunked")) {
      refuse('either a Content-Length or the Transfer-Encoding "chunked"');
    }
    this.#state = this.#bodyState(coding !== undefined);
    this.#remaining = this.length ?? Infinity;
    this.#lineBytes = 0;
    this.head = { status, reason: this.#reason, headers };
  }

  #bodyState(isChunked: boolean): State {
    if (this.#isForHead || isBodiless(this.#status)) {
      // Some servers send the body that they announce, although they must not. A 205 is framed as any other reply is.
      const isUnframed = this.#status === 205 && this.length === undefined;
      if (isChunked || this.length || this.#isForHead || isUnframed) this.keepsAlive = false;
      return "done";
    }
    if (isChunked) return "chunk-size";
    if (this.length !== undefined) return this.length === 0 ? "done" : "content";
    this.keepsAlive = false;
    return "rest";
  }
}

export function isBodiless(status: number): boolean {
  return status === 204 || status === 205 || status === 304;
}

function lengthIn(headers: Record<string, string | string[]>): number | undefined {
  const declared = headers["content-length"];
  if (declared === undefined) return undefined;
  const agreed = typeof declared === "string" ? declared : [...new Set(declared)].join();
  if (!/^\d{1,15}$/.test(agreed)) refuse("one number as the Content-Length");
  headers["content-length"] = agreed;
  return Number(agreed);
}

function refuse(expected: string): never {
  throw new Error(`its reply is not valid HTTP: expected ${expected}`);
}
