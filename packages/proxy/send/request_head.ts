/** The start of an HTTP/1.1 request. Nothing that could end a line or frame a body comes from its headers unchecked. */
import { WHOLE_TOKEN } from "@castile/http/internal";
import { backendFault } from "../faults.ts";
import { isHopByHop } from "../hop_by_hop.ts";
import type { BackendRequest } from "./types.ts";

const PATH = /^\/[!-~]*$/;
export const UNFIT_FOR_HEADER = /[^\t -~\x80-\xff]/;
const METHODS_WITH_CONTENT = new Set(["POST", "PUT", "PATCH", "QUERY"]);

/** As Latin-1 text, for a body of `length` bytes, or a chunked one if that is undefined. Throws `bad-forward`. */
export function requestHead(origin: string, request: BackendRequest, length: number | undefined): string {
  const { method, path, headers } = request;
  if (!WHOLE_TOKEN.test(method) || method === "CONNECT") throw unfit(origin, `the method ${JSON.stringify(method)}`);
  if (!PATH.test(path)) throw unfit(origin, "a path that lacks its first slash or has unescaped characters");
  const { connection, host = origin.slice(origin.indexOf("//") + 2) } = headers;
  let head = `${method} ${path} HTTP/1.1\r\n${headerLine(origin, "host", String(host))}`;
  for (const given in headers) {
    const name = given.toLowerCase();
    if (name === "host" || name === "content-length" || isHopByHop(name, connection)) continue;
    const value = headers[given as Lowercase<string>];
    if (!Array.isArray(value)) head += headerLine(origin, given, value);
    else for (const each of value) head += headerLine(origin, given, each);
  }
  if (length === undefined) return `${head}transfer-encoding: chunked\r\n\r\n`;
  return length > 0 || METHODS_WITH_CONTENT.has(method) ? `${head}content-length: ${length}\r\n\r\n` : `${head}\r\n`;
}

/** The length that a streamed request declares, if any. */
export function declaredLength(origin: string, { headers }: BackendRequest): number | undefined {
  const declared = headers["content-length"];
  if (declared === undefined) return undefined;
  if (/^\d{1,15}$/.test(String(declared))) return Number(declared);
  throw unfit(origin, "a content-length that is not a number");
}

function headerLine(origin: string, name: string, value: string | undefined): string {
  // The value may be a key, so no error quotes it.
  if (value !== undefined && WHOLE_TOKEN.test(name) && !UNFIT_FOR_HEADER.test(value)) return `${name}: ${value}\r\n`;
  throw unfit(origin, `the header ${JSON.stringify(name)} as it stands`);
}

function unfit(origin: string, what: string): Error {
  return backendFault("bad-forward", origin, `HTTP cannot carry ${what}`);
}
