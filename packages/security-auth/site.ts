import { type App, type Call, type Clock, Fault, type Maybe, orElse, systemClock } from "@castile/kernel";
import { memoryStore, type Store, StoreError, type StoreKey } from "@castile/store";
import { addressMatcher } from "./addresses.ts";
import { type AuditEvent, type AuditSubject, placeOf } from "./audit.ts";
import { PROVIDER_DOWN, providerDown, Refusal } from "./faults.ts";
import { badSetup, needOrigin } from "./setup.ts";
import { Throttle } from "./users/throttle.ts";

/** What all ways of signing in share. */
export interface SiteOptions {
  /** Names this site in challenges, and keeps its entries apart from another's in one store. @default {"Castile"} */
  realm?: string;
  /** Holds sessions, nonces and counts of failures. Defaults to this process's memory. */
  store?: Store;
  /** The origin that browsers use, such as `https://shop.example`. `oidcLogin` and `casLogin` need it. */
  publicUrl?: string;
  /** Addresses and ranges of the proxies whose `X-Forwarded-Proto` is believed. */
  trustedProxies?: readonly string[];
  /** Gets each sign-in and each denial. Calls do not wait for it, and its errors go to the app's log. */
  audit?: (event: AuditEvent) => Maybe<void>;
  clock?: Clock;
}

export const SITE_OPTIONS = ["realm", "store", "publicUrl", "trustedProxies", "audit", "clock"];

export class Site {
  readonly realm: string;
  readonly store: Store;
  readonly clock: Clock;
  readonly publicUrl: string | undefined;
  readonly throttle: Throttle;
  /** Known once a chain is wrapped, which is before any call. */
  app: App | undefined;
  readonly #audit: SiteOptions["audit"];
  readonly #isProxy: ((address: string | undefined) => boolean) | undefined;

  constructor({ realm = "Castile", clock = systemClock, store, publicUrl, trustedProxies, audit }: SiteOptions) {
    if (!/^[ -~]+$/.test(realm) || /["\\]/.test(realm)) {
      throw badSetup(`the realm must be ASCII with no quote or backslash, got ${JSON.stringify(realm)}`);
    }
    this.realm = realm;
    this.clock = clock;
    this.store = store ?? memoryStore({ clock });
    this.publicUrl = publicUrl === undefined ? undefined : needOrigin(publicUrl, "publicUrl");
    this.throttle = new Throttle(this.store, this.key("failures"), clock);
    this.#audit = audit;
    this.#isProxy = trustedProxies?.length ? addressMatcher(trustedProxies, "trustedProxies") : undefined;
  }

  key(...parts: string[]): StoreKey {
    return ["auth", this.realm, ...parts];
  }

  isHttps(call: Call): boolean {
    const forwarded = this.#isProxy?.(call.peer.address) ? call.header("x-forwarded-proto") : null;
    if (forwarded === null) return call.url.startsWith("https:");
    // A proxy may add to what the caller sent, so every hop must have had TLS.
    return forwarded.split(",").every((scheme) => scheme.trim().toLowerCase() === "https");
  }

  record(type: AuditEvent["type"], call: Call, { name, scheme }: AuditSubject, reason?: string): void {
    const audit = this.#audit;
    if (!audit) return;
    const event = { type, time: new Date(this.clock.now()), name, scheme, reason, ...placeOf(call) };
    orElse(() => audit(event), (error) => this.report(error, call));
  }

  /** Records what kept a way of signing in from giving a principal, and gives what to throw for it. */
  recordFailure(call: Call, scheme: string, cause: unknown): unknown {
    // With no sessions, nonces or counts of failures, a sign-in is as impossible as with no provider.
    const error = cause instanceof StoreError && cause.code === "store-unavailable" ? providerDown(cause) : cause;
    const name = error instanceof Refusal ? error.user : undefined;
    const fault = error instanceof Fault && error.expose ? error : undefined;
    this.record("sign-in-failed", call, { name, scheme }, fault ? `${fault.code}: ${fault.message}` : "internal");
    if (fault?.code === PROVIDER_DOWN) this.report(fault, call);
    return error;
  }

  report(error: unknown, call?: Call): void {
    this.app?.report(error, call);
  }
}
