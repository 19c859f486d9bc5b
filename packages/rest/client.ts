/** A REST client on the kernel's client chain, so that the plugins of a SOAP client serve it too. */
import { httpTransport, type TransportOptions } from "@castile/http";
import { Body, type BodySource, Call, clientChain, Fault } from "@castile/kernel";
import type { Handler, Plugin, Reply, ReplyHeaders } from "@castile/kernel";
import type { Format, FormatContext } from "./formats/format.ts";
import { DEFAULT_MAX_DEPTH, json } from "./formats/json.ts";
import { xml } from "./formats/xml.ts";
import { formatFor } from "./input/body.ts";
import { parseMediaType } from "./media.ts";
import { isIdempotent } from "./operation.ts";
import { describeErrors, isPlainObject, mistake, statusCode, statusTitle } from "./problem.ts";
import { splitSignature } from "./route.ts";
import { type Schema, validate } from "./schema.ts";
import { contextFor } from "./settings.ts";
import { fillTemplate, parseTemplate } from "./template.ts";

/** Where a client calls, and how. */
export interface RestClientOptions {
  /** What every path is below. */
  readonly url: string;
  /** Time limits, sign-in, TLS and the proxy. */
  readonly http?: TransportOptions;
  /** Takes the place of HTTP. `close` leaves it open. */
  readonly transport?: Handler;
  readonly plugins?: readonly Plugin[];
  /** The operations' group, for a plugin's `only`. */
  readonly service?: string;
  /** @default {[json, xml]} */
  readonly formats?: readonly Format[];
  /** The largest reply that is read into memory. @default {64 MiB} */
  readonly maxBodyBytes?: number;
}

/** One operation of a remote API. */
export interface ClientOperation<Value> {
  /** Defaults to the method and the path. */
  readonly name?: string;
  /** Checks the reply, and tells XML's numbers and lists from text. */
  readonly response?: Schema<unknown, Value>;
  /** Only names the root of an XML request: the server is the judge of it. */
  readonly body?: Schema;
  /** What to send and to ask for. Defaults to the first format's. */
  readonly mediaType?: string;
  /** Defaults to true for GET, HEAD, OPTIONS, PUT, DELETE and QUERY. */
  readonly idempotent?: boolean;
  /** Gives a success's body as an unread `ReadableStream`. */
  readonly stream?: boolean;
}

type Scalar = string | number | bigint | boolean | Date;
type Parameters = Readonly<Record<string, Scalar | readonly Scalar[] | undefined>>;

/** What one call sends. A list repeats its parameter. */
export interface ClientInput {
  readonly path?: Readonly<Record<string, Scalar>>;
  readonly query?: Parameters;
  readonly matrix?: Parameters;
  readonly cookies?: Parameters;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: unknown;
  /** `FormData` goes as multipart, and anything else URL-encoded. */
  readonly form?: Parameters | FormData;
  /** Bytes to send as they are. Put their `content-type` in `headers`. */
  readonly upload?: BodySource;
  readonly signal?: AbortSignal;
}

/** A reply with a status below 400. */
export interface ClientResult<Value> {
  readonly status: number;
  readonly headers: ReplyHeaders;
  /** Bytes where no format reads the reply. Undefined where there is no body, as for a 304. */
  readonly value: Value;
}

/** Calls one API. */
export interface RestClient {
  /**
   * Makes the function for an operation such as `GET /orders/{id}`. A status of 400 or more rejects with a `Fault`
   * that has that status, the problem's code, and the problem as its `detail`.
   */
  operation<Value = unknown>(
    signature: `${string} /${string}`,
    options?: ClientOperation<Value>,
  ): (input?: ClientInput) => Promise<ClientResult<Value>>;
  close(): void;
}

