import { Buffer } from "node:buffer";
import { Body, type Content, Fault, type Maybe, type ReplyHeaders } from "@castile/kernel";
import { charsetOf, decodeText, decompress, encodeText, MAX_BUFFERED_BYTES, tooBig } from "./content.ts";
import { ApigeeFault } from "./fault.ts";
import { Parameters } from "./parameters.ts";

const NO_BYTES = new Uint8Array();
const FORM = "application/x-www-form-urlencoded";
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const PLAIN_HEADER_VALUE = /^[\t -~]*$/;

type HeaderName = Lowercase<string>;

/** A request or a response, which policies change in place. Its body stays an unread stream until `load`. */
export class Message {
  readonly kind: "request" | "response";
  /** By lower-case name. Change them through the methods, which check what they are given. */
  headers: ReplyHeaders;
  verb = "GET";
  /** Still percent-encoded. */
  path = "";
  status = 200;
  /** The reason phrase, where one was set. */
  reason: string | undefined = undefined;
  version = "1.1";

  #querystring = "";
  #query: Parameters | undefined = undefined;
  #form: Parameters | undefined = undefined;
  #unread: Body | ReadableStream<Uint8Array> | undefined = undefined;
  /** As it came, perhaps compressed. */
  #wire: Uint8Array | undefined = undefined;
  #bytes: Uint8Array | undefined = undefined;
  #text: string | undefined = undefined;
  #isReplaced = false;
  /** The length that came with an unread body. */
  readonly #announced: string | undefined;

  constructor(kind: "request" | "response", headers: ReplyHeaders = {}, body?: Body | Content) {
    this.kind = kind;
    this.headers = headers;
    this.#announced = this.header("content-length");
    if (body instanceof Uint8Array) this.#wire = body;
    else if (typeof body === "object") this.#unread = body;
    else if (body !== undefined) this.setContent(body);
  }

  /** A response whose body is a value as JSON. */
  static json(status: number, value: unknown): Message {
    const message = new Message("response", { "content-type": "application/json" }, JSON.stringify(value));
    message.status = status;
    return message;
  }

  /** All of a header, with repeats joined by commas. Here and below, `name` must be in lower case. */
  header(name: string): string | undefined {
    const value = this.headers[name as HeaderName];
    if (typeof value === "string") return value;
    return Array.isArray(value) ? value.join(",") : undefined;
  }

  /** A header's values as Apigee counts them: split at every comma. */
  headerValues(name: string): string[] {
    return this.header(name)?.split(",").map((value) => value.trim()) ?? [];
  }

  /** Replaces a header. A line break in the value becomes a space. */
  setHeader(name: string, value: string | readonly string[]): void {
    if (!HEADER_NAME.test(name)) throw new ApigeeFault("protocol.http.InvalidHeader", `Invalid header name "${name}"`);
    if (typeof value === "string") this.headers[name as HeaderName] = headerValue(value);
    else if (value.length === 0) this.removeHeader(name);
    else this.headers[name as HeaderName] = value.map(headerValue);
  }

  /** Adds a value after any that the header has. */
  addHeader(name: string, value: string): void {
    const old = this.header(name) === undefined ? undefined : this.headers[name as HeaderName];
    this.setHeader(name, old === undefined ? value : [old, value].flat());
  }

  /** Removes a header with all its values. */
  removeHeader(name: string): void {
    delete this.headers[name as HeaderName];
  }

  /** The content type in lower case, without parameters. Empty if there is none. */
  get mediaType(): string {
    return (this.header("content-type") ?? "").split(/[;,]/, 1)[0].trim().toLowerCase();
  }

  /** Whether the content type is `application/json`, or ends in `+json`. */
  get isJson(): boolean {
    return /^application\/json$|\+json$/.test(this.mediaType);
  }

  /** Whether the content type is `text/xml` or `application/xml`, or ends in `+xml`. */
  get isXml(): boolean {
    return /^(text|application)\/xml$|\+xml$/.test(this.mediaType);
  }

  /** Without its question mark. */
  get querystring(): string {
    return this.#querystring;
  }

  set querystring(encoded: string) {
    this.#querystring = encoded;
    this.#query = undefined;
  }

  /** The path and the query. */
  get uri(): string {
    return this.#querystring === "" ? this.path : `${this.path}?${this.#querystring}`;
  }

  /** The query's parameters. */
  get query(): Parameters {
    return this.#query ??= new Parameters(this.#querystring, (encoded) => this.#querystring = encoded);
  }

