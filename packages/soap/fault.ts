import { Fault } from "@castile/kernel";
import { parseExpandedName } from "@castile/xsd/internal";
import type { HeaderValues } from "./types.ts";
import { SOAP_11, versionByNamespace } from "./version.ts";

/** What a SOAP fault says beside its reason. */
export interface SoapFaultOptions<Detail = unknown> {
  /** `Client` or `Server`, which suit both versions, or a code of your own as `{namespace}local`. @default {"Server"} */
  code?: string;
  /** More exact codes as `{namespace}local`, outermost first. SOAP 1.1 has no place for them. */
  subcodes?: readonly string[];
  /** Which of the operation's declared faults this is: its name, or its element as `{namespace}local`. */
  declared?: string;
  /** The declared fault's value, or else `{ $any }` with XML trees. */
  detail?: Detail;
  /** The node that failed: `faultactor` in SOAP 1.1, `Role` in 1.2. */
  role?: string;
  /** Header blocks that travel with the fault. */
  soapHeaders?: HeaderValues;
  cause?: unknown;
}

/** How a fault that came in a message differs from one that is thrown here. */
interface Received {
  /** The element of the declared fault that it turned out to be. */
  readonly element?: string;
}

/**
 * A SOAP fault: thrown by a handler to be sent, or by a client that received it. One that was received is not passed
 * on if a handler lets it escape, since a backend's words are not for this service's callers.
 */
export class SoapFault<Detail = unknown> extends Fault {
  override name = "SoapFault";
  declare readonly detail: Detail;
  /** The same as `message`. */
  readonly reason: string;
  readonly subcodes: readonly string[];
  /** For a fault that was received, the name under which its operation declares it, if it does. */
  readonly declared: string | undefined;
  readonly role: string | undefined;
  readonly soapHeaders: HeaderValues;
  /** Whether the code blames the message or its sender. */
  readonly isClientFault: boolean;
  readonly #element: string | undefined;

  /** `received` is for readers of messages. */
  constructor(reason: string, options: SoapFaultOptions<Detail> = {}, received?: Received) {
    const { code: given = "Server", detail } = options;
    const code = !received && /^(Client|Server)(\.|$)/.test(given) ? `{${SOAP_11.namespace}}${given}` : given;
    const { namespace, local } = parseExpandedName(code);
    const isStandard = namespace === "" || versionByNamespace(namespace) !== undefined;
    const isClientFault = isStandard &&
      /^(Client|Sender|MustUnderstand|VersionMismatch|DataEncodingUnknown)(\.|$)/.test(local);
    const status = received ? 502 : isClientFault ? 400 : 500;
    super(code, reason, { status, detail, expose: !received, ..."cause" in options && { cause: options.cause } });
    this.reason = reason;
    this.subcodes = options.subcodes ?? [];
    this.declared = options.declared;
    this.role = options.role;
    this.soapHeaders = options.soapHeaders ?? {};
    this.isClientFault = isClientFault;
    this.#element = received?.element;
  }

  /** Whether this is the declared fault with this name, or with this element as `{namespace}local`. */
  is(declared: string): boolean {
    return declared === this.declared || declared === this.#element;
  }
}

/** The class of one declared fault. */
export interface FaultClass<Detail, DetailInput = Detail> {
  new (
    detail: DetailInput,
    reason?: string,
    options?: Omit<SoapFaultOptions, "declared" | "detail">,
  ): SoapFault<Detail>;
  [Symbol.hasInstance](error: unknown): error is SoapFault<Detail>;
}

/** Makes the class for a declared fault, given its name or its element. `instanceof` knows received ones too. */
export function faultClass<Detail, DetailInput = Detail>(declared: string): FaultClass<Detail, DetailInput> {
  return class extends SoapFault<Detail> {
    constructor(detail: DetailInput, reason = parseExpandedName(declared).local, options: SoapFaultOptions = {}) {
      super(reason, { ...options, declared, detail: detail as unknown as Detail });
    }

    static override [Symbol.hasInstance](error: unknown): error is SoapFault<Detail> {
      return error instanceof SoapFault && error.is(declared);
    }
  };
}

/** A message that breaks SOAP's own rules or its contract's. */
export function badMessage(problem: string, code = "invalid-message", cause?: unknown): Fault {
  return new Fault(code, problem, { status: 400, cause });
}
