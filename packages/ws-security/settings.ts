/** The options, checked and with their defaults. Here a setting that was ignored would leave something unguarded. */
import { sign } from "node:crypto";
import { systemClock } from "@castile/kernel";
import { memoryStore, type Store } from "@castile/store";
import { CIPHERS } from "./encryption/ciphers.ts";
import type { Encrypting } from "./encryption/encrypt.ts";
import { type Certificate, leavesOf } from "./keys/certificate.ts";
import { type KeyPair, readCertificates, readKeyPair } from "./keys/files.ts";
import { lapseOf, Trust, unfitKey } from "./keys/trust.ts";
import type {
  Demanding,
  EncryptOptions,
  Parts,
  SamlDemand,
  Sending,
  SignatureDemand,
  SignOptions,
  UserSource,
  Weakness,
  WsSecurityOptions,
} from "./options.ts";
import { badSetup } from "./refusal.ts";
import { checkOptions } from "./shape.ts";
import type { Signing } from "./signature/sign.ts";
import type { AssertionDemand } from "./tokens/saml.ts";
import type { UsernameDemand } from "./tokens/username.ts";
import { sourceOf } from "./tokens/users.ts";

export interface Outgoing extends Pick<Sending, "usernameToken" | "saml"> {
  readonly timestamp: boolean;
  readonly lifetimeMs: number;
  readonly mustUnderstand: boolean;
  readonly sign: Signing | undefined;
  readonly encrypt: Encrypting & { readonly to: Certificate | "signer" } | undefined;
}

export interface DemandedSignature extends Required<Omit<SignatureDemand, "trust" | "known" | "users">> {
  readonly trust: Trust;
  readonly users: UserSource | undefined;
}

export interface Incoming {
  readonly timestamp: boolean;
  readonly usernameToken: UsernameDemand | undefined;
  readonly signature: DemandedSignature | undefined;
  readonly encryption: Required<Parts> | undefined;
  readonly saml: AssertionDemand | undefined;
}

export interface Settings extends Pick<WsSecurityOptions, "identify" | "role" | "limits"> {
  readonly own: KeyPair | undefined;
  /** Absent if nothing is added to messages. */
  readonly send: Outgoing | undefined;
  readonly demand: Incoming;
  readonly demandsAnything: boolean;
  readonly allowed: ReadonlySet<Weakness>;
  readonly confirmSignatures: boolean;
  readonly store: Store;
  readonly skewMs: number;
  readonly maxAgeMs: number;
  readonly maxBytes: number;
  now(): number;
  warn(message: string): void;
}

const MOST_WARNINGS = 100;

export function settingsOf(options: WsSecurityOptions): Settings {
  checkOptions(options);
  const { key, cert, passphrase, identify, role, limits, clock = systemClock } = options;
  if (key === undefined && cert !== undefined) throw badSetup("wsSecurity() has a certificate without its key");
  const own = key === undefined ? undefined : readKeyPair(key, cert, passphrase);
  const allowed = allowedBy(options);
  const weakness = own && unfitKey(own.certificate, allowed);
  if (weakness) throw badSetup(`the certificate ${weakness}`);
  const send = outgoing(options.send ?? {}, own, allowed);
  const demand = incoming(options.demand ?? {}, own, allowed);
  const demandsAnything = Object.values(demand).some(Boolean);
  if (!send && !demandsAnything && !own) throw badSetup("wsSecurity() has nothing to do: give it send or demand");
  if (options.confirmSignatures && !(send?.sign && demand.signature)) {
    throw badSetup("confirmSignatures needs send.sign and demand.signature");
  }
  if (send?.encrypt?.to === "signer" && !demand.signature) {
    throw badSetup('encrypting to "signer" needs demand.signature');
  }
  if (identify && !(demand.signature || demand.usernameToken || demand.saml)) {
    throw badSetup("identify needs a demand that tells who is calling");
  }
  const warn = onceEach(options.onWarning ?? (({ message }) => console.warn("warning: %s", message)));
  for (const used of [own?.certificate, send?.encrypt?.to]) {
    const lapse = typeof used === "object" && lapseOf(used, clock.now());
    if (lapse) warn(`${lapse}, so the other side may refuse it`);
  }
  return {
    own,
    send,
    demand,
    demandsAnything,
    allowed,
    identify,
    role,
    limits,
    confirmSignatures: options.confirmSignatures ?? false,
    store: options.store ?? memoryStore({ clock }),
    skewMs: options.skewMs ?? 60_000,
    maxAgeMs: options.maxAgeMs ?? 300_000,
    maxBytes: limits?.maxBytes ?? 64 * 1024 * 1024,
    now: () => clock.now(),
    warn,
  };
}

/** A side that sends with a weak algorithm will be answered with it. */
function allowedBy({ allow = [], send: { sign, encrypt } = {} }: WsSecurityOptions): Set<Weakness> {
  const allowed = new Set(allow);
  if (typeof sign === "object" && [sign.hash, sign.digestHash].includes("sha1")) allowed.add("sha1");
  if (encrypt?.cipher && CIPHERS[encrypt.cipher].isCbc) allowed.add("cbc");
  return allowed;
}

