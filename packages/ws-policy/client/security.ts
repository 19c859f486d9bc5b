/** Turns what a policy asks of messages into the options of `wsSecurity()`. */
import type { EncryptOptions, SignOptions, Weakness, WsSecurityOptions } from "@castile/ws-security";
import type { AsymmetricBinding, Requirements } from "../read/requirements.ts";
import type { PolicyOptions } from "./options.ts";

/** Options, which are of use only if nothing is lacking. */
export interface SecuritySetup {
  readonly options: WsSecurityOptions | undefined;
  readonly lacks: readonly string[];
}

const LACKS = {
  user:
    "a username and a password: give credentials.username and credentials.password (--wss-user on the command line)",
  saml: "a SAML 2 assertion: give credentials.saml",
  key: "your private key and its certificate: give credentials.key and credentials.cert " +
    "(--wss-key and --wss-cert on the command line)",
  serverCert: "the service's certificate, to encrypt to: give credentials.serverCert " +
    "(--wss-encrypt-to on the command line)",
  trust: "the certificate that signs replies: give credentials.serverCert or credentials.trust " +
    "(--wss-trust on the command line)",
};

export function securitySetup(requirements: Requirements, given: PolicyOptions): SecuritySetup {
  const { credentials = {}, security: stated = {}, limits, onWarning } = given;
  const { usernameToken, samlToken, timestamp, asymmetric } = requirements;
  const lacks: string[] = [];
  const options = { limits, onWarning, ...defined(stated), send: defined(stated.send), demand: defined(stated.demand) };
  const { send } = options;

  if (usernameToken) {
    const { username, password } = credentials;
    const user = send.usernameToken ??
      (username !== undefined && password !== undefined ? { username, password } : undefined);
    if (user) send.usernameToken = { ...user, digest: usernameToken === "digest" || send.usernameToken?.digest };
    else lacks.push(LACKS.user);
  }
  if (samlToken && !(send.saml ??= credentials.saml)) lacks.push(LACKS.saml);
  if (timestamp) send.timestamp ??= true;
  if (asymmetric) lacks.push(...protect(options, { ...requirements, asymmetric }, given));
  const hasWork = options.key || [...Object.values(send), ...Object.values(options.demand)].some(Boolean);
  return { options: hasWork ? options : undefined, lacks };
}

type Options = WsSecurityOptions & Required<Pick<WsSecurityOptions, "send" | "demand">>;
type Asymmetric = Requirements & { asymmetric: AsymmetricBinding };

