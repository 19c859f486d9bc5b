/** XML Schema's patterns in the dialect that JSON Schema uses. */
import { NAME_CHARACTERS, NAME_START_CHARACTERS } from "@castile/xml/internal";
import { blockRanges } from "./blocks.ts";
import type { Pattern } from "./pattern.ts";

type Range = [first: number, last: number];

const LAST_CODE = 0x10ffff;
const CONTROL_ESCAPES = new Map([["n", 0x0a], ["r", 0x0d], ["t", 0x09]]);
const RANGE_ESCAPES = new Map<string, Range[]>([
  ["s", [[0x20, 0x20], [0x09, 0x0a], [0x0d, 0x0d]]],
  ["i", rangesIn(`:${NAME_START_CHARACTERS}`)],
  ["c", rangesIn(`:${NAME_CHARACTERS}`)],
]);
const CATEGORY_ESCAPES = new Map([
  ["d", "\\d"],
  ["D", "\\D"],
  ["w", "\\p{L}\\p{M}\\p{N}\\p{S}"],
  ["W", "\\p{P}\\p{Z}\\p{C}"],
]);

/**
 * The source of an anchored `RegExp` that, with the `u` flag, matches the same texts as a pattern.
 *
 * `\d` stays as it is, though ECMAScript takes it for the ASCII digits alone. It is in most patterns, and several of
 * the engines behind JSON Schema validators, Python's among them, cannot compile `\p{Nd}`.
 */
export function ecmaScriptSource({ sources }: Pattern): string {
  return `^(?:${sources.map((source) => new Translator(source).whole()).join("|")})$`;
}

/** It checks no syntax, since a `Pattern` has parsed its sources. */
class Translator {
  readonly #characters: string[];
  #index = 0;

  constructor(source: string) {
    this.#characters = [...source];
  }

  whole(): string {
    let result = "";
    // A brace starts a quantifier only after an atom, and is a plain character elsewhere.
    let followsAtom = false;
    while (this.#peek() !== undefined) {
      const next = this.#peek() as string;
      const isQuantifier: boolean = followsAtom && "?*+{".includes(next);
      if (this.#take("(")) result += "(?:";
      else if (isQuantifier && next === "{") result += `${this.#upTo("}")}}`;
      else if (isQuantifier || next === "|" || next === ")") result += this.#characters[this.#index++];
      else result += this.#atom();
      followsAtom = !isQuantifier && next !== "(" && next !== "|";
    }
    return result;
  }

  #atom(): string {
    if (this.#take(".")) return "[^\\n\\r]";
    if (this.#take("[")) return this.#characterClass();
    const member = this.#characterOrEscape();
    if (typeof member === "number") return spelled(member, /[$()*+.?[\\\]^{|}]/);
    return /^\\(\w|[pP]\{\w+\})$/.test(member) ? member : `[${member}]`;
  }

  #characterClass(): string {
    let inside = this.#take("^") ? "^" : "";
    do inside += this.#member(); while (this.#peek() !== "]" && !(this.#peek() === "-" && this.#peek(1) === "["));
    const subtracted = this.#take("-") && this.#take("[") ? this.#characterClass() : undefined;
    this.#take("]");
    return subtracted === undefined ? `[${inside}]` : `(?:(?!${subtracted})[${inside}])`;
  }

  #member(): string {
    const first = this.#characterOrEscape();
    if (typeof first === "string") return first;
    const isRange = this.#peek() === "-" && !"[]".includes(this.#peek(1) ?? "") && this.#take("-");
    return classText([[first, isRange ? this.#characterOrEscape() as number : first]]);
  }

  /** A code point, or a set as the inside of a class. */
  #characterOrEscape(): number | string {
    const isEscaped = this.#take("\\");
    const character = this.#characters[this.#index++];
    if (!isEscaped || !/[A-Za-z]/.test(character)) return character.codePointAt(0) as number;
    const known = CONTROL_ESCAPES.get(character) ?? CATEGORY_ESCAPES.get(character);
    if (known !== undefined) return known;

    const letter = character.toLowerCase();
    const name = letter === "p" && this.#take("{") ? this.#upTo("}") : "";
    const ranges = name.startsWith("Is") ? blockRanges(name.slice(2)) : RANGE_ESCAPES.get(letter);
    if (!ranges) return `\\${character}{${name}}`;
    return classText(letter === character ? ranges : complement(ranges));
  }

  #upTo(closer: string): string {
    const start = this.#index;
    this.#index = this.#characters.indexOf(closer, start) + 1;
    return this.#characters.slice(start, this.#index - 1).join("");
  }

  #peek(ahead = 0): string | undefined {
    return this.#characters[this.#index + ahead];
  }

  #take(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#index++;
    return true;
  }
}

/** The ranges in the inside of a class that has only characters, ranges and `\u` escapes. */
function rangesIn(inside: string): Range[] {
  const character = String.raw`\\u\{\w+\}|\\u\w{4}|\\?.`;
  const codeOf = (text: string): number =>
    text.startsWith("\\u") ? parseInt(text.replace(/\W|u/g, ""), 16) : text.charCodeAt(text.length - 1);
  const members = inside.matchAll(new RegExp(`(${character})(?:-(${character}))?`, "g"));
  return Array.from(members, ([, first, last = first]) => [codeOf(first), codeOf(last)]);
}

function complement(ranges: readonly Range[]): Range[] {
  const gaps: Range[] = [];
  let next = 0;
  for (const [first, last] of ranges.toSorted(([a], [b]) => a - b)) {
    if (first > next) gaps.push([next, first - 1]);
    next = Math.max(next, last + 1);
  }
  return next > LAST_CODE ? gaps : [...gaps, [next, LAST_CODE]];
}

function classText(ranges: readonly Range[]): string {
  const spell = (code: number): string => spelled(code, /[-[\\\]^]/);
  return ranges.map(([first, last]) => first === last ? spell(first) : `${spell(first)}-${spell(last)}`).join("");
}

/** A character past U+FFFF stands for itself, since `\u{...}` is ECMAScript's alone. */
function spelled(code: number, special: RegExp): string {
  const character = String.fromCodePoint(code);
  if (special.test(character)) return `\\${character}`;
  if (code > 0xffff || (code >= 0x20 && code < 0x7f)) return character;
  const control = [...CONTROL_ESCAPES].find(([, each]) => each === code);
  return control ? `\\${control[0]}` : `\\u${code.toString(16).toUpperCase().padStart(4, "0")}`;
}