/** A client for the API at a URL. */
export function restClient(options: RestClientOptions): RestClient {
  const { plugins = [], formats = [json, xml], service, maxBodyBytes } = options;
  if (!URL.canParse(options.url) || /[?#]/.test(options.url)) {
    throw mistake("restClient() needs a full URL with no query or fragment");
  }
  if (options.http && options.transport) throw mistake("restClient() takes `http` or a `transport`, not both");
  const ownTransport = options.transport ? undefined : httpTransport(options.http);
  const transport = options.transport ?? ownTransport!;
  // Inside the chain, so that layers see a reply which was cut off as a failure, and can keep a whole one.
  const buffering: Handler = async (call) => {
    const reply = await transport(call);
    return { ...reply, body: await new Body(reply.body, maxBodyBytes).bytes() };
  };
  const settings = { maxDepth: DEFAULT_MAX_DEPTH, components: undefined };

  function operation<Value>(signature: string, spec: ClientOperation<Value> = {}) {
    const { method, template } = splitSignature(signature);
    parseTemplate(template.replace(/(.)\/$/, "$1"));
    const { name = signature, idempotent = isIdempotent(method), mediaType = formats[0].mediaType } = spec;
    const chain = clientChain(spec.stream ? transport : buffering, plugins, { name, service, idempotent });
    const sending = contextFor(spec.body, "input", settings);
    const receiving = contextFor(spec.response, "input", settings);
    const accept = spec.mediaType ?? (spec.stream ? "*/*" : `${mediaType}, */*;q=0.1`);

    return async (input: ClientInput = {}): Promise<ClientResult<Value>> => {
      const headers = new Headers(input.headers);
      if (!headers.has("accept")) headers.set("accept", accept);
      for (const cookie of pairsOf(input.cookies)) {
        headers.set("cookie", [headers.get("cookie") ?? [], cookie].flat().join("; "));
      }
      const content = await contentOf(input, headers.get("content-type") ?? mediaType, formats, sending);
      if (content?.type) headers.set("content-type", content.type);
      const url = options.url.replace(/\/$/, "") + addressOf(template, input);
      const call = new Call({ url, method, headers, body: content?.body, signal: input.signal });
      call.input = input;

      const reply = await chain(call);
      const result = (value: unknown) => ({ status: reply.status, headers: reply.headers, value: value as Value });
      if (spec.stream && reply.status < 400) return result(new Body(reply.body, Infinity).stream());
      const bytes = await new Body(reply.body, maxBodyBytes).bytes();
      if (reply.status >= 400) {
        throw await faultOf(name, reply, bytes, formats, contextFor(undefined, "input", settings));
      }
      if (reply.status >= 300 || method === "HEAD") return result(undefined);
      try {
        const value = await readReply(reply, bytes, formats, receiving);
        if (!spec.response) return result(value);
        return result(await validate(spec.response, value, "body", (errors) => new Error(describeErrors(errors))));
      } catch (cause) {
        const message = `Cannot read the reply to ${name}: ${(cause as Error).message}`;
        throw new Fault("bad-reply", message, { status: 502, expose: false, cause });
      }
    };
  }
  return { operation, close: () => ownTransport?.close() };
}

function textOf(value: Scalar, name: string): string {
  if (value instanceof Date) return value.toISOString();
  if (typeof value !== "object") return String(value);
  throw new TypeError(`The parameter "${name}" must be text, a number, a boolean or a date: send files in a FormData`);
}

function pairsOf(parameters: Parameters = {}): string[] {
  return Object.entries(parameters).flatMap(([name, value]) =>
    [value ?? []].flat().map((each) => `${encodeURIComponent(name)}=${encodeURIComponent(textOf(each, name))}`)
  );
}

function addressOf(template: string, { path = {}, matrix, query }: ClientInput): string {
  const values = Object.entries(path).map(([name, value]) => [name, textOf(value ?? "", name)]);
  const search = pairsOf(query).join("&");
  return [fillTemplate(template, Object.fromEntries(values)), ...pairsOf(matrix)].join(";") + (search && `?${search}`);
}

async function contentOf(
  { body, form, upload }: ClientInput,
  type: string,
  formats: readonly Format[],
  context: FormatContext,
): Promise<{ body: BodySource; type?: string | null } | undefined> {
  if ([body, form, upload].filter((part) => part !== undefined).length > 1) {
    throw new TypeError("A call may have only one of body, form and upload");
  }
  if (upload !== undefined) return { body: upload };
  if (form instanceof FormData) {
    const encoded = new Response(form);
    return { type: encoded.headers.get("content-type"), body: await encoded.bytes() };
  }
  if (form) return { type: "application/x-www-form-urlencoded", body: pairsOf(form).join("&") };
  if (body === undefined) return undefined;
  const format = formatFor(parseMediaType(type).essence, formats);
  if (!format?.write) throw new TypeError(`None of the client's formats writes ${type}`);
  return { type, body: await format.write(body, context) };
}

function readReply(reply: Reply, bytes: Uint8Array, formats: readonly Format[], context: FormatContext): unknown {
  if (bytes.length === 0) return undefined;
  const { essence, parameters } = parseMediaType(String(reply.headers["content-type"] ?? ""));
  const format = formatFor(essence, formats);
  return format?.read ? format.read(bytes, parameters.get("charset"), context) : bytes;
}

/** Not exposed: a server that lets this through would blame its own caller for its backend's 401 or 404. */
async function faultOf(
  name: string,
  reply: Reply,
  bytes: Uint8Array,
  formats: readonly Format[],
  context: FormatContext,
): Promise<Fault> {
  const { status, headers } = reply;
  let detail: unknown = bytes;
  try {
    detail = await readReply(reply, bytes, formats, context);
  } catch {
    // The status matters more than a broken error page, which is kept as text.
  }
  if (detail instanceof Uint8Array) detail = new TextDecoder().decode(detail);
  const problem = isPlainObject(detail) ? detail : {};
  const reason = [problem.detail, problem.title, statusTitle(status)].find((text) => typeof text === "string");
  const code = typeof problem.code === "string" ? problem.code : statusCode(status);
  return new Fault(code, `${name} failed with ${status}: ${reason}`, { status, headers, detail, expose: false });
}
