import { NAME_CHARACTERS, NAME_START_CHARACTERS } from "@castile/xml/internal";
import { type Expression, groupOf, leafOf } from "../automaton.ts";
import { blockRanges } from "./blocks.ts";

/** A set of characters, as a test of a code point. */
export type CharacterSet = (code: number) => boolean;

const CATEGORY = /^(L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfons]?)$/;
const CONTROL_ESCAPES = new Map([["n", 0x0a], ["r", 0x0d], ["t", 0x09]]);
/** The upper-case letter of each stands for its complement. */
const CLASS_ESCAPES = new Map([
  ["s", "[ \\t\\n\\r]"],
  ["d", "\\p{Nd}"],
  ["w", "[^\\p{P}\\p{Z}\\p{C}]"],
  ["i", `[:${NAME_START_CHARACTERS}]`],
  ["c", `[${NAME_CHARACTERS}:]`],
]);
const DEEPEST_NESTING = 200;

/** Parses XML Schema's dialect of regular expressions (Part 2, appendix F), or throws a `SyntaxError`. */
export function parsePattern(source: string): Expression<CharacterSet> {
  return new PatternParser(source).whole();
}

class PatternParser {
  readonly #characters: string[];
  #index = 0;
  #depth = 0;

  constructor(source: string) {
    this.#characters = [...source];
  }

  whole(): Expression<CharacterSet> {
    const branches = this.#branches();
    if (this.#peek() !== undefined) this.#fail('")" closes nothing');
    return groupOf("choice", branches);
  }

  // regExp ::= branch ( '|' branch )*, and branch ::= piece*
  #branches(): Expression<CharacterSet>[] {
    const branches: Expression<CharacterSet>[] = [];
    do {
      const pieces: Expression<CharacterSet>[] = [];
      while (![undefined, "|", ")"].includes(this.#peek())) pieces.push(this.#piece());
      branches.push(groupOf("sequence", pieces));
    } while (this.#take("|"));
    return branches;
  }

  // piece ::= ( Char | charClass | '(' regExp ')' ) quantifier?
  #piece(): Expression<CharacterSet> {
    if (!this.#take("(")) return leafOf(this.#atom(), ...this.#quantifier());
    const branches = this.#nested(() => this.#branches());
    if (!this.#take(")")) this.#fail('"(" is never closed');
    return groupOf("choice", branches, ...this.#quantifier());
  }

  #atom(): CharacterSet {
    if (this.#take(".")) return (code) => code !== 0x0a && code !== 0x0d;
    if (this.#take("[")) return this.#characterClass();
    if ("?*+]".includes(this.#peek() ?? "")) this.#fail(`"${this.#peek()}" needs a backslash before it here`);
    return asSet(this.#characterOrEscape());
  }

  #quantifier(): [min: number, max: number] {
    if (this.#take("?")) return [0, 1];
    if (this.#take("*")) return [0, Infinity];
    if (this.#take("+")) return [1, Infinity];
    if (!this.#take("{")) return [1, 1];
    const [, min, comma, upper] = /^(\d+)(,)?(\d+)?$/.exec(this.#upTo("}")) ??
      this.#fail("expected {n}, {n,} or {n,m}");
    const max = comma ? Number(upper ?? Infinity) : Number(min);
    if (max < Number(min)) this.#fail("the bounds of a repeat are the wrong way round");
    return [Number(min), max];
  }

  // charClassExpr ::= '[' '^'? ( charRange | charClassEsc )+ ( '-' charClassExpr )? ']'
  #characterClass(): CharacterSet {
    const isNegated = this.#take("^");
    const members: CharacterSet[] = [];
    do members.push(this.#member()); while (this.#peek() !== "]" && !(this.#peek() === "-" && this.#peek(1) === "["));
    const subtracted = this.#take("-") && this.#take("[") ? this.#nested(() => this.#characterClass()) : undefined;
    if (!this.#take("]")) this.#fail('expected "]" after a subtraction');
    return (code) => members.some((member) => member(code)) !== isNegated && !subtracted?.(code);
  }

  #member(): CharacterSet {
    if (this.#peek() === "]") this.#fail("a character class may not be empty");
    const first = this.#characterOrEscape();
    const isRange = typeof first === "number" && this.#peek() === "-" && !"[]".includes(this.#peek(1) ?? "");
    if (!isRange) return asSet(first);
    this.#index++;
    const last = this.#characterOrEscape();
    if (typeof last !== "number" || last < first) this.#fail("a range must run from a character to a later one");
    return (code) => code >= first && code <= last;
  }

  #characterOrEscape(): number | CharacterSet {
    const isEscaped = this.#take("\\");
    const character = this.#characters[this.#index++] ?? this.#fail("it ends too soon");
    // The specification lists which punctuation may be escaped, but contracts also write \/ and the like.
    if (!isEscaped || !/[A-Za-z0-9]/.test(character)) return character.codePointAt(0) as number;

    const control = CONTROL_ESCAPES.get(character);
    if (control !== undefined) return control;
    const letter = character.toLowerCase();
    const set = letter === "p"
      ? this.#property()
      : matching(CLASS_ESCAPES.get(letter) ?? this.#fail(`\\${character} is not an escape in XML Schema`));
    return letter === character ? set : (code) => !set(code);
  }

  #property(): CharacterSet {
    if (!this.#take("{")) this.#fail('expected "{" after \\p');
    const name = this.#upTo("}");
    if (CATEGORY.test(name)) return matching(`\\p{${name}}`);
    const ranges = name.startsWith("Is") && blockRanges(name.slice(2));
    if (!ranges) this.#fail(`"${name}" is no Unicode category or block`);
    return (code) => ranges.some(([first, last]) => code >= first && code <= last);
  }

  #nested<T>(parse: () => T): T {
    if (++this.#depth > DEEPEST_NESTING) this.#fail(`it nests deeper than ${DEEPEST_NESTING} levels`);
    const result = parse();
    this.#depth--;
    return result;
  }

  #upTo(closer: string): string {
    const end = this.#characters.indexOf(closer, this.#index);
    if (end === -1) this.#fail(`expected "${closer}"`);
    const inside = this.#characters.slice(this.#index, end).join("");
    this.#index = end + 1;
    return inside;
  }

  #peek(ahead = 0): string | undefined {
    return this.#characters[this.#index + ahead];
  }

  #take(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#index++;
    return true;
  }

  #fail(problem: string): never {
    throw new SyntaxError(`${problem}, at character ${Math.min(this.#index + 1, this.#characters.length)}`);
  }
}

function asSet(member: number | CharacterSet): CharacterSet {
  return typeof member === "number" ? (code) => code === member : member;
}

function matching(source: string): CharacterSet {
  const expression = new RegExp(source, "u");
  return (code) => expression.test(String.fromCodePoint(code));
}