function outgoing(send: Sending, own: KeyPair | undefined, allowed: ReadonlySet<Weakness>): Outgoing | undefined {
  const { usernameToken, saml, lifetimeMs = 300_000, mustUnderstand = true } = send;
  const sign = send.sign ? signing(send.sign === true ? {} : send.sign, own) : undefined;
  const encrypt = send.encrypt && encrypting(send.encrypt, allowed);
  const { timestamp = sign !== undefined } = send;
  if (!(usernameToken || saml || sign || encrypt || timestamp)) return undefined;
  return { usernameToken, saml, timestamp, lifetimeMs, mustUnderstand, sign, encrypt };
}

function signing(options: SignOptions, own: KeyPair | undefined): Signing {
  if (!own) throw badSetup("send.sign needs key and cert");
  const { body = true, headers = ["*"], keyReference = "binary-token", token = false } = options;
  const isP521 = own.key.asymmetricKeyDetails?.namedCurve === "secp521r1";
  const { hash = isP521 ? "sha512" : "sha256", digestHash = hash, canonicalization = "exclusive" } = options;
  if (!own.certificate.isRsa) checkCanSign(own, hash);
  if (token && keyReference !== "binary-token") throw badSetup('send.sign.token needs the keyReference "binary-token"');
  return { ...own, body, headers, keyReference, token, hash, digestHash, canonicalization };
}

/** Deno refuses a hash that is much shorter than the curve. */
function checkCanSign({ key }: KeyPair, hash: string): void {
  try {
    sign(hash, new Uint8Array(), key);
  } catch (cause) {
    throw badSetup(`this runtime cannot sign with ${hash} on the key's curve: choose a longer hash`, cause);
  }
}

function encrypting(options: EncryptOptions, allowed: ReadonlySet<Weakness>): Outgoing["encrypt"] {
  const { body = true, headers = [], keyReference = "issuer-serial", tokens = false, beforeSigning = false } = options;
  const { cipher = "aes256-gcm", oaepHash = "sha1" } = options;
  if (tokens && beforeSigning) throw badSetup("send.encrypt cannot have both tokens and beforeSigning");
  if (!body && !tokens && headers.length === 0) throw badSetup("send.encrypt has nothing to encrypt");
  const to = options.to === "signer" ? "signer" : recipientIn(options.to, allowed);
  return { to, body, headers, keyReference, tokens, beforeSigning, cipher, oaepHash };
}

function recipientIn(file: EncryptOptions["to"], allowed: ReadonlySet<Weakness>): Certificate {
  const subject = "the certificate to encrypt to";
  const chain = readCertificates(file, subject);
  const leaves = leavesOf(chain);
  if (leaves.length !== 1) throw badSetup(`${subject} must be one, with or without its issuers, got ${chain.length}`);
  const problem = leaves[0].isRsa ? unfitKey(leaves[0], allowed) : "must have an RSA key";
  if (problem) throw badSetup(`${subject} ${problem}`);
  return leaves[0];
}

function incoming(demand: Demanding, own: KeyPair | undefined, allowed: ReadonlySet<Weakness>): Incoming {
  const { usernameToken, signature, saml, timestamp = signature !== undefined } = demand;
  if (demand.encryption && !own?.certificate.isRsa) {
    throw badSetup("demand.encryption needs an RSA key and its certificate");
  }
  const { body = true, headers = [] } = typeof demand.encryption === "object" ? demand.encryption : {};
  return {
    timestamp,
    usernameToken: usernameToken && {
      users: sourceOf(usernameToken.users, "demand.usernameToken.users"),
      digest: usernameToken.digest ?? false,
    },
    signature: signature && demandedSignature(signature, allowed),
    encryption: demand.encryption ? { body, headers } : undefined,
    saml: saml && demandedAssertion(saml, allowed),
  };
}

function demandedSignature(demand: SignatureDemand, allowed: ReadonlySet<Weakness>): DemandedSignature {
  const { body = true, headers = [], tokens = false, unsignedHeaders = [], signedPrefixesOnly = false } = demand;
  const known = [demand.known ?? []].flat().flatMap((file) => readCertificates(file, "a known certificate"));
  const trust = new Trust(readCertificates(demand.trust, "the certificate to trust"), known, allowed);
  const users = demand.users && sourceOf(demand.users, "demand.signature.users");
  return { trust, users, body, headers, tokens, unsignedHeaders, signedPrefixesOnly };
}

function demandedAssertion(demand: SamlDemand, allowed: ReadonlySet<Weakness>): AssertionDemand {
  return { ...demand, trust: new Trust(readCertificates(demand.trust, "demand.saml.trust"), [], allowed) };
}

/** A sender can make up names without end. */
function onceEach(onWarning: (warning: { message: string }) => void): (message: string) => void {
  const given = new Set<string>();
  return (message) => {
    if (given.has(message) || given.size >= MOST_WARNINGS) return;
    given.add(message);
    onWarning({ message });
  };
}
