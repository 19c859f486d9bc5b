import { Buffer } from "node:buffer";
import { createHash, randomBytes } from "node:crypto";
import { escapeText } from "@castile/xml";
import { BASE64, PASSWORD_DIGEST, PASSWORD_TEXT, WSSE, WSU } from "../names.ts";
import type { Identity, Sending, UserSource } from "../options.ts";
import { quote, Refusal } from "../refusal.ts";
import { bytesIn, child, optionalChild, timeText } from "../xml/read.ts";
import { attributeOf, type Element, textIn } from "../xml/tree.ts";
import type { Memory } from "./memory.ts";
import { checkCreated, type Freshness } from "./timestamp.ts";
import { asking, identityOf, isSameSecret } from "./users.ts";

export interface UsernameDemand {
  readonly users: UserSource;
  readonly digest: boolean;
}

export interface UsernameContext extends Freshness {
  readonly memory: Memory;
  /** Takes a problem that does not stop the sign-in. */
  report(error: unknown): void;
}

const LONGEST_NAME = 256;
const LONGEST_PASSWORD = 1024;

/** A password in text goes alone: a nonce could not protect it, and .NET refuses one. */
export function usernameToken(
  { username, password, digest }: NonNullable<Sending["usernameToken"]>,
  now: number,
): string {
  let proof = `<wsse:Password Type="${PASSWORD_TEXT}">${escapeText(password)}</wsse:Password>`;
  if (digest) {
    const [nonce, created] = [randomBytes(16), timeText(now)];
    proof = `<wsse:Password Type="${PASSWORD_DIGEST}">${passwordDigest(nonce, created, password)}</wsse:Password>` +
      `<wsse:Nonce EncodingType="${BASE64}">${nonce.toString("base64")}</wsse:Nonce>` +
      `<wsu:Created>${created}</wsu:Created>`;
  }
  return `<wsse:UsernameToken><wsse:Username>${escapeText(username)}</wsse:Username>${proof}</wsse:UsernameToken>`;
}

export async function checkUsernameToken(
  token: Element,
  demand: UsernameDemand,
  context: UsernameContext,
): Promise<Identity> {
  const { users } = demand;
  const { memory, now, report } = context;
  const name = textIn(child(token, WSSE, "Username")).trim();
  const passwordElement = child(token, WSSE, "Password");
  const password = textIn(passwordElement);
  const isDigest = isDigested(passwordElement, demand);
  const read = isDigest ? child : optionalChild;
  const [nonceElement, createdElement] = [read(token, WSSE, "Nonce"), read(token, WSU, "Created")];
  const nonce = nonceElement ? bytesIn(nonceElement) : Buffer.alloc(0);
  // Were white space hashed with it, a replay could move a nonce's last byte there and pass for new.
  const created = createdElement && textIn(createdElement).trim();
  const goodUntil = checkCreated(created ?? timeText(now), "UsernameToken", context);
  if (isDigest && nonce.length === 0) {
    throw new Refusal("malformed", "A password digest needs a Nonce that is not empty");
  }
  if (name === "" || name.length > LONGEST_NAME || password === "" || password.length > LONGEST_PASSWORD) {
    throw new Refusal("bad-credentials", "The UsernameToken's name or password is empty or too long");
  }

  let problem = "The password is wrong, or there is no such user";
  const user = await memory.throttled(name, async () => {
    if (!isDigest) return await asking(() => users.verify(name, password, report)) || undefined;
    const found = await asking(() => users.find(name));
    const matches = isSameSecret(passwordDigest(nonce, created ?? "", found?.password ?? ""), password.trim());
    if (found && !found.password) problem = "A digest cannot be checked, since the user has no plain password";
    return matches && found?.password && !found.disabled ? found : undefined;
  });
  // People type passwords for names, so the name stays out of the log.
  if (!user) throw new Refusal("bad-credentials", problem);
  // A digest does not cover the name, which a source may take in several spellings.
  if (nonce.length > 0) await memory.useOnce("nonce", `${nonce.toString("base64")} ${user.name}`, goodUntil - now);
  return identityOf(user);
}

function isDigested(password: Element, demand: UsernameDemand): boolean {
  const type = attributeOf(password, "Type") ?? PASSWORD_TEXT;
  if (type === PASSWORD_DIGEST) return true;
  if (type === PASSWORD_TEXT && !demand.digest) return false;
  const wanted = demand.digest ? "a PasswordDigest" : "a PasswordText or a PasswordDigest";
  throw new Refusal("unsupported-token", `Expected ${wanted}, got ${quote(type)}`);
}

function passwordDigest(nonce: Uint8Array, created: string, password: string): string {
  return createHash("sha1").update(nonce).update(created).update(password).digest("base64");
}
