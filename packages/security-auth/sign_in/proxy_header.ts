import type { Call, Principal } from "@castile/kernel";
import { addressMatcher } from "../addresses.ts";
import { Refusal } from "../faults.ts";
import { type Identity, principalOf } from "../identity.ts";
import { textOfBytes } from "../secrets.ts";
import { needHeaderName, refuseUnknown } from "../setup.ts";
import { findUser, sourcesOf, type Users } from "../users/source.ts";
import type { SignInMethod } from "./method.ts";

/** Which proxies vouch for callers, and in which headers. A proxy must drop these headers from what callers send. */
export interface ProxyHeaderOptions {
  /** The header with the user's name, such as `SM_USER`. */
  header: string;
  /** Addresses and ranges, such as `10.0.0.0/8`, that the connection must come from. */
  from: readonly string[];
  /** A header with roles, between commas. */
  rolesHeader?: string;
  /** Admits only the names that are users here, and adds their roles. */
  users?: Users;
}

const SCHEME = "proxy-header";

/** Callers whom a front proxy has already signed in, as SiteMinder does. */
export function proxyHeader(options: ProxyHeaderOptions): SignInMethod {
  refuseUnknown(options, ["header", "from", "rolesHeader", "users"], "proxyHeader()");
  const header = needHeaderName(options.header, "proxyHeader()'s header");
  const rolesHeader = options.rolesHeader && needHeaderName(options.rolesHeader, "proxyHeader()'s rolesHeader");
  const isProxy = addressMatcher(options.from, "proxyHeader()'s from");
  const sources = "users" in options ? sourcesOf(options.users!, "proxyHeader()") : undefined;

  async function signIn(name: string, call: Call): Promise<Principal> {
    if (!isProxy(call.peer.address)) throw new Refusal("untrusted-proxy", "This address may not vouch for a user");
    const user: Identity | undefined = sources ? await findUser(sources, name) : { name };
    if (!user) throw new Refusal("unknown-user", "The proxy vouches for someone who is not a user here");
    const listed = textOfBytes((rolesHeader && call.header(rolesHeader)) ?? "");
    const roles = listed.split(",").map((role) => role.trim()).filter(Boolean);
    return principalOf({ ...user, roles: [...user.roles ?? [], ...roles] }, SCHEME);
  }

  function identify(call: Call): Promise<Principal> | undefined {
    const name = call.header(header);
    return name ? signIn(textOfBytes(name), call) : undefined;
  }

  return { scheme: SCHEME, isAmbient: true, authenticator: () => ({ identify }) };
}