/** Adds signing and encryption to the options, and gives what is lacking for that. */
function protect(options: Options, requirements: Asymmetric, { credentials = {} }: PolicyOptions): string[] {
  const { asymmetric: binding, request = {}, reply = {}, timestamp = false } = requirements;
  const { send, demand } = options;
  const hasTokens = Boolean(requirements.usernameToken || requirements.samlToken);
  const signs = Boolean(request.signed || (binding.clientSigns && (timestamp || hasTokens)));
  const verifies = Boolean(reply.signed || (binding.serverSigns && timestamp));
  const tokens = requirements.encryptTokens ?? (signs ? binding.encryptSignature : undefined);
  const encrypts = Boolean(request.encrypted || tokens);
  const serverCert = send.encrypt?.to ?? credentials.serverCert;
  const trust = demand.signature?.trust ?? credentials.trust ?? serverCert;
  const { hashes, cipher, lacks } = algorithmsOf(binding, options, {
    isSigned: signs || verifies,
    isEncrypted: encrypts || reply.encrypted !== undefined,
  });

  if ((signs || reply.encrypted) && !options.key) {
    const { key, cert, passphrase } = credentials;
    if (key) Object.assign(options, { key, cert, passphrase });
    else lacks.push(LACKS.key);
  }
  if (signs) {
    const wanted = { ...hashes, body: request.signed?.body ?? false, ...binding.clientSigns };
    // A certificate that the message does not carry cannot be signed.
    const token = binding.signCertificate && wanted.keyReference === "binary-token";
    if (binding.signCertificate && !token) {
      lacks.push("ProtectTokens on a certificate that is not sent, which is unsupported");
    }
    const own = typeof send.sign === "object" ? defined(send.sign) : {};
    send.sign = { ...wanted, token, ...send.sign && { body: true }, ...own };
    send.timestamp ??= timestamp;
  }
  if (encrypts && serverCert) {
    const { encryptBeforeSigning: beforeSigning, serverDecrypts } = binding;
    if (tokens && beforeSigning) lacks.push("EncryptBeforeSigning with encrypted tokens, which is unsupported");
    const wanted = { body: false, ...request.encrypted, ...serverDecrypts, cipher, tokens, beforeSigning };
    send.encrypt = { ...wanted, ...send.encrypt && { body: true }, ...defined(send.encrypt), to: serverCert };
  } else if (encrypts) lacks.push(LACKS.serverCert);
  if (verifies && trust) {
    // A reply may name its signer's certificate without carrying it.
    const wanted = { body: false, ...reply.signed, known: serverCert };
    demand.signature = { ...wanted, ...demand.signature && { body: true }, ...defined(demand.signature), trust };
    demand.timestamp ||= timestamp;
  } else if (verifies) lacks.push(LACKS.trust);
  if (reply.encrypted) demand.encryption ||= reply.encrypted;
  if (requirements.confirmSignatures && signs && verifies) options.confirmSignatures ??= true;
  return lacks;
}

interface Algorithms {
  readonly hashes: Pick<SignOptions, "hash" | "digestHash">;
  readonly cipher: EncryptOptions["cipher"];
  readonly lacks: string[];
}

/** A contract may be old or forged, so it cannot by itself switch a weak algorithm on. */
function algorithmsOf(
  { algorithmSuite: suite = "Basic256GCMSha256", signatureHash }: AsymmetricBinding,
  { allow = [], send }: Options,
  { isSigned, isEncrypted }: { isSigned: boolean; isEncrypted: boolean },
): Algorithms {
  const ownHash = typeof send.sign === "object" ? send.sign.hash : undefined;
  const lacks: string[] = [];
  const needs = (weakness: Weakness, what: string): void => {
    const remedy = `put "${weakness}" in security.allow (--wss-allow ${weakness} on the command line)`;
    if (!allow.includes(weakness)) lacks.push(`${what} for the suite ${suite}, which is weak: ${remedy}`);
  };
  const digestHash = suite.includes("Sha256") ? "sha256" : "sha1";
  // By the standard even a Sha256 suite signs with SHA-1. WCF's signs with SHA-256, and so does ours unless allowed.
  const hash = signatureHash ?? (digestHash === "sha1" || allow.includes("sha1") ? "sha1" : "sha256");
  if (isSigned && ownHash === undefined && [hash, digestHash].includes("sha1")) needs("sha1", "SHA-1");

  const bits = /^Basic(128|256)(?!.*Rsa15)/.exec(suite)?.[1];
  const mode = suite.includes("GCM") ? "gcm" : "cbc";
  if (isEncrypted && !bits) lacks.push(`encryption by the suite ${suite}, which is unsupported`);
  else if (isEncrypted && mode === "cbc" && !send.encrypt?.cipher) needs("cbc", "AES-CBC");
  const cipher = bits && `aes${bits}-${mode}`;
  return { hashes: ownHash ? {} : { hash, digestHash }, cipher: cipher as Algorithms["cipher"], lacks };
}

/** A copy without the properties that are `undefined`, which would hide those that they are spread over. */
function defined<Value extends object>(value: Value | undefined): Partial<Value> {
  return Object.fromEntries(Object.entries(value ?? {}).filter(([, each]) => each !== undefined)) as Partial<Value>;
}
