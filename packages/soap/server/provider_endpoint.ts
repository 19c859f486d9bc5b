import { Buffer } from "node:buffer";
import { decompressRequest } from "@castile/http";
import { type Call, type Endpoint, Fault, Key, type Plugin, principal } from "@castile/kernel";
import type { Reply, ServedOperation } from "@castile/kernel";
import type { PortOperation } from "@castile/wsdl";
import { readTree, type XmlElement, type XmlNode } from "@castile/xml";
import { expandedName, Prefixes, Schemas } from "@castile/xsd/internal";
import { badMessage } from "../fault.ts";
import { receivedAttachment } from "../message/attachments.ts";
import { Envelope, toPayload, unexpected } from "../message/envelope.ts";
import { asMessageFault, MessageReader } from "../message/read.ts";
import { idsNamedBy, unpack } from "../message/unpack.ts";
import { MessageWriter, treesText } from "../message/write.ts";
import { writeFault } from "../message/write_fault.ts";
import type { MimePart } from "../mime/multipart.ts";
import { DEFAULT_MAX_BYTES } from "../types.ts";
import { type SoapVersion, versionOf } from "../version.ts";
import { actionOf, claimedBy, Dispatcher, type SoapOperation } from "./dispatch.ts";
import type { ProviderContext, ProviderOptions } from "./provider.ts";
import { checkRequest, checkUnderstood, headerText, versionMismatch, versionToAnswer } from "./refusals.ts";
import { statusFor } from "./status.ts";

export interface ProviderOperation extends ServedOperation {
  readonly definition: PortOperation | undefined;
}

export interface Invocation extends ProviderOptions {
  readonly takes: "payload" | "message";
  readonly versions: ReadonlySet<SoapVersion>;
}

interface Exchange {
  readonly reader: MessageReader;
  /** Headers that a layer has dealt with. */
  readonly understood: string[];
  context?: ProviderContext;
}

const exchange = new Key<Exchange>("provider's exchange");
const XOP_NAMESPACE = "http://www.w3.org/2004/08/xop/include";

/** SOAP at one path, with envelopes checked and payloads left as trees. */
export class ProviderEndpoint implements Endpoint<ProviderOperation> {
  readonly maxBodyBytes: number;
  readonly #options: Invocation;
  readonly #schemas: Schemas;
  /** Empty without a contract. */
  readonly #dispatchers = new Map<SoapVersion, Dispatcher>();

  /** The context of a call that has been decoded. */
  static contextOf(call: Call): ProviderContext {
    return call.get(exchange)?.context as ProviderContext;
  }

  constructor(
    readonly mount: string,
    readonly operations: readonly ProviderOperation[],
    readonly plugins: readonly Plugin[],
    options: Invocation,
  ) {
    this.maxBodyBytes = options.limits?.maxBytes ?? DEFAULT_MAX_BYTES;
    this.#options = options;
    this.#schemas = options.contract?.schemas ?? new Schemas([], () => {});
    for (const version of options.contract ? options.versions : []) {
      const ofVersion = (operations as SoapOperation[]).filter(({ definition }) =>
        versionOf(definition.port) === version
      );
      this.#dispatchers.set(version, new Dispatcher(ofVersion));
    }
  }

