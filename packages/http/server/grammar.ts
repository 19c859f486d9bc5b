/** The pieces of RFC 9110 and RFC 9112 that requests and replies share. */
import { Fault } from "@castile/kernel";

/** For a regular expression: a method, or a header's name. */
export const TOKEN = "[\\w!#$%&'*+.^`|~-]+";
/** For a regular expression: a header's value, with a character for each byte. */
export const FIELD_VALUE = "[\\t -~\\x80-\\xff]*";
export const MOST_FIELDS = 200;
export const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];
const [TAB, SPACE] = [9, 32];

export const WHOLE_TOKEN: RegExp = new RegExp(`^${TOKEN}$`);
export const CLOSE_OPTION = /(?:^|,)[ \t]*close[ \t]*(?:,|$)/i;
export const LENGTH = /^\d{1,15}$/;

export function malformed(expected: string, status = 400): Fault {
  return new Fault("bad-request", `The request is not valid HTTP/1.1: expected ${expected}`, { status });
}

/** `trim()` would also take the byte A0, which ends "à" in UTF-8. */
export function withoutBlanks(text: string, start: number, end: number): string {
  while (start < end && isBlank(text.charCodeAt(start))) start++;
  while (end > start && isBlank(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

export function isBlank(code: number): boolean {
  return code === SPACE || code === TAB;
}