  /** The parameters of a loaded form; none for other content. Changing one makes the body a form. */
  get form(): Parameters {
    const isForm = this.mediaType === FORM;
    if (this.#form && isForm) return this.#form;
    const form = new Parameters(isForm ? this.text : "", (encoded) => {
      if (this.mediaType !== FORM) this.setHeader("content-type", FORM);
      this.setContent(encoded);
      this.#form = form;
    });
    if (isForm) this.#form = form;
    return form;
  }

  /** Whether `text`, `bytes` and `form` can be read. */
  get isLoaded(): boolean {
    return this.#unread === undefined;
  }

  /** Reads the body into memory, up to 10 MiB. */
  load(): Maybe<void> {
    const unread = this.#unread;
    return unread === undefined ? undefined : this.#read(unread instanceof Body ? unread : new Body(unread));
  }

  /** The loaded body, decompressed. */
  get bytes(): Uint8Array {
    if (this.#unread) throw new Error(`The body of the ${this.kind} was read before it was loaded`);
    if (this.#wire === undefined) return this.#bytes ??= encodeText(this.#text ?? "") ?? NO_BYTES;
    return this.#bytes ??= decompress(this.#wire, this.header("content-encoding") ?? "", this.kind === "request");
  }

  /** The loaded body as text, by its charset. */
  get text(): string {
    return this.#text ??= decodeText(this.bytes, charsetOf(this.header("content-type")) ?? this.#declaredEncoding());
  }

  /** Replaces the body. */
  setContent(content: string | Uint8Array): void {
    this.discard();
    this.#wire = this.#form = undefined;
    this.#text = typeof content === "string" ? content : undefined;
    this.#bytes = typeof content === "string" ? undefined : content;
    this.#isReplaced = typeof content === "string";
    this.removeHeader("content-length");
    this.removeHeader("content-encoding");
  }

  /** A copy of a loaded message, which shares nothing that can change. */
  clone(kind: "request" | "response" = this.kind): Message {
    const copy = new Message(kind, structuredClone(this.headers));
    const { verb, path, querystring, status, reason } = this;
    Object.assign(copy, { verb, path, querystring, status, reason });
    copy.#wire = this.#wire;
    copy.#bytes = this.#wire ? this.#bytes : this.bytes;
    copy.#text = this.#text;
    copy.#isReplaced = this.#isReplaced;
    return copy;
  }

  /** The body to send, which is byte for byte what came unless it was replaced. An unread one can be taken once. @internal */
  takeBody(): Body | ReadableStream<Uint8Array> | Uint8Array | undefined {
    const unread = this.#unread;
    this.#unread = undefined;
    if (unread) {
      this.#restoreFraming();
      return unread;
    }
    if (!this.#isReplaced) return this.#wire ?? this.#bytes;
    const contentType = this.header("content-type") ?? "";
    const charset = charsetOf(contentType);
    const encoded = charset === undefined ? this.bytes : encodeText(this.text, charset);
    if (!encoded) this.setHeader("content-type", contentType.replace(/(charset\s*=\s*"?)[\w.:-]+/i, "$1UTF-8"));
    return encoded ?? this.bytes;
  }

  /** Lets go of an unread body, so that the connection which it came on is freed. @internal */
  discard(): void {
    // The stream may have failed already, which matters to no one now.
    if (this.#unread instanceof ReadableStream) this.#unread.cancel().catch(() => {});
    this.#unread = undefined;
  }

  /** A stream is framed by its headers, so a policy's wrong length would cut it short, or turn its rest into a request. */
  #restoreFraming(): void {
    if (this.header("content-length") !== this.#announced) this.setHeader("content-length", this.#announced ?? []);
    if (this.headers["transfer-encoding"] !== undefined) this.removeHeader("transfer-encoding");
  }

  async #read(body: Body): Promise<void> {
    const isRequest = this.kind === "request";
    body.maxBytes = Math.min(body.maxBytes, MAX_BUFFERED_BYTES);
    try {
      this.#wire = await body.bytes();
    } catch (cause) {
      if (cause instanceof Fault && cause.code === "too-large") throw tooBig(isRequest);
      if (cause instanceof Fault && cause.code === "backend-timeout") {
        throw new ApigeeFault("messaging.adaptors.http.flow.GatewayTimeout", "Gateway Timeout", { status: 504, cause });
      }
      const code = `messaging.adaptors.http.flow.UnexpectedEOFAt${isRequest ? "Client" : "Target"}`;
      throw new ApigeeFault(code, `The ${this.kind} was cut off`, { status: isRequest ? 400 : 502, cause });
    } finally {
      this.#unread = undefined;
    }
  }

  #declaredEncoding(): string | undefined {
    if (this.bytes[1] !== 0x3f) return undefined;
    const start = decodeText(this.bytes.subarray(0, 100));
    const declared = /^<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(start)?.[1].toLowerCase();
    // A declaration that reads as ASCII is not in UTF-16, whatever it says.
    return declared?.startsWith("utf") ? undefined : declared;
  }
}

/** A header carries bytes, so text beyond Latin-1 goes as UTF-8. */
function headerValue(text: string): string {
  if (PLAIN_HEADER_VALUE.test(text)) return text;
  const line = text.replace(/[^\t -~\x80-\uffff]+/g, " ").trim();
  return /[\u0100-\uffff]/.test(line) ? Buffer.from(line).toString("latin1") : line;
}