  async resolve(call: Call): Promise<ProviderOperation> {
    const { limits = {}, roles, versions, publish = true } = this.#options;
    const mediaType = checkRequest(call, this.mount, publish);
    await decompressRequest(call);
    try {
      const envelope = new Envelope(unpack(await call.body.bytes(), mediaType), limits);
      const { version, source } = envelope;
      const reader = new MessageReader(envelope, this.#schemas, { mode: "strict", limits, roles });
      call.set(exchange, { reader, understood: [] });
      if (!versions.has(version)) {
        throw badMessage(`This service does not take SOAP ${version.number}`, "version-mismatch");
      }
      const claimed = call.get(claimedBy) as ProviderOperation | undefined;
      if (claimed) return claimed;
      return this.#dispatchers.get(version)?.find(envelope, actionOf(call, source.action)) ?? this.operations[0];
    } catch (error) {
      const isMismatch = error instanceof Fault && error.code === "version-mismatch";
      throw isMismatch ? versionMismatch(error.message, versions) : asMessageFault(error);
    }
  }

  decode(call: Call): XmlElement | undefined {
    const state = call.get(exchange) as Exchange;
    const { envelope, ownHeaders } = state.reader;
    const { definition } = call.operation as ProviderOperation;
    const declared = definition?.input?.headers.map(({ element }) => expandedName(element.name)) ?? [];
    const { understands = [] } = this.#options;
    if (understands !== true) {
      checkUnderstood(ownHeaders, [...declared, ...state.understood, ...understands], envelope.version);
    }
    try {
      const inliner = new Inliner(envelope.source.attachments, envelope.source.isMtom, this.maxBodyBytes);
      const input = this.#options.takes === "message" ? wholeOf(envelope) : payloadOf(envelope);
      const inlined = input && inliner.inline(input);
      const headers = ownHeaders.map((block) => inliner.inline(readTree(block.open())));
      state.context = {
        version: envelope.version.number,
        action: actionOf(call, envelope.source.action),
        operation: definition,
        headers,
        replyHeaders: [],
        attachments: inliner.unused.map((part) => receivedAttachment(part, definition?.input?.attachments ?? [])),
        principal: call.get(principal),
        call,
      };
      return inlined;
    } catch (error) {
      throw asMessageFault(error);
    }
  }

  encode(value: unknown, call: Call): Reply {
    const { definition } = call.operation as ProviderOperation;
    const { reader: { envelope: { version } }, context } = call.get(exchange) as Exchange;
    const hasAnswer = value !== undefined || Boolean(context?.replyHeaders.length);
    const isAnswered = definition ? definition.output !== undefined : hasAnswer;
    if (!isAnswered) return { status: 202, headers: {} };

    const given = treesText(value === undefined ? [] : [value as XmlElement | string], "the provider's reply");
    const headers = treesText(context?.replyHeaders, "a header");
    const takesPayload = this.#options.takes === "payload";
    if (!takesPayload && headers !== "") throw new TypeError("A message provider puts its headers in its envelope");
    const body = takesPayload ? this.#writer(version).envelope(headers, given).body as string : given;
    const status = statusOf(body, version);
    return { status, headers: { "content-type": `${version.mediaType}; charset=utf-8` }, body };
  }

  renderFault(fault: Fault, call: Call): Reply {
    const version = versionToAnswer(call, call.get(exchange)?.reader.envelope.version, this.#options.versions);
    const definition = (call.operation as ProviderOperation | undefined)?.definition;
    const { status, contentType, body } = writeFault(this.#writer(version), fault, definition);
    return { status, headers: { "content-type": contentType }, body };
  }

  /** `name` is `{namespace}local`. A layer that asks for a header is taken to understand it. */
  messageHeader(name: string, call: Call): string | undefined {
    const state = call.get(exchange);
    return state && headerText(state.reader.ownHeaders, name, state.understood);
  }

  #writer(version: SoapVersion): MessageWriter {
    return new MessageWriter(this.#schemas, { version, prefixes: new Prefixes() });
  }
}

function wholeOf(envelope: Envelope): XmlElement {
  envelope.body.skip();
  envelope.finish();
  const xml = envelope.reopen();
  xml.nextTag();
  return readTree(xml);
}

function payloadOf(envelope: Envelope): XmlElement | undefined {
  const xml = envelope.body;
  const payload = toPayload(xml) ? readTree(xml) : undefined;
  const token = payload ? xml.nextTag() : "end";
  if (token !== "end") throw unexpected(xml, "one element in the SOAP Body", token);
  envelope.finish();
  return payload;
}

/** Also keeps a reply that is no envelope of the request's version from reaching the caller. */
function statusOf(xml: string, version: SoapVersion): number {
  try {
    const reply = new Envelope({ xml, attachments: [], isMtom: false, action: undefined }, {});
    if (reply.version === version) return statusFor(reply);
    throw new TypeError(`It is in SOAP ${reply.version.number}`);
  } catch (cause) {
    throw new TypeError(`Expected a SOAP ${version.number} envelope from the provider`, { cause });
  }
}

/** Puts the bytes of each `xop:Include` in its place, which is what MTOM stands for. */
class Inliner {
  readonly #byId: Map<string, MimePart>;
  readonly #texts = new Map<MimePart, string>();
  #size = 0;

  constructor(readonly parts: readonly MimePart[], readonly isMtom: boolean, readonly maxBytes: number) {
    this.#byId = new Map(parts.map((part) => [part.id, part]));
  }

  get unused(): MimePart[] {
    return this.parts.filter((part) => !this.#texts.has(part));
  }

  inline(tree: XmlElement): XmlElement {
    if (this.parts.length === 0 && !this.isMtom) return tree;
    const children = tree.children.map((child): XmlNode => {
      if (child.type !== "element") return child;
      const isInclude = child.name.uri === XOP_NAMESPACE && child.name.local === "Include";
      return isInclude ? { type: "text", text: this.#base64Of(child.attributes.href ?? "") } : this.inline(child);
    });
    return { ...tree, children };
  }

  #base64Of(href: string): string {
    const part = idsNamedBy(href).map((id) => this.#byId.get(id)).find(Boolean);
    if (!part) throw badMessage(`The message has no attachment ${JSON.stringify(href.slice(0, 200))}`);
    const bytes = part.content as Uint8Array;
    if ((this.#size += bytes.length) > this.maxBytes) {
      const problem = `References to attachments expand the message past the limit of ${this.maxBytes} bytes`;
      throw badMessage(problem, "limit-exceeded");
    }
    const text = this.#texts.get(part) ?? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");
    this.#texts.set(part, text);
    return text;
  }
}
