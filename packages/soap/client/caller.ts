import { callTimeoutMs, type HttpTransport, httpTransport } from "@castile/http";
import { checkedHeaders } from "@castile/http/internal";
import { Body, Call, clientChain, Fault, type Handler, type Operation, type Reply, selects } from "@castile/kernel";
import type { Port, PortOperation } from "@castile/wsdl";
import { Prefixes } from "@castile/xsd/internal";
import { SoapFault } from "../fault.ts";
import { asMessageFault } from "../message/read.ts";
import { unpack, type Unpacked } from "../message/unpack.ts";
import type { Spooled } from "../message/unpack_stream.ts";
import type { WrittenMessage } from "../message/write.ts";
import { type MediaType, parseMediaType, unfitCharset } from "../mime/media_type.ts";
import { warningLogger } from "../warnings.ts";
import { withDeadline } from "./deadline.ts";
import { badSetup, replyFault, shownUrl, writing } from "./faults.ts";
import type { CallOptions, ClientOptions } from "./options.ts";
import { isStreamed, Recorder, recorder, recording, stopsMidEnvelope, type Wire } from "./wire.ts";

/** What the outcome of a call has beside its values. */
export interface Delivery {
  /** What was sent and received. */
  readonly wire: Wire;
  /** Removes the files of the reply's streamed attachments now, after which their Blobs cannot be read. */
  release(): Promise<void>;
}

/** A reply that has come in full. */
export interface Received {
  readonly status: number;
  readonly mediaType: MediaType;
  /** Empty if it was streamed. */
  readonly bytes: Uint8Array;
  /** Its envelope and attachments. Absent if it has no body. */
  unpack(): Unpacked | undefined;
}

/** One call: what to send, and how to read the answer. */
export interface Plan<Result> {
  /** `definition` is absent in a raw call. */
  readonly operation: Operation & { readonly definition?: PortOperation; readonly port?: Port };
  readonly input: unknown;
  readonly url: string;
  readonly method: string;
  /** For those that the user does not give. */
  readonly httpHeaders: Readonly<Record<string, string>>;
  readonly message: WrittenMessage | undefined;
  read(reply: Received): Result;
}

/** The settings of one call: the client's, and over them the call's own. */
export type Settings = ClientOptions & CallOptions;

const OWN_HEADERS = /^(soapaction|content-type)$/i;

/** Carries the calls of one client through its layers and its transport, whatever their binding. */
export class Caller {
  readonly options: ClientOptions;
  readonly #http: HttpTransport | undefined;
  readonly #transport: Handler;
  readonly #chains = new Map<PortOperation | string, Handler>();
  readonly #prefixes: Prefixes;
  readonly #httpHeaders: Readonly<Record<string, string>>;

  constructor(options: ClientOptions) {
    if (options.transport && options.http) throw badSetup("`http` sets up the usual transport: give it or `transport`");
    this.options = { ...options, onWarning: options.onWarning ?? warningLogger() };
    this.#http = options.transport ? undefined : httpTransport(options.http);
    this.#transport = recording(this.#http ?? withDeadline(options.transport as Handler));
    this.#prefixes = new Prefixes(options.prefixes);
    // The transport adds its headers only to a call that lacks them, and a SOAP call would never lack these.
    const replacing = Object.entries(options.http?.headers ?? {}).filter(([name]) => OWN_HEADERS.test(name));
    this.#httpHeaders = { ...checkedHeaders(Object.fromEntries(replacing)), ...checkedHeaders(options.httpHeaders) };
  }

