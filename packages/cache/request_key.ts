/** Which calls may share a reply. */
import { type Call, type Endpoint, fullName, type Operation, principal } from "@castile/kernel";
import { fingerprint } from "./fingerprint.ts";
import { badSetup } from "./setup.ts";

/** The headers that a reply depends on. */
export interface KeyOptions {
  /**
   * The HTTP headers that handlers read. Defaults to all but those of the connection and of tracing. Those that choose
   * a representation, credentials of a caller with no principal, cookies, and a reply's `Vary` always count.
   */
  headers?: readonly string[];
  /**
   * The headers inside a message, such as SOAP's `{urn:shop}tenant`, that handlers read. Defaults to all, which
   * also count in a message that lacks one of these.
   */
  messageHeaders?: readonly string[];
}

/** They differ between calls that ask the same thing. A full reply is a right answer to the two conditions. */
const INCIDENTAL = new Set([
  ...["connection", "keep-alive", "te", "expect", "transfer-encoding", "content-length", "date", "priority"],
  ...["cache-control", "pragma", "if-none-match", "if-modified-since"],
  ...["traceparent", "tracestate", "x-request-id", "x-correlation-id", "request-id", "x-amzn-trace-id", "b3"],
  ...["x-b3-traceid", "x-b3-spanid", "x-b3-parentspanid", "x-b3-sampled", "x-cloud-trace-context", "sentry-trace"],
]);
const ALWAYS_KEYED = [
  ...["accept", "accept-encoding", "content-encoding", "soapaction", "cookie"],
  ...["range", "if-range", "if-match", "if-unmodified-since"],
];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
/** A body or attachments that nothing has read yet may be streaming, and past this are not worth holding for a key. */
const MAX_UNREAD_BYTES = 1024 * 1024;

export function checkKeyOptions({ headers = [], messageHeaders = [] }: KeyOptions): void {
  if (!Array.isArray(headers) || !Array.isArray(messageHeaders)) {
    throw badSetup("a cache's headers and messageHeaders must be arrays of names");
  }
  const bad = headers.find((name) => !isHeaderName(name));
  if (bad !== undefined) throw badSetup(`a cache's headers must be names of HTTP headers, got "${bad}"`);
  const odd = messageHeaders.find((name) => !/^\{[^{}]*\}[^{}:\s]+$/.test(name));
  if (odd !== undefined) throw badSetup(`a cache's messageHeaders must be written {namespace}local, got "${odd}"`);
}

export function isHeaderName(name: string): boolean {
  return name !== "*" && HEADER_NAME.test(name);
}

/** Gives the function that makes a call's key, or nothing for a call whose body cannot be told from another's. */
export function keyMaker(
  endpoint: Endpoint,
  operation: Operation,
  { headers, messageHeaders }: KeyOptions,
): (call: Call) => Promise<string | undefined> {
  // Two ports at one mount have operations of the same name. Their order is the same in every process.
  const place = [endpoint.mount, fullName(operation), endpoint.operations.findIndex((other) => other === operation)];
  const named = [...headers ?? [], ...ALWAYS_KEYED].map((name) => name.toLowerCase());

  const httpHeaders = (call: Call): unknown => {
    if (!headers) return [...call.headers].filter(([name]) => name !== "content-type" && !INCIDENTAL.has(name));
    const caller = call.get(principal);
    const credentials = caller && caller.scheme !== "anonymous" ? [] : ["authorization"];
    return [...named, ...credentials].map((name) => [name, call.header(name)]);
  };

  return async (call) => {
    const rest = endpoint.besideInput
      ? await asValues(endpoint.besideInput(call), messageHeaders)
      : await asBytes(call);
    if (rest === undefined) return undefined;
    const who = [identity(call), call.peer.certificate];
    return fingerprint([place, who, call.method, call.url, mediaType(call), httpHeaders(call), call.input, rest]);
  };
}

type BesideInput = ReturnType<NonNullable<Endpoint["besideInput"]>>;

/** What a message holds beside its input, however it was spelled. */
async function asValues(
  { headers, attachments, packaging }: BesideInput,
  listed?: readonly string[],
): Promise<unknown> {
  if (attachments.reduce((bytes, { content }) => bytes + content.size, 0) > MAX_UNREAD_BYTES) return undefined;
  const files = await Promise.all(attachments.map(async ({ headers, content }) => [headers, await content.bytes()]));
  // A name that is misspelled must not make all callers alike.
  const hasAllListed = listed?.every((wanted) => headers.some(({ name }) => name === wanted));
  return [hasAllListed ? headers.filter(({ name }) => listed!.includes(name)) : headers, files, packaging];
}

/** Where the endpoint does not say what else a message holds, a handler may read any of it. */
async function asBytes({ body, method, headers }: Call): Promise<Uint8Array | undefined> {
  const { length, replayable } = body;
  if (length !== undefined) return replayable || length <= MAX_UNREAD_BYTES ? await body.bytes() : undefined;
  const hasNone = (method === "GET" || method === "HEAD") && !headers.has("transfer-encoding");
  return hasNone ? new Uint8Array() : undefined;
}

/** One name may come with other scopes, or from another tenant's issuer, so all that the sign-in told counts. */
function identity(call: Call): unknown {
  const caller = call.get(principal);
  return caller && [caller.scheme, caller.name, caller.roles, caller.scopes, caller.claims];
}

/** Without the parameters of a multipart message that are made up anew for each one. */
function mediaType(call: Call): string {
  const type = call.header("content-type") ?? "";
  if (!/^multipart\//i.test(type)) return type;
  const parameter = /;\s*([\w-]+)=(?:"(?:[^"\\]|\\.)*"|[^;]*)/g;
  return type.replace(parameter, (whole, name) => /^(boundary|start)$/i.test(name) ? "" : whole);
}

/** A digest of what a call sent in the headers that a reply's `Vary` names. */
export function variantOf(call: Call, vary: readonly string[]): string {
  return vary.length === 0 ? "" : fingerprint(vary.map((name) => [name, call.header(name)]));
}
