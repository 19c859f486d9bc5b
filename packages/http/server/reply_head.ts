/** The start of a reply. Nothing that could end a line or frame a body comes from the app unchecked. */
import { Buffer } from "node:buffer";
import { STATUS_CODES } from "node:http";
import type { Reply } from "@castile/kernel";
import { CLOSE_OPTION, FIELD_VALUE, LENGTH, WHOLE_TOKEN } from "./grammar.ts";

/** What a reply's framing depends on. */
export interface Asked {
  readonly method: string;
  readonly isHttp10: boolean;
}

export interface ReplyHead {
  /** In Latin-1, with the empty line that ends it. */
  readonly text: string;
  /** How many bytes follow it, or how their end is told. */
  readonly extent: number | "chunks" | "close";
  readonly keepsAlive: boolean;
}

const VALUE = new RegExp(`^${FIELD_VALUE}$`);
const statusLines: string[] = new Array(600);
let today = { second: 0, line: "" };
/** Nearly every reply has the same type as the one before. */
let lastType = { value: "", line: "content-type: \r\n" };

/** Throws a `TypeError` for a reply that HTTP cannot carry. */
export function replyHead(reply: Reply, asked: Asked, mayKeepAlive: boolean): ReplyHead {
  const { status, headers, body } = reply;
  let text = statusLine(status);
  let declared: string | undefined;
  let [isDated, isTyped] = [false, false];
  for (const given in headers) {
    const value = headers[given as Lowercase<string>];
    const name = given === "content-type" ? given : given.toLowerCase();
    if (name === "content-type" && typeof value === "string") {
      if (value !== lastType.value) lastType = { value, line: lines(name, value) };
      text += lastType.line;
    } else if (name === "content-length") declared = String(value);
    else if (name === "connection") mayKeepAlive &&= !CLOSE_OPTION.test(String(value));
    else if (name !== "transfer-encoding") text += lines(name, value);
    isDated ||= name === "date";
    isTyped ||= name === "content-type";
  }
  if (!isDated) text += dateLine();
  // As a `Response` has it. With no type, a browser might take the text for a page.
  if (!isTyped && typeof body === "string") text += "content-type: text/plain;charset=UTF-8\r\n";

  const isBodiless = asked.method === "HEAD" || status === 204 || status === 304;
  const length = announcedLength(reply, declared, isBodiless);
  const extent = isBodiless ? 0 : length ?? (asked.isHttp10 ? "close" : "chunks");
  if (length !== undefined) text += `content-length: ${length}\r\n`;
  else if (extent === "chunks") text += "transfer-encoding: chunked\r\n";

  const keepsAlive = mayKeepAlive && extent !== "close";
  if (!keepsAlive) text += "connection: close\r\n";
  else if (asked.isHttp10) text += "connection: keep-alive\r\n";
  return { text: `${text}\r\n`, extent, keepsAlive };
}

/** The app's word counts only where there is nothing to count: for a stream, or for a body that is not sent. */
function announcedLength(
  { status, body }: Reply,
  declared: string | undefined,
  isBodiless: boolean,
): number | undefined {
  if (status === 204) return undefined;
  if (status === 205) return 0;
  const isStream = body instanceof ReadableStream;
  if (declared !== undefined && (isStream || isBodiless)) {
    if (!LENGTH.test(declared)) throw new TypeError("The header content-length is not a number");
    return Number(declared);
  }
  if (isStream || status === 304) return undefined;
  if (typeof body === "string") return Buffer.byteLength(body);
  if (body instanceof Uint8Array) return body.length;
  if (body) throw new TypeError("A reply's body must be a string, a Uint8Array or a ReadableStream");
  return isBodiless ? undefined : 0;
}

function statusLine(status: number): string {
  if (Number.isInteger(status) && status >= 200 && status <= 599) {
    return statusLines[status] ??= `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ""}\r\n`;
  }
  throw new TypeError(`A reply's status must be from 200 to 599, but is ${status}`);
}

function lines(name: string, value: string | string[]): string {
  if (Array.isArray(value)) return value.map((each) => lines(name, each)).join("");
  if (value !== undefined && WHOLE_TOKEN.test(name) && VALUE.test(value)) return `${name}: ${value}\r\n`;
  throw new TypeError(`HTTP cannot carry the header ${JSON.stringify(name)} as it stands`);
}

function dateLine(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== today.second) today = { second, line: `date: ${new Date(second * 1000).toUTCString()}\r\n` };
  return today.line;
}
