/** Refuses forged calls by where the browser says that they come from, which needs no token in forms. */
import { type Call, Fault } from "@castile/kernel";
import type { AuditSubject } from "../audit.ts";
import { needOrigin, refuseUnknown } from "../setup.ts";
import type { Site } from "../site.ts";

/** Which other sites may act with a browser's credentials. */
export interface CsrfOptions {
  /** Such as `https://app.example`. */
  trustedOrigins?: readonly string[];
}

const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS"]);

export class ForgeryCheck {
  readonly #site: Site;
  readonly #trusted: ReadonlySet<string | undefined>;

  constructor(site: Site, options: CsrfOptions) {
    refuseUnknown(options, ["trustedOrigins"], "csrf");
    this.#site = site;
    this.#trusted = new Set(options.trustedOrigins?.map((origin) => needOrigin(origin, "each of trustedOrigins")));
  }

  /** Lets through a call that names no source, as those of programs do. */
  refuseCrossSite(call: Call, caller: AuditSubject): void {
    if (changesState(call) && this.#isOwn(call) === false) this.#refuse(call, caller, "came from another site");
  }

  /** For a session, which only browsers should have: a call that names no source may be an old browser's. */
  demandOwnSite(call: Call, caller: AuditSubject): void {
    if (!changesState(call)) return;
    const isOwn = this.#isOwn(call);
    if (!isOwn) {
      this.#refuse(call, caller, isOwn === false ? "came from another site" : "has a session but no Origin header");
    }
  }

  #isOwn(call: Call): boolean | undefined {
    const source = call.header("origin") ?? call.header("referer");
    const origin = source === null ? undefined : URL.parse(source)?.origin ?? "null";
    if (this.#trusted.has(origin)) return true;
    const relation = call.header("sec-fetch-site");
    if (relation !== null) return relation === "same-origin" || relation === "none";
    if (origin === undefined) return undefined;
    const scheme = this.#site.isHttps(call) ? "https" : "http";
    return origin === this.#site.publicUrl || origin === `${scheme}://${URL.parse(call.url)?.host}`;
  }

  #refuse(call: Call, caller: AuditSubject, problem: string): never {
    this.#site.record("denied", call, caller, `the call ${problem}`);
    throw new Fault("cross-site-request", `The call ${problem}, so it may be forged`, { status: 403 });
  }
}

/** A WebSocket opens with a GET, and then carries anything. */
function changesState(call: Call): boolean {
  return !SAFE_METHODS.has(call.method) || call.header("upgrade")?.toLowerCase() === "websocket";
}
