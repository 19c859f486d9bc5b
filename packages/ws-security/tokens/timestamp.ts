import { WSU } from "../names.ts";
import { Refusal } from "../refusal.ts";
import { child, optionalChild, timeOf, timeText } from "../xml/read.ts";
import { type Element, textIn } from "../xml/tree.ts";

/** The time, and how far from it a message may be. */
export interface Freshness {
  readonly now: number;
  readonly skewMs: number;
  readonly maxAgeMs: number;
}

export function timestamp(now: number, lifetimeMs: number): string {
  return `<wsu:Timestamp><wsu:Created>${timeText(now)}</wsu:Created>` +
    `<wsu:Expires>${timeText(now + lifetimeMs)}</wsu:Expires></wsu:Timestamp>`;
}

/** Gives the time until which a server might take it, and so for which its message must be remembered. */
export function checkTimestamp(stamp: Element, freshness: Freshness): number {
  const goodUntil = checkCreated(textIn(child(stamp, WSU, "Created")), "timestamp", freshness);
  const expiry = optionalChild(stamp, WSU, "Expires");
  const expires = expiry ? timeOf(textIn(expiry), "the timestamp's Expires") : Infinity;
  if (freshness.now < expires + freshness.skewMs) return Math.min(goodUntil, expires + freshness.skewMs);
  throw new Refusal("expired", `The timestamp expired at ${timeText(expires)}, and it is ${timeText(freshness.now)}`);
}

/** Gives the time from which it is too old. */
export function checkCreated(text: string, subject: string, { now, skewMs, maxAgeMs }: Freshness): number {
  const created = timeOf(text, `the ${subject}'s Created`);
  const goodUntil = created + maxAgeMs + skewMs;
  if (created <= now + skewMs && now < goodUntil) return goodUntil;
  const problem = created > now ? "is from the future" : "is too old";
  throw new Refusal(
    "expired",
    `The ${subject} ${problem}: it was made at ${timeText(created)}, and it is ${timeText(now)}`,
  );
}
