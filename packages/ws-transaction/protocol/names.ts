/** The words of the two standards. Their versions 1.1 and 1.2 share these namespaces. */
import { type Call, Fault } from "@castile/kernel";
import { SoapFault } from "@castile/soap";
import { propertiesToSend } from "@castile/ws-addressing";

export const WSCOOR = "http://docs.oasis-open.org/ws-tx/wscoor/2006/06";
/** Also the coordination type of an atomic transaction. */
export const WSAT = "http://docs.oasis-open.org/ws-tx/wsat/2006/06";

export const PROTOCOLS = ["Completion", "Volatile2PC", "Durable2PC"] as const;
export type Protocol = typeof PROTOCOLS[number];

/** Those that expect an answer, and so say whom they are from. */
export const NON_TERMINAL = ["Prepare", "Prepared", "Commit", "Rollback"] as const;
export const NOTIFICATIONS = [...NON_TERMINAL, "ReadOnly", "Committed", "Aborted"] as const;
export type Notification = typeof NOTIFICATIONS[number];

export const FAULT_NAMESPACES = {
  InvalidState: WSCOOR,
  InvalidProtocol: WSCOOR,
  InvalidParameters: WSCOOR,
  CannotCreateContext: WSCOOR,
  CannotRegisterParticipant: WSCOOR,
  InconsistentInternalState: WSAT,
  UnknownTransaction: WSAT,
} as const;
export type FaultName = keyof typeof FAULT_NAMESPACES;

/** One of the standards' faults, before it is known how it will travel. */
export class ProtocolFault extends Fault {
  constructor(override readonly code: FaultName, reason: string, cause?: unknown) {
    super(code, reason, cause === undefined ? { status: 400 } : { status: 400, cause });
  }

  get namespace(): string {
    return FAULT_NAMESPACES[this.code];
  }
}

/** Throws an error on, a standard fault in the form that the call's version of SOAP has for it. */
export function throwAsReply(error: unknown, call: Call): never {
  if (!(error instanceof ProtocolFault)) throw error;
  call.set(propertiesToSend, { action: `${error.namespace}/fault` });
  const name = `{${error.namespace}}${error.code}`;
  const isSoap12 = /application\/soap\+xml/i.test(call.header("content-type") ?? "");
  const codes = isSoap12 ? { code: "Client", subcodes: [name] } : { code: name };
  throw new SoapFault(error.message, { ...codes, cause: error });
}
