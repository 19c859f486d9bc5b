import type { Call, Endpoint, Maybe, Principal } from "@castile/kernel";
import { Refusal } from "../faults.ts";
import { type Identity, principalOf } from "../identity.ts";
import { badSetup, needHeaderName, needText, refuseUnknown } from "../setup.ts";
import { asking } from "../users/source.ts";
import type { SignInMethod } from "./method.ts";

/** A key, and whom it stands for. */
export interface ApiKey extends Identity {
  readonly key: string;
}

/** Which keys are good, and where a call has its key. With no place named, that is the header `X-API-Key`. */
export interface ApiKeyOptions {
  /** A list, or a function that looks a key up. */
  keys: readonly ApiKey[] | ((key: string) => Maybe<Identity | null | undefined>);
  header?: string;
  /** A query parameter. URLs end up in logs, so prefer a header. */
  query?: string;
  /** A header inside the message, such as SOAP's `{urn:shop}key`. */
  messageHeader?: string;
}

const SCHEME = "api-key";
const MAX_KEY_LENGTH = 1024;

/** API keys, from a header, a query parameter or a SOAP header. */
export function apiKey(options: ApiKeyOptions): SignInMethod {
  refuseUnknown(options, ["keys", "header", "query", "messageHeader"], "apiKey()");
  const { keys, query, messageHeader, header = query || messageHeader ? undefined : "X-API-Key" } = options;
  const headerName = header === undefined ? undefined : needHeaderName(header, "apiKey()'s header");
  if (messageHeader !== undefined && !/^\{[^{}]*\}[^{}:\s]+$/.test(messageHeader)) {
    throw badSetup(`apiKey()'s messageHeader must be {namespace}local, got "${messageHeader}"`);
  }
  const lookUp = typeof keys === "function" ? askedFor(keys) : listed(keys);

  function identify(call: Call, endpoint: Endpoint): Maybe<Principal | undefined> {
    let key = headerName === undefined ? undefined : call.header(headerName) ?? undefined;
    if (messageHeader) key = agreed(key, endpoint.messageHeader?.(messageHeader, call)?.trim());
    if (query && call.url.includes("?")) key = call.query.getAll(query).reduce(agreed, key);
    return key === undefined ? undefined : lookUp(key);
  }

  const places = Object.entries({ header, query, "message-header": messageHeader })
    .flatMap(([kind, name]) => name ? [`, ${kind}="${name.replace(/[^ -~]+|["\\]/g, encodeURIComponent)}"`] : []);
  return {
    scheme: SCHEME,
    isAmbient: false,
    authenticator: ({ realm }) => ({ identify, challenges: () => [`ApiKey realm="${realm}"${places.join("")}`] }),
  };
}

function listed(keys: readonly ApiKey[]): (key: string) => Principal {
  if (!Array.isArray(keys)) throw badSetup("apiKey() needs keys: a list of { key, name }, or a function");
  // A Map compares texts only once their hashes, which have a random seed, agree. Its timing gives away no prefix.
  const principals = new Map<string, Principal>();
  for (const entry of keys) {
    refuseUnknown(entry, ["key", "name", "roles", "scopes", "claims"], "an API key");
    const key = needText(
      needText(entry.key, `the API key of "${entry.name}"`).trim(),
      `the API key of "${entry.name}"`,
    );
    if (principals.has(key)) throw badSetup(`"${entry.name}" has the same API key as "${principals.get(key)!.name}"`);
    principals.set(key, principalOf(entry, SCHEME));
  }
  return (key) => principals.get(key) ?? refuse();
}

function askedFor(find: (key: string) => Maybe<Identity | null | undefined>): (key: string) => Promise<Principal> {
  return async (key) => {
    if (key === "" || key.length > MAX_KEY_LENGTH) refuse();
    return principalOf(await asking(() => find(key)) || refuse(), SCHEME);
  };
}

function agreed(one: string | undefined, other: string | undefined): string | undefined {
  if (one === undefined || other === undefined || one === other) return one ?? other;
  throw new Refusal("malformed-credentials", "The call has two different API keys");
}

function refuse(): never {
  throw new Refusal("invalid-api-key", "The API key is not valid");
}
