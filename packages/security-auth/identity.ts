import { type Call, Fault, Key, type Principal } from "@castile/kernel";
import { isNames } from "./setup.ts";

/** Who someone is, apart from how they signed in. */
export interface Identity {
  readonly name: string;
  readonly roles?: readonly string[];
  readonly scopes?: readonly string[];
  readonly claims?: Readonly<Record<string, unknown>>;
}

export const ANONYMOUS = "anonymous";

/** Not a claim, since claims end up in logs and replies. */
export const callersToken: Key<string> = new Key("the caller's access token");

/** Takes only these fields, so that a user's record cannot bring its password along. */
export function principalOf({ name, roles = [], scopes = [], claims = {} }: Identity, scheme: string): Principal {
  // A string in place of a list would pass `includes` for any part of itself.
  if (typeof name !== "string" || name === "" || !isNames(roles) || !isNames(scopes)) {
    const message = `An identity for "${scheme}" needs a name, and lists of names as its roles and scopes`;
    throw new Fault("bad-identity", message, { expose: false });
  }
  return Object.freeze({ name, scheme, roles: Object.freeze([...roles]), scopes: Object.freeze([...scopes]), claims });
}

/** What follows a scheme, given in lower case, in the `Authorization` header. */
export function credentialsOf(call: Call, scheme: string): string | undefined {
  const header = call.header("authorization");
  if (header === null || header.slice(0, scheme.length + 1).trimEnd().toLowerCase() !== scheme) return undefined;
  return header.slice(scheme.length).trim();
}
