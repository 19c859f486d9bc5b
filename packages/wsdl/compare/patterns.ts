/** Whether one pattern matches all that another does, by running the two side by side. */
import type { Facets } from "@castile/xsd/internal";

type Pattern = Facets["patterns"][number];
type State = Pattern["start"];

const MOST_STATES = 20_000;
/** With none of these in it, a pattern treats all characters past ASCII alike. */
const KNOWS_UNICODE = /[^\0-\x7f]|\\[pPwWdDiIcC]/;

/** `true`, a text that only `narrow` matches, or `undefined` if the patterns are too large to tell. */
export function patternWithin(narrow: Pattern, wide: Pattern): true | string | undefined {
  if (narrow.sources.every((source) => wide.sources.includes(source))) return true;
  const alphabet = new Alphabet(KNOWS_UNICODE.test([...narrow.sources, ...wide.sources].join()) ? 0x10ffff : 0xa1);
  const seen = new Set<string>();
  const queue: [State, State | null, string][] = [[narrow.start, wide.start, ""]];
  for (const [inNarrow, inWide, text] of queue) {
    if (inNarrow.state.canEnd && !inWide?.state.canEnd) return text;
    if (seen.size > MOST_STATES) return undefined;
    for (const { leaf } of [...inNarrow.state.moves(), ...inWide?.state.moves() ?? []]) alphabet.splitBy(leaf);
    for (const code of alphabet.samples()) {
      const next = narrow.step(inNarrow, code);
      if (!next) continue;
      const other = inWide && wide.step(inWide, code);
      const key = `${next.state.key}/${other?.state.key}`;
      if (!seen.has(key)) queue.push([next, other, text + String.fromCodePoint(code)]);
      seen.add(key);
    }
  }
  return true;
}

/** XML's characters, in classes that none of the sets seen so far tells apart. */
class Alphabet {
  readonly #sets = new Set<unknown>();
  #classes: number[][];

  constructor(last: number) {
    const codes: number[] = [];
    for (let code = 0x21; code <= last; code++) {
      if ((code < 0xd800 || code > 0xdfff) && code !== 0xfffe && code !== 0xffff) codes.push(code);
    }
    codes.push(0x20, 0x9, 0xa, 0xd);
    this.#classes = [codes];
  }

  splitBy(set: (code: number) => boolean): void {
    if (this.#sets.has(set)) return;
    this.#sets.add(set);
    this.#classes = this.#classes.flatMap((codes) => {
      const halves: number[][] = [[], []];
      for (const code of codes) halves[set(code) ? 0 : 1].push(code);
      return halves.filter((half) => half.length > 0);
    });
  }

  samples(): number[] {
    return this.#classes.map(([first]) => first);
  }
}
