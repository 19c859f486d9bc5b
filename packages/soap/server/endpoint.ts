import { decompressRequest } from "@castile/http";
import { andThen, type Call, type Endpoint, Fault, Key, type Maybe, type Plugin, type Reply } from "@castile/kernel";
import type { Message } from "@castile/wsdl/internal";
import type { XmlElement } from "@castile/xml";
import { expandedName, Prefixes, type Schemas } from "@castile/xsd/internal";
import { badMessage } from "../fault.ts";
import { encodeWith } from "../message/codec.ts";
import { Envelope } from "../message/envelope.ts";
import { asMessageFault, MessageReader, type ReadSettings } from "../message/read.ts";
import { unpack, type Unpacked } from "../message/unpack.ts";
import { MessageWriter } from "../message/write.ts";
import { writeFault } from "../message/write_fault.ts";
import type { MediaType } from "../mime/media_type.ts";
import { DEFAULT_MAX_BYTES, type HeaderValues } from "../types.ts";
import { SOAP_11, SOAP_12, type SoapVersion, versionOf } from "../version.ts";
import { warningLogger } from "../warnings.ts";
import { Context } from "./context.ts";
import { actionOf, claimedBy, Dispatcher, type SoapOperation } from "./dispatch.ts";
import type { ServiceOptions } from "./options.ts";
import { checkRequest, checkUnderstood, headerText, versionMismatch, versionToAnswer } from "./refusals.ts";
import { receiveStreamed, releasingAttachments } from "./streaming.ts";

/** What the endpoint has learned of a call so far. */
interface Exchange {
  readonly reader: MessageReader;
  /** Headers that a layer has dealt with. */
  understood: string[] | undefined;
  context: Context | undefined;
}

const exchange = new Key<Exchange>("SOAP exchange");

/** The context of a call that has been decoded. */
export function contextOf(call: Call): Context {
  return call.get(exchange)?.context as Context;
}

/** The envelope of a call that a service has resolved. Leave its `body` for decoding, and read from `reopen()`. */
export function envelopeOf(call: Call): Envelope {
  return (call.get(exchange) as Exchange).reader.envelope;
}

/** The SOAP ports at one path. */
export class SoapEndpoint implements Endpoint<SoapOperation> {
  readonly maxBodyBytes: number;
  readonly #schemas: Schemas;
  readonly #options: ServiceOptions;
  readonly #settings: ReadSettings;
  readonly #dispatchers = new Map<SoapVersion, Dispatcher>();
  readonly #prefixes = new Map<SoapVersion, Prefixes>();

  constructor(
    readonly mount: string,
    readonly operations: readonly SoapOperation[],
    readonly plugins: readonly Plugin[],
    schemas: Schemas,
    options: ServiceOptions,
  ) {
    const { mode = "strict", limits, roles, onWarning = warningLogger() } = options;
    this.maxBodyBytes = limits?.maxBytes ?? DEFAULT_MAX_BYTES;
    this.#schemas = schemas;
    this.#options = options;
    this.#settings = { mode, limits, roles, onWarning, blobs: options.streamAttachments };
    if (options.streamAttachments) this.plugins = [releasingAttachments, ...plugins];
    for (const version of [SOAP_11, SOAP_12]) {
      const ofVersion = operations.filter(({ definition }) => versionOf(definition.port) === version);
      if (ofVersion.length > 0) this.#dispatchers.set(version, new Dispatcher(ofVersion));
      this.#prefixes.set(version, new Prefixes(options.prefixes));
    }
  }