  /** Of the client's SOAP headers, only those `declared` by the operation apply, beside its `$any`. */
  settingsFor(forCall: CallOptions, declared: readonly string[]): Settings {
    const standing = this.options;
    const applicable = Object.entries(standing.headers ?? {}).filter(([name]) => declared.includes(name));
    const $any = [...standing.headers?.$any ?? [], ...forCall.headers?.$any ?? []];
    const signals = [standing.signal, forCall.signal].filter((signal) => signal !== undefined);
    return {
      ...standing,
      ...Object.fromEntries(Object.entries(forCall).filter(([, value]) => value !== undefined)),
      headers: { ...Object.fromEntries(applicable), ...forCall.headers, $any },
      mustUnderstand: forCall.mustUnderstand ?? standing.mustUnderstand?.filter((name) => declared.includes(name)),
      httpHeaders: { ...this.#httpHeaders, ...checkedHeaders(forCall.httpHeaders) },
      mtom: forCall.mtom ?? standing.mtom ?? standing.streamAttachments,
      signal: signals.length > 1 ? AbortSignal.any(signals) : signals[0],
    };
  }

  /** A call's own prefixes take the place of the client's where they name the same prefix or namespace. */
  prefixesFor({ prefixes }: CallOptions): Prefixes {
    if (!prefixes) return this.#prefixes;
    const renamed = Object.values(prefixes);
    const kept = Object.entries(this.options.prefixes ?? {}).filter(([, namespace]) => !renamed.includes(namespace));
    return writing(() => new Prefixes({ ...Object.fromEntries(kept), ...prefixes }));
  }

  async send<Result>(plan: Plan<Result>, settings: Settings): Promise<Result & Delivery> {
    const call = callFor(plan, settings);
    const record = new Recorder(settings, call.body, plan.message?.outline);
    call.set(recorder, record);
    try {
      const reply = await this.#chain(plan.operation)(call);
      return await read(plan, reply, settings, record);
    } finally {
      // A call that never left has streams that nobody has read.
      const body = plan.message?.body;
      if (body instanceof ReadableStream && !body.locked) body.cancel().catch(() => {});
      settings.onWire?.(record.wire);
    }
  }

  close(): void {
    this.#http?.close();
  }

  #chain(operation: Plan<unknown>["operation"]): Handler {
    const key = operation.definition ?? operation.name;
    let chain = this.#chains.get(key);
    if (!chain) {
      const { plugins = [], idempotent: selector = [] } = this.options;
      const idempotent = operation.idempotent === true || selects(selector, operation);
      chain = clientChain(this.#transport, plugins, { ...operation, idempotent });
      this.#chains.set(key, chain);
    }
    return chain;
  }
}

/** Where a call goes. `port` is absent for a client with no contract. */
export function endpointOf(port: { name: string; address?: string } | undefined, settings: Settings): string {
  const { endpoint = port?.address, transport } = settings;
  if (endpoint !== undefined && /^https?:\/\//i.test(endpoint) && URL.canParse(endpoint)) return endpoint;
  // Another transport knows where to send, and needs only a path.
  if (transport) {
    return endpoint !== undefined && URL.canParse(endpoint)
      ? endpoint
      : `http://localhost${endpoint?.startsWith("/") ? endpoint : "/"}`;
  }
  const holder = port ? `The port ${port.name}` : "The client";
  const problem = endpoint === undefined ? `${holder} has no address` : `"${shownUrl(endpoint)}" is not an HTTP URL`;
  throw badSetup(`${problem}: give an endpoint (--endpoint on the command line)`);
}

function callFor({ url, method, message, input, httpHeaders }: Plan<unknown>, settings: Settings): Call {
  const { timeoutMs, signal } = settings;
  if (timeoutMs !== undefined && !(timeoutMs > 0)) {
    throw badSetup(`The timeout must be a number of milliseconds above 0, got ${timeoutMs}`);
  }
  const headers = new Headers({ ...httpHeaders, ...settings.httpHeaders });
  if (message) headers.set("content-type", contentTypeOf(message, headers.get("content-type")));
  // Some servers refuse a chunked request.
  if (message?.replay) headers.set("content-length", String(message.replay.length));
  const call = new Call({ url, method, headers, body: message?.replay?.open ?? message?.body, signal });
  call.body.maxBytes = Math.max(call.body.maxBytes, call.body.length ?? 0);
  call.input = input;
  if (timeoutMs !== undefined) call.set(callTimeoutMs, timeoutMs);
  return call;
}

function contentTypeOf({ contentType, body, outline }: WrittenMessage, given: string | null): string {
  // Only a message with no boundary can do without its own content type.
  if (given === null || contentType.startsWith("multipart/")) return contentType;
  const text = typeof body === "string" ? body : outline;
  const charset = text === undefined ? undefined : unfitCharset(given, text);
  if (charset === undefined) return given;
  throw badSetup(`The message is written in UTF-8, and would be misread under the Content-Type's charset ${charset}`);
}

async function read<Result>(
  plan: Plan<Result>,
  reply: Reply,
  settings: Settings,
  record: Recorder,
): Promise<Result & Delivery> {
  const { status } = reply;
  const mediaType = parseMediaType(String(reply.headers["content-type"] ?? ""));
  const body = new Body(reply.body, settings.limits?.maxBytes);
  let spooled: Spooled | undefined;
  try {
    if (reply.body !== undefined && isStreamed(reply, settings)) {
      const { unpackStream } = await import("../message/unpack_stream.ts");
      spooled = await unpackStream(body.stream(Infinity), mediaType, settings, (bytes) => record.noteEnvelope(bytes));
    }
    const bytes = spooled ? new Uint8Array() : await body.bytes();
    const unpacked = (): Unpacked | undefined =>
      spooled?.source ?? (bytes.length === 0 ? undefined : unpack(bytes, mediaType));
    const result = plan.read({ status, mediaType, bytes, unpack: unpacked });
    return { ...result, wire: record.wire, release: spooled?.release ?? (() => Promise.resolve()) };
  } catch (thrown) {
    // A fault's detail may hold Blobs of its own.
    if (thrown instanceof SoapFault) throw thrown;
    await spooled?.release();
    const error = asMessageFault(thrown);
    const blamesReply = error instanceof Fault && error.status < 500 && error !== settings.signal?.reason;
    if (!blamesReply) throw error;
    const isCut = error.code === "malformed-message" && !settings.transport && stopsMidEnvelope(record.wire);
    const cause = isCut ? new Fault("cut-off", "it stops before the end of its envelope", { cause: error }) : error;
    throw replyFault(plan.url, status, cause);
  }
}
