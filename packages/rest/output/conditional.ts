/** Conditional requests (RFC 9110, section 13). */
import { type Call, Fault, Key, type Reply } from "@castile/kernel";
import type { Validators } from "./answer.ts";

export const preconditionsChecked: Key<boolean> = new Key("preconditions checked");

/** A strong tag must differ between representations, so the variant follows the state: `"7;xml"`. */
export function entityTag(state: string | number, variants: readonly (string | undefined)[] = []): string {
  const parts = [String(state), ...variants.filter((variant) => variant !== undefined)];
  return `"${parts.map((part) => encodeURIComponent(part.toWellFormed())).join(";")}"`;
}

/**
 * For a writing route with `conditional: true`: throws a 412 unless the call's `If-Match`, `If-None-Match` and
 * `If-Unmodified-Since` hold for the resource as it is now, which is `undefined` when it does not exist. Call it in
 * the same transaction as the write. A tag from any representation of the current state matches.
 */
export function checkPreconditions(call: Call, current: Validators | undefined): void {
  call.set(preconditionsChecked, true);
  const tag = current?.etag === undefined ? undefined : entityTag(current.etag);
  const state = current && { tag, modified: current.lastModified?.getTime() ?? NaN };
  const failed = failedPrecondition(call.headers, state, (listed) => listed.replace(/;.*"$/, '"'));
  if (failed) throw preconditionFailed(failed);
}

export function hasPreconditions(call: Call): boolean {
  return (call.header("if-match") ?? call.header("if-none-match") ?? call.header("if-unmodified-since")) !== null;
}

/** For a successful GET or HEAD: whether the caller's copy is current. Throws a 412 where `If-Match` fails. */
export function isNotModified({ headers }: Call, reply: Reply): boolean {
  const modified = Date.parse(String(reply.headers["last-modified"]));
  const failed = failedPrecondition(headers, { tag: reply.headers.etag?.toString(), modified }, (listed) => listed);
  if (failed === "If-None-Match") return true;
  if (failed) throw preconditionFailed(failed);
  return !headers.has("if-none-match") && modified <= httpDate(headers.get("if-modified-since"));
}

function failedPrecondition(
  headers: Headers,
  current: { tag: string | undefined; modified: number } | undefined,
  comparable: (tag: string) => string,
): string | undefined {
  const matches = (header: string, prepare: (tag: string) => string): boolean => {
    if (header === "*") return current !== undefined;
    const wanted = current?.tag;
    return wanted !== undefined && tagsIn(header).some((tag) => prepare(comparable(tag)) === prepare(wanted));
  };
  const ifMatch = headers.get("if-match");
  if (ifMatch !== null) {
    if (!matches(ifMatch, (tag) => tag) || ifMatch !== "*" && current?.tag?.startsWith("W/")) return "If-Match";
  } else if (current && wholeSeconds(current.modified) > httpDate(headers.get("if-unmodified-since"))) {
    return "If-Unmodified-Since";
  }
  const ifNoneMatch = headers.get("if-none-match");
  return ifNoneMatch !== null && matches(ifNoneMatch, (tag) => tag.replace(/^W\//, "")) ? "If-None-Match" : undefined;
}

/** A shell eats the quotes of `-H "If-Match: "7""`, so a bare tag counts as the quoted one. */
function tagsIn(header: string): string[] {
  return (header.match(/(?:W\/)?"[^"]*"|[^\s,"]+/g) ?? []).map((tag) => tag.endsWith('"') ? tag : `"${tag}"`);
}

/** NaN, which fails every comparison, for what is not an HTTP date: `Date.parse` alone takes even "1". */
function httpDate(header: string | null): number {
  if (header === null || !/^[A-Z][a-z]+,? .*\d\d:\d\d:\d\d/.test(header)) return NaN;
  return Date.parse(header.endsWith("GMT") ? header : `${header} GMT`);
}

function wholeSeconds(ms: number): number {
  return Math.floor(ms / 1000) * 1000;
}

function preconditionFailed(header: string): Fault {
  const message = `${header} does not hold for the resource as it is now: get it again`;
  return new Fault("precondition-failed", message, { status: 412 });
}
