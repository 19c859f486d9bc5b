import { type Call, Key } from "@castile/kernel";
import type { AllowList } from "@castile/soap/internal";
import type { Dialect } from "./faults.ts";
import type { EndpointReference } from "./reference.ts";
import { isElsewhere } from "./versions.ts";

/** What a server's layers have learned of one call, on its way in and out. */
export interface Exchange {
  /** Absent unless the request has addressing headers, or must have. */
  dialect?: Dialect;
  requestId?: string;
  /** The action in the request's HTTP headers. */
  httpAction?: string;
  /** Absent until the caller is signed in and the addresses are admitted: till then all stays on the connection. */
  routes?: { readonly reply: EndpointReference; readonly fault: EndpointReference };
  /** Where the reply goes, once it is written. Absent for the request's own connection. */
  destination?: { readonly address: string; readonly action: string };
  isAnswered: boolean;
  readonly allowList: AllowList | undefined;
  /** Answers 202 now, if there is room for one more call in the background. */
  answerEarly(): void;
}

export const exchange: Key<Exchange> = new Key("WS-Addressing exchange");

/**
 * On a server, for a layer that sets `to` in `propertiesToSend` and will take a while: frees the caller with a 202 now.
 * It does nothing before the caller is signed in.
 */
export function answerEarly(call: Call): void {
  const state = call.get(exchange);
  if (state?.routes) state.answerEarly();
}

/** On a server: whether a reference is anonymous, none, or one that the allow-list admits. */
export function maySendTo(call: Call, { address }: EndpointReference): boolean {
  try {
    return !isElsewhere(address) || call.get(exchange)?.allowList?.admit(address) !== undefined;
  } catch {
    return false;
  }
}