  resolve(call: Call): Maybe<SoapOperation> {
    const mediaType = checkRequest(call, this.mount, this.#options.publish !== false);
    if (this.#settings.blobs && mediaType.essence === "multipart/related") {
      return this.#resolveStreamed(call, mediaType);
    }
    return andThen(call.body.bytes(), (bytes) => {
      try {
        return this.#dispatch(call, unpack(bytes, mediaType));
      } catch (error) {
        // Compressed bytes are never an envelope, so only a message that is not one pays for a look at that header.
        const decompressing = !call.get(exchange) && decompressRequest(call);
        if (decompressing) return andThen(decompressing, () => this.resolve(call));
        throw this.#asFault(error);
      }
    });
  }

  decode(call: Call): unknown {
    const state = call.get(exchange) as Exchange;
    const { definition } = call.operation as SoapOperation;
    try {
      const message = definition.input as Message;
      if (state.reader.envelope.headers.length > 0) this.#checkUnderstood(state, message);
      const headers = state.reader.headers(message.headers) as HeaderValues<Record<string, unknown>, XmlElement>;
      if (this.#options.requiredHeaders) this.#checkRequired(headers, message);
      state.context = new Context(call, definition, headers, state.reader);
      return state.reader.body(message);
    } catch (error) {
      throw this.#asFault(error);
    }
  }

  encode(value: unknown, call: Call): Reply {
    const { definition } = call.operation as SoapOperation;
    if (!definition.output) return { status: 202, headers: {} };
    const { reader: { envelope }, context } = call.get(exchange) as Exchange;
    const { contentType, body } = encodeWith(
      this.#prefixes.get(envelope.version) as Prefixes,
      definition,
      "output",
      value,
      {
        headers: context?.headersToSend,
        attachments: context?.attachmentsToSend,
        mtom: this.#options.mtom ?? envelope.source.isMtom,
        limits: this.#options.limits,
        asBytes: true,
      },
    );
    return { status: 200, headers: { "content-type": contentType }, body };
  }

  renderFault(fault: Fault, call: Call): Reply {
    const version = versionToAnswer(call, call.get(exchange)?.reader.envelope.version, this.#dispatchers);
    const writer = new MessageWriter(this.#schemas, { version, prefixes: this.#prefixes.get(version) as Prefixes });
    const { status, contentType, body } = writeFault(
      writer,
      fault,
      (call.operation as SoapOperation | undefined)?.definition,
    );
    return { status, headers: { "content-type": contentType }, body };
  }

  /** `name` is `{namespace}local`. A layer that asks for a header is taken to understand it. */
  messageHeader(name: string, call: Call): string | undefined {
    const state = call.get(exchange);
    return state && headerText(state.reader.ownHeaders, name, state.understood ??= []);
  }

  besideInput(call: Call): ReturnType<NonNullable<Endpoint["besideInput"]>> {
    const { reader } = call.get(exchange) as Exchange;
    const { operation, headers: values, attachments } = contextOf(call);
    const trees = (values.$any ?? []).values();
    const headers = reader.ownHeaders.map(({ name }) => {
      const part = operation.input?.headers.find(({ element }) => expandedName(element.name) === name);
      return { name, value: part ? values[part.name] : trees.next().value };
    });
    return { headers, attachments, packaging: reader.envelope.source.isMtom ? "mtom" : undefined };
  }

  async #resolveStreamed(call: Call, mediaType: MediaType): Promise<SoapOperation> {
    try {
      return this.#dispatch(call, await receiveStreamed(call, mediaType, this.#options));
    } catch (error) {
      throw this.#asFault(error);
    }
  }

  #dispatch(call: Call, source: Unpacked): SoapOperation {
    const { mode, limits = {}, onWarning } = this.#settings;
    const report = mode === "strict"
      ? undefined
      : (reference: string) => onWarning?.({ message: `${reference} is a character that XML forbids` });
    const envelope = new Envelope(source, limits, report);
    const reader = new MessageReader(envelope, this.#schemas, this.#settings);
    call.set(exchange, { reader, understood: undefined, context: undefined });
    const dispatcher = this.#dispatchers.get(envelope.version);
    if (!dispatcher) throw badMessage(`This service does not take SOAP ${envelope.version.number}`, "version-mismatch");
    // The kernel answers an added operation without this endpoint, which so never looks for its definition.
    const claimed = call.get(claimedBy) as SoapOperation | undefined;
    return claimed ?? dispatcher.find(envelope, actionOf(call, source.action));
  }

  #checkUnderstood({ reader, understood = [] }: Exchange, message: Message): void {
    if (this.#options.understands === true) return;
    const known = [
      ...message.headers.map(({ element }) => expandedName(element.name)),
      ...understood,
      ...this.#options.understands ?? [],
    ];
    checkUnderstood(reader.ownHeaders, known, reader.envelope.version);
  }

  #checkRequired(headers: HeaderValues, message: Message): void {
    const { requiredHeaders: required = [] } = this.#options;
    const absent = message.headers.find(({ name }) =>
      (required === true || required.includes(name)) && !Object.hasOwn(headers, name)
    );
    if (absent) throw badMessage(`Expected the header ${expandedName(absent.element.name)}, got none`);
  }

  #asFault(error: unknown): unknown {
    if (!(error instanceof Fault) || error.code !== "version-mismatch") return asMessageFault(error);
    return versionMismatch(error.message, this.#dispatchers.keys());
  }
}
