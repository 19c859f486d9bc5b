import { XsdError } from "./error.ts";
import { repeatedKey } from "./json_keys.ts";

/** A JSON number that a `number` cannot hold, kept as it was written. Writers take it wherever it is exact. */
export class ExactNumber {
  readonly [Symbol.toStringTag] = "ExactNumber";

  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

/**
 * Parses JSON for a writer. Unlike `JSON.parse`, it rounds no number: `9007199254740993` reaches an `xs:long` whole.
 * A byte order mark is skipped.
 */
export function parseJson(text: string): unknown {
  const keepDigits = (_key: string, value: unknown, context?: { source?: string }): unknown => {
    if (typeof value !== "number") return value;
    if (context?.source !== undefined) return isExact(value, context.source) ? value : new ExactNumber(context.source);
    // Node 20 does not give the source, so a number that may have been rounded is refused.
    if (significantDigits(String(value)).length <= 15) return value;
    throw new SyntaxError(`the number ${value} may have been rounded: put it in quotes`);
  };
  const source = text.replace(/^\uFEFF/, "");
  try {
    // A reviver is slow, and only a long number or an exponent can need it.
    const value = JSON.parse(source, /[\d.]{16}|\d[eE]/.test(source) ? keepDigits : undefined);
    const repeated = repeatedKey(source);
    if (repeated === undefined) return value;
    throw new SyntaxError(`an object has the key ${JSON.stringify(repeated.slice(0, 80))} twice`);
  } catch (cause) {
    const problem = isStrayToken(cause) ? describeStrayToken(source) : (cause as Error).message;
    throw new XsdError("invalid", `Cannot read the JSON: ${problem}`, { cause });
  }
}

function isStrayToken(error: unknown): boolean {
  return error instanceof SyntaxError && error.message.startsWith("Unexpected token");
}

/** The runtime gives no place for this one error. It lies at the end of the shortest start of the text that has it. */
function describeStrayToken(source: string): string {
  let [without, having] = [0, source.length];
  while (having - without > 1) {
    const middle = Math.floor((without + having) / 2);
    if (hasStrayToken(source.slice(0, middle))) having = middle;
    else without = middle;
  }
  const before = source.slice(0, without);
  const [line, column] = [before.split("\n").length, without - before.lastIndexOf("\n")];
  const token = JSON.stringify(String.fromCodePoint(source.codePointAt(without) ?? 0));
  return `Unexpected ${token} in JSON at position ${without} (line ${line} column ${column})`;
}

function hasStrayToken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (error) {
    return isStrayToken(error);
  }
}

function isExact(value: number, source: string): boolean {
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER && significantDigits(String(value)) === significantDigits(source);
}

function significantDigits(number: string): string {
  const digits = number.replace(/[eE].*|\D/g, "");
  const first = digits.search(/[1-9]/);
  return first === -1 ? "" : withoutFinalZeros(digits.slice(first));
}

/** By a loop, since `/0+$/` takes quadratic time on a long run of zeros in the middle. */
export function withoutFinalZeros(digits: string): string {
  let end = digits.length;
  while (end > 0 && digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}
