/** The key that a catalog is encrypted with: where it comes from, and what is done with it. */
import { Buffer } from "node:buffer";
import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes, randomUUID } from "node:crypto";
import { link, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import process from "node:process";
import { Fault } from "@castile/kernel";

/** Where {@link encryptionKey} may look. */
export interface KeyOptions {
  /** The folder for `encryption.key`. Without one, the key is made anew and lasts as long as the process. */
  dataDir?: string;
  /** Whether other machines use the store too, and so could not read a file here. @default {false} */
  shared?: boolean;
}

export const KEY_VARIABLE = "CASTILE_ENCRYPTION_KEY";
const KEY_FILE = "encryption.key";
const MIN_KEY_LENGTH = 32;
const HOW_TO_MAKE = "`openssl rand -base64 32` makes one";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** The key in `CASTILE_ENCRYPTION_KEY`, or else in a file beside the data, which is made on first use. */
export async function encryptionKey({ dataDir, shared = false }: KeyOptions = {}): Promise<string> {
  const given = process.env[KEY_VARIABLE]?.trim();
  if (given) return longEnough(given, KEY_VARIABLE);
  if (shared) throw badKey(`Gateways that share a store need the same key in ${KEY_VARIABLE}: ${HOW_TO_MAKE}`);
  if (dataDir === undefined) return randomText(43);

  const path = join(dataDir, KEY_FILE);
  try {
    const text = await readFile(path, "utf8").catch(async (error) => {
      if (error.code !== "ENOENT") throw error;
      await makeKeyFile(dataDir, path);
      return await readFile(path, "utf8");
    });
    return longEnough(text.trim(), path);
  } catch (error) {
    if (error instanceof Fault) throw error;
    throw badKey(`Cannot read or make the encryption key ${path}: ${(error as Error).message}`);
  }
}

/** Of several workers that start together one wins, and none sees a half-written file. */
async function makeKeyFile(folder: string, path: string): Promise<void> {
  const draft = `${path}.${randomUUID()}`;
  await mkdir(folder, { recursive: true });
  await writeFile(draft, `${randomText(43)}\n`, { mode: 0o600, flush: true });
  try {
    await link(draft, path);
  } catch (error) {
    if ((error as { code?: string }).code !== "EEXIST") throw error;
  } finally {
    await rm(draft);
  }
}

function longEnough(key: string, source: string): string {
  if (key.length >= MIN_KEY_LENGTH) return key;
  throw badKey(`The key in ${source} has ${key.length} characters, and needs ${MIN_KEY_LENGTH}: ${HOW_TO_MAKE}`);
}

export function badKey(problem: string): Fault {
  return new Fault("catalog-bad-key", problem, { expose: false });
}

/** Letters and digits that nobody can guess, for a key, a secret or a token. */
export function randomText(length: number): string {
  let text = "";
  while (text.length < length) text += randomBytes(48).toString("base64").replace(/[+/]/g, "");
  return text.slice(0, length);
}

export class Cipher {
  readonly #sealingKey: Uint8Array;
  readonly #namingKey: Uint8Array;

  constructor(key: string) {
    longEnough(key, "the catalog's options");
    const derive = (purpose: string): Uint8Array => new Uint8Array(hkdfSync("sha256", key, "castile", purpose, 32));
    this.#sealingKey = derive("seal");
    this.#namingKey = derive("name");
  }

  /** A name to find a secret by, which tells nothing of it. */
  digest(secret: string): string {
    return createHmac("sha256", this.#namingKey).update(secret, "utf16le").digest("base64url");
  }

  /** The `place` is authenticated too, so that a record copied to another place does not open there. */
  seal(text: string, place: string): Uint8Array {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", this.#sealingKey, nonce).setAAD(Buffer.from(place));
    return Buffer.concat([nonce, cipher.update(text, "utf8"), cipher.final(), cipher.getAuthTag()]);
  }

  /** Gives nothing for bytes that another key sealed, or that were changed. */
  open(sealed: Uint8Array, place: string): string | undefined {
    try {
      const decipher = createDecipheriv("aes-256-gcm", this.#sealingKey, sealed.subarray(0, NONCE_BYTES));
      decipher.setAAD(Buffer.from(place)).setAuthTag(sealed.subarray(-TAG_BYTES));
      return Buffer.concat([decipher.update(sealed.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
    } catch {
      return undefined;
    }
  }
}
