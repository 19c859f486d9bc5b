/** Refuses an option that nothing knows, or whose value is of the wrong kind. */
import { CIPHERS } from "./encryption/ciphers.ts";
import type { WsSecurityOptions } from "./options.ts";
import { badSetup } from "./refusal.ts";
import { HASHES } from "./signature/algorithms.ts";

/** Throws unless a value suits the option at `path`. */
type Shape = (value: unknown, path: string) => void;

/** The value stays out of the message, since it may be a secret. */
function kind(wanted: string, fits: (value: unknown) => boolean): Shape {
  return (value, path) => {
    if (!fits(value)) throw badSetup(`${path} must be ${wanted}`);
  };
}

function oneOf(choices: readonly string[]): Shape {
  return kind(`"${choices.join('" or "')}"`, (value) => choices.includes(value as string));
}

function listOf(item: Shape): Shape {
  return (value, path) => {
    if (!Array.isArray(value)) throw badSetup(`${path} must be a list`);
    for (const each of value) item(each, `each of ${path}`);
  };
}

function record(fields: Readonly<Record<string, Shape>>, required: readonly string[] = []): Shape {
  return (value, path) => {
    const subject = path || "wsSecurity()";
    if (!isObject(value) || Array.isArray(value)) throw badSetup(`${subject} must have an object of options`);
    for (const [name, given] of Object.entries(value)) {
      if (!Object.hasOwn(fields, name)) {
        throw badSetup(`${subject} has no option "${name}": expected ${Object.keys(fields).join(", ")}`);
      }
      if (given !== undefined) fields[name](given, path ? `${path}.${name}` : name);
    }
    const absent = required.find((name) => value[name] === undefined);
    if (absent) throw badSetup(`${subject} needs ${absent}`);
  };
}

function flagOr(shape: Shape): Shape {
  return (value, path) => typeof value === "boolean" ? undefined : shape(value, path);
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

function isText(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}

/** For what its reader checks. */
const read: Shape = () => {};
const flag = kind("true or false", (value) => typeof value === "boolean");
const text = kind("text that is not empty", isText);
const callback = kind("a function", (value) => typeof value === "function");
const count = kind("a whole number above 0", (value) => Number.isSafeInteger(value) && Number(value) > 0);
const hash = oneOf(HASHES);
const keyReference = oneOf(["binary-token", "issuer-serial", "subject-key-identifier", "thumbprint"]);
const headers = listOf(
  kind(
    '"{namespace}local", "{namespace}*" or "*"',
    (value) => isText(value) && /^(\*|\{.*\}(\*|[^{}:*]+))$/.test(value),
  ),
);
const parts = { body: flag, headers };

const send = record({
  usernameToken: record({ username: text, password: text, digest: flag }, ["username", "password"]),
  timestamp: flag,
  lifetimeMs: count,
  sign: flagOr(
    record({
      ...parts,
      keyReference,
      hash,
      digestHash: hash,
      canonicalization: oneOf(["exclusive", "inclusive"]),
      token: flag,
    }),
  ),
  encrypt: record({
    ...parts,
    to: read,
    keyReference,
    cipher: oneOf(Object.keys(CIPHERS)),
    oaepHash: oneOf(["sha1", "sha256"]),
    tokens: flag,
    beforeSigning: flag,
  }, ["to"]),
  saml: kind("the text of an assertion, or a function", (value) => isText(value) || typeof value === "function"),
  mustUnderstand: flag,
});

const demand = record({
  usernameToken: record({ users: read, digest: flag }, ["users"]),
  timestamp: flag,
  signature: record({
    ...parts,
    trust: read,
    known: read,
    tokens: flag,
    unsignedHeaders: headers,
    signedPrefixesOnly: flag,
    users: read,
  }, ["trust"]),
  encryption: flagOr(record(parts)),
  saml: record({
    trust: read,
    audience: kind("this service's name, or null for any", (value) => isText(value) || value === null),
    issuer: text,
    recipient: text,
    rolesAttribute: text,
  }, ["trust", "audience"]),
});

const all = record({
  key: read,
  passphrase: text,
  cert: read,
  send,
  demand,
  allow: listOf(oneOf(["sha1", "cbc", "rsa-1024", "unprotected-attachments"])),
  confirmSignatures: flag,
  identify: callback,
  role: text,
  store: kind("a store from @castile/store", (value) => isObject(value) && typeof value.compareAndSet === "function"),
  skewMs: kind("a whole number, 0 or more", (value) => Number.isSafeInteger(value) && Number(value) >= 0),
  maxAgeMs: count,
  limits: record({
    maxBytes: count,
    maxAttachmentBytes: count,
    maxDepth: count,
    maxAttributes: count,
    maxDigits: count,
    maxNodes: count,
  }),
  onWarning: callback,
  clock: kind("a clock", (value) => isObject(value) && typeof value.now === "function"),
});

export function checkOptions(options: WsSecurityOptions): void {
  all(options, "");
}
