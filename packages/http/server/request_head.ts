/**
 * Reads a request's line and headers (RFC 9112). Whatever a proxy in front might read in another way is refused, since
 * the two would then disagree on where the next caller's request begins.
 */
import { Fault } from "@castile/kernel";
import {
  CARRIAGE_RETURN,
  CLOSE_OPTION,
  FIELD_VALUE,
  LENGTH,
  LINE_FEED,
  malformed,
  MOST_FIELDS,
  TOKEN,
  withoutBlanks,
} from "./grammar.ts";
import type { Inbox } from "./inbox.ts";

export interface RequestHead {
  readonly method: string;
  readonly target: string;
  readonly isHttp10: boolean;
  /** With names in lower case. */
  readonly headers: [string, string][];
  readonly host: string | undefined;
  /** Undefined for a body in chunks. */
  readonly length: number | undefined;
  readonly keepsAlive: boolean;
  readonly awaitsContinue: boolean;
}

/** The headers that say how to read the request. One that repeats has its values joined. */
type Control = Partial<Record<"host" | "length" | "coding" | "connection" | "expect", string>>;

const MOST_HEAD_BYTES = 64 * 1024;
const TLS_HANDSHAKE = 0x16;
const HEAD = new RegExp(`^${TOKEN} [!-~\\x80-\\xff]+ HTTP/1\\.\\d\\r\\n(?:${TOKEN}:${FIELD_VALUE}\\r\\n)*$`);
const REQUEST_LINE = new RegExp(`^${TOKEN} [!-~\\x80-\\xff]+ HTTP/(\\d)\\.\\d$`);
const FIELD_NAME = new RegExp(`^(${TOKEN}):`);
const FIELD_LINE = new RegExp(`^${TOKEN}:${FIELD_VALUE}$`);
const KEEP_ALIVE_OPTION = /(?:^|,)[ \t]*keep-alive[ \t]*(?:,|$)/i;
const NOT_ASCII = /[\x80-\xff]/;

export class HeadReader {
  readonly #inbox: Inbox;
  /** How much of an unfinished head has been searched for its end. */
  #searched = 0;

  constructor(inbox: Inbox) {
    this.#inbox = inbox;
  }

  /** Takes the next head, if all of it has come. Throws a fault for the caller if it is not valid. */
  take(): RequestHead | undefined {
    const inbox = this.#inbox;
    const { bytes } = inbox;
    // Some clients send a line end after a body.
    while (inbox.length >= 2 && bytes[inbox.start] === CARRIAGE_RETURN && bytes[inbox.start + 1] === LINE_FEED) {
      inbox.start += 2;
      this.#searched = 0;
    }
    const { start } = inbox;
    if (inbox.length > 0 && bytes[start] === TLS_HANDSHAKE) throw malformed("plain text, but this is TLS: use http://");
    const end = Math.min(inbox.end, start + MOST_HEAD_BYTES);
    for (let at = start + this.#searched; at < end; at++) {
      if (bytes[at] !== LINE_FEED) continue;
      if (at === start || bytes[at - 1] !== CARRIAGE_RETURN) throw malformed("CR and LF at the end of each line");
      if (bytes[at - 2] !== LINE_FEED) continue;
      inbox.start = at + 1;
      this.#searched = 0;
      return parseHead(bytes.toString("latin1", start, at - 1));
    }
    this.#searched = end - start;
    if (this.#searched === MOST_HEAD_BYTES) throw tooLarge(`${MOST_HEAD_BYTES} bytes`);
    return undefined;
  }
}

/** Each line of `text` ends with CR and LF. */
function parseHead(text: string): RequestHead {
  if (!HEAD.test(text)) throw faultIn(text);
  const lineEnd = text.indexOf("\r");
  const methodEnd = text.indexOf(" ");
  const isHttp10 = text[lineEnd - 1] === "0";
  const headers: [string, string][] = [];
  const control = readFields(text, lineEnd + 2, headers);
  const { host, connection, expect } = control;
  if (host === undefined && !isHttp10) throw malformed("a Host header");
  const awaitsContinue = expect !== undefined && !isHttp10;
  if (awaitsContinue && expect.toLowerCase() !== "100-continue") throw malformed('only "100-continue" in Expect', 417);
  return {
    method: text.slice(0, methodEnd),
    target: escaped(text.slice(methodEnd + 1, lineEnd - " HTTP/1.1".length)),
    isHttp10,
    headers,
    host,
    length: bodyLength(control, isHttp10),
    keepsAlive: connection === undefined ? !isHttp10 : asksToStay(connection, isHttp10),
    awaitsContinue,
  };
}

function readFields(text: string, start: number, headers: [string, string][]): Control {
  const control: Control = {};
  for (let at = start; at < text.length;) {
    if (headers.length === MOST_FIELDS) throw tooLarge(`${MOST_FIELDS} lines`);
    const colon = text.indexOf(":", at);
    const end = text.indexOf("\r", colon);
    const name = text.slice(at, colon).toLowerCase();
    const value = withoutBlanks(text, colon + 1, end);
    addField(headers, name, value);
    if (name === "host") control.host = joined(control.host, value);
    else if (name === "content-length") control.length = joined(control.length, value);
    else if (name === "connection") control.connection = joined(control.connection, value);
    else if (name === "transfer-encoding") control.coding = joined(control.coding, value);
    else if (name === "expect") control.expect = joined(control.expect, value);
    at = end + 2;
  }
  return control;
}

function addField(headers: [string, string][], name: string, value: string): void {
  // Cookies that come on several lines are one list, and a comma would make two of them into one.
  const earlier = name === "cookie" ? headers.find(([other]) => other === name) : undefined;
  if (earlier) earlier[1] += `; ${value}`;
  else headers.push([name, value]);
}

function joined(earlier: string | undefined, value: string): string {
  return earlier === undefined ? value : `${earlier}, ${value}`;
}

function bodyLength({ length, coding }: Control, isHttp10: boolean): number | undefined {
  if (coding === undefined) {
    if (length !== undefined && !LENGTH.test(length)) throw malformed("one number as the Content-Length");
    return Number(length ?? 0);
  }
  if (length !== undefined || isHttp10) throw malformed("no Transfer-Encoding beside a Content-Length, or in HTTP/1.0");
  if (coding.toLowerCase() !== "chunked") throw malformed('"chunked" alone as the Transfer-Encoding');
  return undefined;
}

function asksToStay(connection: string, isHttp10: boolean): boolean {
  return !CLOSE_OPTION.test(connection) && (!isHttp10 || KEEP_ALIVE_OPTION.test(connection));
}

/** curl sends the accents in a query as they were typed. */
function escaped(target: string): string {
  if (!NOT_ASCII.test(target)) return target;
  return target.replace(new RegExp(NOT_ASCII, "g"), (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** Says what is wrong with a head that is known to be bad. It quotes no value, which may be a secret. */
function faultIn(text: string): Fault {
  const [first, ...lines] = text.split("\r\n");
  const major = REQUEST_LINE.exec(first)?.[1];
  if (major === undefined) return malformed('a first line such as "GET /path HTTP/1.1", with no space in the path');
  if (major !== "1") return malformed(`HTTP/1.1 or HTTP/1.0, but this is HTTP/${major}`, 505);
  const index = lines.findIndex((line) => !FIELD_LINE.test(line));
  const name = FIELD_NAME.exec(lines[index])?.[1];
  return malformed(name ? `no control character in ${name}` : `a name and a colon at the start of line ${index + 2}`);
}

function tooLarge(limit: string): Fault {
  return new Fault("too-large", `The request's headers are over the limit of ${limit}`, { status: 431 });
}
