/** Checks keys and certificates before TLS gets them, whose own errors say little and come late. */
import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import type { TlsOptions } from "node:tls";
import { badOption } from "./client/options.ts";
import type { ServerTls } from "./listener.ts";

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const PRIVATE_KEY = /-----BEGIN ([A-Z ]*PRIVATE KEY)-----.+?-----END \1-----/s;

/** What Node's TLS servers take. */
export function serverTlsOptions(tls: ServerTls): TlsOptions {
  const identity = checkedIdentity(tls);
  if (tls.clientCa === undefined) return identity;
  return { ...identity, ca: checkedAuthorities(tls.clientCa), requestCert: true, rejectUnauthorized: true };
}

/** The authorities in a PEM text, without whatever stands around them. */
export function checkedAuthorities(pem: string): string {
  return certificatesIn(pem, "CA certificate").join("");
}

/** A certificate chain and the key that belongs to it, unlocked, both as clean PEM. */
export function checkedIdentity(
  { cert, key, passphrase }: { cert?: string; key?: string; passphrase?: string },
): { cert: string; key: string } {
  if (cert === undefined || key === undefined) throw badOption("A TLS certificate and its key must come together");
  const chain = certificatesIn(cert, "TLS certificate");
  const privateKey = privateKeyIn(key, passphrase);
  if (!chain[0].checkPrivateKey(privateKey)) {
    throw badOption(`The TLS key does not belong to the certificate for ${chain[0].subject?.replaceAll("\n", ", ")}`);
  }
  return { cert: chain.join(""), key: privateKey.export({ type: "pkcs8", format: "pem" }).toString() };
}

function certificatesIn(pem: string, what: string): X509Certificate[] {
  const blocks = tidy(pem).match(CERTIFICATE);
  if (!blocks) throw badOption(`Cannot read the ${what}: expected PEM text with "-----BEGIN CERTIFICATE-----"`);
  try {
    return blocks.map((block) => new X509Certificate(`${block}\n`));
  } catch (cause) {
    throw badOption(`Cannot read the ${what}: it is damaged`, cause);
  }
}

function privateKeyIn(pem: string, passphrase: string | undefined): KeyObject {
  const [block] = PRIVATE_KEY.exec(tidy(pem)) ?? [];
  if (!block) throw badOption(`Cannot read the TLS key: expected PEM text with "-----BEGIN PRIVATE KEY-----"`);
  const isLocked = block.includes("ENCRYPTED");
  try {
    // With no passphrase at all, OpenSSL would ask at the terminal.
    return createPrivateKey({ key: `${block}\n`, ...isLocked && { passphrase: passphrase ?? "" } });
  } catch (cause) {
    const reason = isLocked ? "its passphrase is wrong or missing" : "it is damaged";
    throw badOption(`Cannot read the TLS key: ${reason}`, cause);
  }
}

/** PEM as it comes out of an editor, an email or a YAML file. A blank line counts only after a key's headers. */
function tidy(pem: string): string {
  const lines = pem.split(/[\r\n]/).map((line) => line.trim()).filter(Boolean);
  return lines.join("\n").replace(/^DEK-Info:.*/m, "$&\n");
}
