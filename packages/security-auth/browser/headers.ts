import { type Call, principal, type Reply, type ReplyHeaders } from "@castile/kernel";
import { ANONYMOUS } from "../identity.ts";
import { badSetup, needHeaderName } from "../setup.ts";
import type { Site } from "../site.ts";

/** Headers to add to the defaults or to change, and `false` for one to leave out. */
export type HeaderChanges = Readonly<Record<string, string | false>>;

const HSTS = "strict-transport-security";
const DEFAULTS: HeaderChanges = {
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
  // With no-referrer, a form's POST to its own site would have "null" as its Origin.
  "referrer-policy": "same-origin",
  "cache-control": "no-store",
  [HSTS]: "max-age=31536000",
};

/** Gives the function that adds the secure headers which a reply does not set for itself. */
export function headerWriter(site: Site, changes: HeaderChanges): (reply: Reply, call: Call) => Reply {
  const changed = Object.entries(changes).map(([name, value]) => {
    if (value !== false && !(typeof value === "string" && /^[ -~]+$/.test(value))) {
      throw badSetup(`the header ${name} must be false or one line of ASCII`);
    }
    return [needHeaderName(name, "each of security()'s headers"), value];
  });
  const wanted = Object.entries({ ...DEFAULTS, ...Object.fromEntries(changed) }).filter(([, value]) => value !== false);
  const { [HSTS]: hsts, "cache-control": caching, ...always } = Object.fromEntries(wanted) as Record<string, string>;

  return (reply, call) => {
    const headers: ReplyHeaders = { ...always, ...reply.headers };
    if (hsts && site.isHttps(call)) headers[HSTS] ??= hsts;
    const isPersonal = (call.get(principal)?.scheme ?? ANONYMOUS) !== ANONYMOUS;
    if (caching && isPersonal) headers["cache-control"] ??= caching;
    return { ...reply, headers };
  };
}

/** Browsers send `Origin` with every other method. The headers would cost a SOAP call more than its sign-in does. */
export function mayBeFromBrowser(call: Call): boolean {
  return call.method === "GET" || call.method === "HEAD" || call.header("origin") !== null;
}
