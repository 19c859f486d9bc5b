import type { Credential, DeveloperApp } from "@castile/catalog";
import { badge, facts, secret, statusBadge } from "../ui/components.ts";
import { time } from "../ui/format.ts";
import type { Html } from "../ui/html.ts";

const HOUR_MS = 3_600_000;

/** How long the old key goes on working after a rotation. */
export const GRACE_CHOICES = [
  { value: "0", label: "At once" },
  { value: String(HOUR_MS), label: "In 1 hour" },
  { value: String(24 * HOUR_MS), label: "In 24 hours" },
  { value: String(7 * 24 * HOUR_MS), label: "In 7 days" },
];

export function hasExpired({ expiresAt }: Credential, now: number): boolean {
  return expiresAt !== -1 && expiresAt <= now;
}

export function keyBadge(key: Credential, now: number): Html {
  return hasExpired(key, now) ? badge("Expired") : statusBadge(key.status);
}

/** Enough of a key to tell it from an app's others. */
export function keyName({ consumerKey }: Pick<Credential, "consumerKey">): string {
  return `Key ${consumerKey.replace(/…$/, "").slice(0, 4)}…`;
}

export function newestFirst({ credentials }: DeveloperApp): Credential[] {
  return credentials.toReversed();
}

export function keyFacts(key: Credential, { showsSecrets }: { showsSecrets: boolean }): Html {
  return facts([
    ["Key", showsSecrets && secret(key.consumerKey, "key")],
    ["Secret", showsSecrets && secret(key.consumerSecret, "secret")],
    ["Issued", time(key.issuedAt)],
    ["Expires", key.expiresAt === -1 ? "Never" : time(key.expiresAt)],
  ]);
}

/** The products that any of an app's keys is subscribed to. */
export function productsOf({ credentials }: DeveloperApp): string[] {
  return [...new Set(credentials.flatMap(({ apiProducts }) => apiProducts.map(({ apiproduct }) => apiproduct)))];
}
