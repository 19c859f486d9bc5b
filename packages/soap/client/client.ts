import { Fault, selects } from "@castile/kernel";
import type { Contract, Port, PortOperation } from "@castile/wsdl";
import type { XmlElement } from "@castile/xml";
import { didYouMean } from "@castile/xsd/internal";
import type { DecodedMessage } from "../message/codec.ts";
import type { HeaderValues, OperationMap, OperationTypes, UntypedOperations } from "../types.ts";
import { SOAP_11, versionOf } from "../version.ts";
import { Caller, type Delivery } from "./caller.ts";
import { badSetup } from "./faults.ts";
import { callHttp } from "./http_call.ts";
import { type CallOptions, CLIENT_OPTIONS, type ClientOptions } from "./options.ts";
import { type RawSender, rawSender } from "./raw.ts";
import { callSoap } from "./soap_call.ts";

/** The arguments of a call. The input may be left out where the operation needs none. */
export type CallArguments<Types extends OperationTypes> = Record<never, never> extends Types["input"]["write"]
  ? [input?: Types["input"]["write"], options?: CallOptions<Types["input"]["writeHeaders"]>]
  : [input: Types["input"]["write"], options?: CallOptions<Types["input"]["writeHeaders"]>];

/** What a client has beside its operations. The names start with `$`, which no operation's can. */
export interface ClientControls<Operations extends OperationMap<Operations>> {
  /** Calls an operation by name, and gives the reply's headers, attachments and bytes with its body. */
  $exchange<Name extends keyof Operations & string>(operation: Name, ...call: CallArguments<Operations[Name]>): Promise<
    & Delivery
    & DecodedMessage<
      Operations[Name]["output"]["read"],
      HeaderValues<Operations[Name]["output"]["readHeaders"], XmlElement>
    >
  >;
  /** All the contract's ports, whose names `port` takes. */
  readonly $ports: readonly Port[];
  /** Sends XML, unchecked, to this client's SOAP port through its layers and connections. */
  readonly $raw: RawSender;
  /** Closes the client's connections. Idle ones do not keep a program running. */
  $close(): void;
}

/** One method for each operation, from its input to its output. */
export type SoapClient<Operations extends OperationMap<Operations> = UntypedOperations> =
  & ClientControls<Operations>
  & {
    readonly [Name in keyof Operations]: (
      ...call: CallArguments<Operations[Name]>
    ) => Promise<Operations[Name]["output"]["read"]>;
  };

/**
 * A client for a contract. Input that breaks the contract is refused before anything is sent. A call rejects with a
 * `SoapFault` if the service answers with one, and with another coded `Fault` for any other failure.
 */
export function soapClient<Operations extends OperationMap<Operations> = UntypedOperations>(
  contract: Contract,
  options: ClientOptions = {},
): SoapClient<Operations> {
  const isSoap = ({ protocol }: Port): boolean => protocol !== "http";
  const ports = options.port === undefined
    ? [...contract.ports.filter(isSoap), ...contract.ports.filter((port) => !isSoap(port))]
    : [contract.port(options.port)];
  const operations = new Map<string, PortOperation>();
  for (const operation of ports.flatMap((port) => port.operations)) {
    if (!operations.has(operation.id)) operations.set(operation.id, operation);
  }
  checkOptions([...operations.values()], options);
  checkHeaders([...operations.values()], options);

  const caller = new Caller(options);
  const $exchange = async (id: string, input?: unknown, forCall: CallOptions = {}): Promise<DecodedMessage> => {
    const operation = operations.get(id);
    if (operation) return await (isSoap(operation.port) ? callSoap : callHttp)(caller, operation, input, forCall);
    const message = `The contract has no operation "${id}".${didYouMean(id, operations.keys())}`;
    throw new Fault("unknown-operation", message, { expose: false });
  };
  // An operation called "then" would make `await` take the client for a promise, so only `$exchange` can call that one.
  const methods = [...operations.keys()].filter((id) => id !== "then").map((id) => {
    return [id, async (input?: unknown, forCall?: CallOptions) => (await $exchange(id, input, forCall)).body];
  });
  const soapPort = ports.find(isSoap);
  const $raw = rawSender(caller, soapPort, soapPort ? versionOf(soapPort) : SOAP_11);
  return { ...Object.fromEntries(methods), $exchange, $ports: contract.ports, $raw, $close: () => caller.close() };
}

/** Plain JavaScript has no compiler to catch `auth` beside `http`, and the call would go out with no credentials. */
function checkOptions(operations: readonly PortOperation[], options: ClientOptions): void {
  const known = Object.keys(CLIENT_OPTIONS);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const hint = didYouMean(unknown, known) || " Credentials, TLS and proxies go in `http`.";
    throw badSetup(`A client has no option "${unknown}".${hint}`);
  }
  const identities = operations.map(({ id, port }) => ({ name: id, service: port.service ?? port.name }));
  for (const name of typeof options.idempotent === "object" ? options.idempotent : []) {
    if (identities.some((identity) => selects([name], identity))) continue;
    throw badSetup(`No operation "${name}" can be idempotent.${didYouMean(name, operations.map(({ id }) => id))}`);
  }
}

/** A header of the client's that no operation declares would never be sent. */
function checkHeaders(
  operations: readonly PortOperation[],
  { headers = {}, mustUnderstand = [] }: ClientOptions,
): void {
  for (const name of [...Object.keys(headers), ...mustUnderstand]) {
    const declared = name === "$any" ? [name] : operations.flatMap(declaredHeaders);
    if (declared.includes(name)) continue;
    throw badSetup(`No operation declares a header "${name}".${didYouMean(name, declared)}`);
  }
}

function declaredHeaders(operation: PortOperation): string[] {
  try {
    return operation.input?.headers.map(({ name }) => name) ?? [];
  } catch {
    // A broken operation fails when it is called.
    return [];
  }
}
