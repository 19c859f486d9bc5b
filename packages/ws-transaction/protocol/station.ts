/** The sending half of a coordinator or a participant, with its log and its timers. */
import { type Clock, systemClock } from "@castile/kernel";
import { type RawClient, rawClient } from "@castile/soap";
import { AllowList } from "@castile/soap/internal";
import { addressing, callOptionsFor, type EndpointReference, NONE, writeReference } from "@castile/ws-addressing";
import { element, escapeText, namespaceOf, type XmlElement } from "@castile/xml";
import { Background } from "../background.ts";
import { badSetup, checkCounts, messageOf, ownersFault } from "../checks.ts";
import { Log } from "./log.ts";
import { Fields } from "./messages.ts";
import { type FaultName, NON_TERMINAL, type Notification, ProtocolFault, WSAT, WSCOOR } from "./names.ts";
import type { StationOptions } from "./options.ts";

/** Options with their defaults, checked. */
export type Settings = StationOptions & {
  path: string;
  maxLifetimeMs: number;
  maxTransactions: number;
  resendMs: number;
  clock: Clock;
  allowList: AllowList;
};

/** Logs an error for the owner, and gives the reference under which it was logged. */
type Report = (error: unknown) => string;

/** The reference parameter that says what a message is about, and proves that its sender was given the reference. */
export const TOKEN = { namespace: "urn:castile:ws-transaction", local: "Token" } as const;
export const SEND_TIMEOUT_MS = 10_000;
export const LIMITS = { maxBytes: 256 * 1024 } as const;

const WSA = "http://www.w3.org/2005/08/addressing";
const SOAP_11 = "http://schemas.xmlsoap.org/soap/envelope/";

export function settingsOf(options: StationOptions): Settings {
  const { url, maxLifetimeMs = 60_000, maxTransactions = 1_000, resendMs = 1_000, clock = systemClock } = options;
  if (!/^https?:\/\/[^@#\s]+$/.test(url) || !URL.canParse(url)) {
    throw badSetup("expected `url` to be the HTTP URL at which the others reach this one, with no user or fragment");
  }
  if (!options.store) throw badSetup(`${url} needs a store for its log`);
  if (options.http && options.transport) throw badSetup("`http` sets up the usual transport: give it or `transport`");
  checkCounts({ maxLifetimeMs, maxTransactions, resendMs });
  const path = options.path ?? new URL(url).pathname;
  return { ...options, path, maxLifetimeMs, maxTransactions, resendMs, clock, allowList: new AllowList(options.allow) };
}

export class Station<Item> {
  readonly background: Background;
  readonly #client: RawClient;

  static async open<Item>(settings: Settings, report: Report): Promise<Station<Item>> {
    return new Station(settings, await Log.open<Item>(settings.store, settings.url), report);
  }

  private constructor(readonly settings: Settings, readonly log: Log<Item>, readonly report: Report) {
    const { http, transport, plugins = [], clock } = settings;
    this.background = new Background(clock, report);
    this.#client = rawClient({
      ...transport ? { transport } : { http: { ...http, maxRedirects: 0 } },
      plugins: [addressing(), ...plugins],
      timeoutMs: SEND_TIMEOUT_MS,
      limits: LIMITS,
      signal: this.background.signal,
    });
  }

  /** A reference to this station, whose messages will arrive with these parts. */
  reference(...parts: string[]): EndpointReference {
    const token = element(`castile:${TOKEN.local}`, { "xmlns:castile": TOKEN.namespace }, [this.log.seal(parts)]);
    return { address: this.settings.url, parameters: [token] };
  }

  /** Throws the standard fault unless the allow-list admits a reference. */
  admit(reference: EndpointReference, fault: FaultName): EndpointReference {
    try {
      return { ...reference, address: this.settings.allowList.admit(reference.address) };
    } catch (error) {
      throw new ProtocolFault(fault, messageOf(error));
    }
  }

  /** Sends one of WS-Coordination's requests, and gives its response. */
  async request(to: EndpointReference, payload: XmlElement): Promise<Fields> {
    const { local } = payload.name;
    const answer = await this.#send(to, payload, `${WSCOOR}/${local}`, []);
    if (answer?.name.local === `${local}Response` && namespaceOf(answer) === WSCOOR) return new Fields(answer);
    throw ownersFault("invalid-message", `Expected ${local}Response from ${to.address}, got ${answer?.name.raw}`);
  }

  /** Sends a one-way message in the background. A failure is reported, and sending again is up to the caller. */
  notify(to: EndpointReference, message: Notification | ProtocolFault, from: EndpointReference): Promise<void> {
    const isFault = message instanceof ProtocolFault;
    const payload = isFault ? faultText(message) : `<wsat:${message} xmlns:wsat="${WSAT}"/>`;
    const action = isFault ? `${message.namespace}/fault` : `${WSAT}/${message}`;
    const headers = [
      element("wsa:To", { "xmlns:wsa": WSA }, [to.address]),
      writeReference({ address: NONE }, { name: `{${WSA}}ReplyTo` }),
    ];
    if (NON_TERMINAL.some((name) => name === message)) headers.push(writeReference(from, { name: `{${WSA}}From` }));
    return this.background.run(() =>
      this.#send(to, payload, action, headers).catch((cause) => {
        const problem = `Cannot send ${isFault ? message.code : message} to ${to.address}: ${messageOf(cause)}`;
        throw ownersFault("peer-unreachable", problem, cause);
      })
    );
  }

  async close(): Promise<void> {
    await this.background.stop();
    this.#client.close();
  }

  async #send(
    to: EndpointReference,
    payload: XmlElement | string,
    action: string,
    more: readonly XmlElement[],
  ): Promise<XmlElement | undefined> {
    // Checked each time, since an address in the log may have left the list.
    const { endpoint, headers } = callOptionsFor({ ...to, address: this.settings.allowList.admit(to.address) });
    const reply = await this.#client.sendPayload(payload, {
      endpoint,
      action,
      headers: { $any: [...headers.$any, ...more] },
    });
    return reply.payload;
  }
}

function faultText({ namespace, code, message }: ProtocolFault): string {
  return `<soap:Fault xmlns:soap="${SOAP_11}"><faultcode xmlns:tx="${namespace}">tx:${code}</faultcode>` +
    `<faultstring>${escapeText(message)}</faultstring></soap:Fault>`;
}
