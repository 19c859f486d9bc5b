/** The `--wss-*` flags, as the plugins of a client or a service. */
import process from "node:process";
import type { FlagValues } from "@castile/http/flags";
import type { Plugin } from "@castile/kernel";
import type { EncryptOptions, KeyReference, SignOptions, Weakness, WsSecurityOptions } from "@castile/ws-security";
import { listFlag, textFlag, UsageError } from "./command.ts";
import { limitsOf, readInput } from "./input.ts";
import { warn } from "./output.ts";

/** Flags that mean nothing without one of some others. */
const NEEDS: Readonly<Record<string, readonly string[]>> = {
  wssDigest: ["wssUser"],
  wssCert: ["wssKey"],
  wssHash: ["wssKey"],
  wssCipher: ["wssEncryptTo"],
  wssKeyReference: ["wssKey", "wssEncryptTo"],
  wssAllow: ["wssKey", "wssTrust", "wssEncryptTo"],
  wssUnsignedHeader: ["wssTrust"],
};
const CHOICES: Readonly<Record<string, readonly string[]>> = {
  wssHash: ["sha256", "sha384", "sha512", "sha1"],
  wssCipher: ["aes256-gcm", "aes128-gcm", "aes256-cbc", "aes128-cbc"],
  wssKeyReference: ["binary-token", "issuer-serial", "subject-key-identifier", "thumbprint"],
  wssAllow: ["sha1", "cbc", "rsa-1024", "unprotected-attachments"],
};

/** None if no flag asks for one, in which case the package is not loaded. */
export async function securityPlugins(flags: FlagValues, side: "client" | "server"): Promise<Plugin[]> {
  const options = await securityOptions(flags, side);
  return options ? [(await import("@castile/ws-security")).wsSecurity(options)] : [];
}

export async function securityOptions(
  flags: FlagValues,
  side: "client" | "server",
): Promise<WsSecurityOptions | undefined> {
  if (!Object.keys(flags).some((name) => name.startsWith("wss"))) return undefined;
  checkUsage(flags);
  const file = (name: string): Promise<Uint8Array> | undefined =>
    flags[name] === undefined ? undefined : readInput(String(flags[name]));
  const [key, cert] = [await file("wssKey"), await file("wssCert")];
  const to = side === "server" && flags.wssEncryptTo === "signer" ? "signer" : await file("wssEncryptTo");
  const trust = await Promise.all(listFlag(flags, "wssTrust").map((path) => readInput(path)));
  const name = textFlag(flags, "wssUser");
  const user = name === undefined ? undefined : { name, password: await passwordOf(name) };
  const digest = flags.wssDigest === true;
  const timestamp = flags.wssTimestamp === true;
  const keyReference = flags.wssKeyReference as KeyReference | undefined;
  const isClient = side === "client";

  return await completed({
    key,
    cert,
    passphrase: process.env.CASTILE_KEY_PASSPHRASE || process.env.CASTILE_PASSWORD || undefined,
    send: {
      usernameToken: user && isClient ? { username: user.name, password: user.password, digest } : undefined,
      timestamp: timestamp || undefined,
      sign: key && { keyReference, hash: flags.wssHash as SignOptions["hash"] },
      encrypt: to && { to, keyReference, cipher: flags.wssCipher as EncryptOptions["cipher"] },
    },
    demand: {
      usernameToken: user && !isClient ? { users: [user], digest } : undefined,
      // Many services want a timestamp and send none back.
      timestamp: timestamp && (!isClient || trust.length > 0),
      signature: trust.length > 0 ? { trust, unsignedHeaders: listFlag(flags, "wssUnsignedHeader") } : undefined,
    },
    allow: listFlag(flags, "wssAllow") as Weakness[],
    limits: limitsOf(flags),
    onWarning: warn,
  });
}

/** Only reading the key tells whether it needs a passphrase, or a certificate from another file. */
async function completed(options: WsSecurityOptions, mayAsk = Deno.stdin.isTerminal()): Promise<WsSecurityOptions> {
  const { wsSecurity } = await import("@castile/ws-security");
  try {
    wsSecurity({ ...options, onWarning() {} });
    return options;
  } catch (error) {
    const { needs } = (error as { detail?: { needs?: string } }).detail ?? {};
    if (needs === "certificate") {
      throw new UsageError("--wss-key needs --wss-cert, or one key and its certificate in its file");
    }
    if (needs !== "passphrase" || !mayAsk) throw error;
    return await completed({ ...options, passphrase: await ask("Passphrase for --wss-key: ") || undefined }, false);
  }
}

function checkUsage(flags: FlagValues): void {
  const spelled = (name: string): string => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  for (const [name, others] of Object.entries(NEEDS)) {
    if (flags[name] === undefined || others.some((other) => flags[other] !== undefined)) continue;
    throw new UsageError(`${spelled(name)} needs ${others.map(spelled).join(" or ")}`);
  }
  for (const [name, choices] of Object.entries(CHOICES)) {
    const wrong = [flags[name] ?? []].flat().find((value) => !choices.includes(String(value)));
    if (wrong !== undefined) throw new UsageError(`${spelled(name)} expects ${choices.join(" or ")}, got "${wrong}"`);
  }
  const header = listFlag(flags, "wssUnsignedHeader").find((name) => !/^(\*|\{.*\}[^{}:]+)$/.test(name));
  if (header !== undefined) {
    throw new UsageError(`--wss-unsigned-header expects {namespace}local, {namespace}* or *, got "${header}"`);
  }
}

async function passwordOf(name: string): Promise<string> {
  const password = process.env.CASTILE_PASSWORD || (Deno.stdin.isTerminal() ? await ask(`Password for ${name}: `) : "");
  if (password !== "") return password;
  throw new UsageError("--wss-user needs a password: set CASTILE_PASSWORD, or type it when asked at a terminal");
}

/** Reads a line from the terminal without showing it. */
async function ask(question: string): Promise<string> {
  const [CONTROL_C, CONTROL_D, DELETE] = ["\x03", "\x04", "\x7f"];
  const typed: string[] = [];
  const decoder = new TextDecoder();
  const buffer = new Uint8Array(1024);
  Deno.stdin.setRaw(true);
  process.stderr.write(question);
  try {
    for (let count = await Deno.stdin.read(buffer); count !== null; count = await Deno.stdin.read(buffer)) {
      for (const character of decoder.decode(buffer.subarray(0, count), { stream: true })) {
        if (character === "\r" || character === "\n") return typed.join("");
        if (character === CONTROL_C || character === CONTROL_D) return "";
        if (character === DELETE || character === "\b") typed.pop();
        else typed.push(character);
      }
    }
    return "";
  } finally {
    Deno.stdin.setRaw(false);
    process.stderr.write("\n");
  }
}
