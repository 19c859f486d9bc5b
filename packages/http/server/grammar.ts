/** The pieces of RFC 9110 and RFC 9112 that requests and replies share. */
import { Fault } from "@castile/kernel";

/** For a regular expression: a method, or a header's name. */
export const TOKEN = "[\\w!#$%&'*+.^`|~-]+";
/** For a regular expression: a header's value, with a character for each byte. */
export const FIELD_VALUE = "[\\t -~\\x80-\\xff]*";
export const MOST_FIELDS = 200;
export const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];

export const CLOSE_OPTION = /(?:^|,)[ \t]*close[ \t]*(?:,|$)/i;
export const LENGTH = /^\d{1,15}$/;

export function malformed(expected: string, status = 400): Fault {
  return new Fault("bad-request", `The request is not valid HTTP/1.1: expected ${expected}`, { status });
}
