/**
 * Markup, put together as UTF-8. A string made of thousands of pieces would have to be flattened and then encoded, which
 * costs more than all the rest of writing it.
 */
import { codeAt } from "../code_units.ts";

const FIRST_BUFFER_BYTES = 16 * 1024;
const LARGEST_SPARE_BYTES = 1024 * 1024;
/** About the longest string that the runtime can make of it. */
const MOST_BYTES = 500 * 1024 * 1024;
/** Above this many characters, the runtime's own encoder is quicker than a loop. */
const SHORT = 256;
/** Markup needs no escaping, so there the encoder wins sooner. */
const SHORT_MARKUP = 64;
/** What one UTF-16 unit can become at most, as `&quot;`. */
const WIDEST_CHARACTER = 6;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const NO_BUFFER = new DataView(new ArrayBuffer(0));
/** The buffer of the last markup that was finished, for the next one to take. */
let spare: { readonly bytes: Uint8Array; readonly view: DataView } | undefined;

/** Text that is written again and again, such as a tag, encoded once so that it can be copied four bytes at a time. */
export class Snippet {
  readonly length: number;
  readonly words: number[] = [];

  constructor(readonly text: string) {
    const padded = encoder.encode(`${text}\0\0\0`);
    const view = new DataView(padded.buffer, padded.byteOffset);
    this.length = padded.length - 3;
    for (let offset = 0; offset < this.length; offset += 4) this.words.push(view.getInt32(offset, true));
  }
}

/** How each ASCII character is written. */
export class Escapes {
  readonly isPlain: Uint8Array;
  /** `undefined` for a character that XML forbids. */
  readonly replacements: readonly (string | undefined)[];

  constructor(escape: (character: string) => string | undefined) {
    const characters = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));
    this.replacements = characters.map(escape);
    this.isPlain = Uint8Array.from(characters, (character, code) => Number(this.replacements[code] === character));
  }
}

const NOTHING_ESCAPED = new Escapes((character) => character);

/** Markup that grows at its end. `toText` or `toBytes` finishes it. */
export class Markup {
  /** In bytes. Set it lower to take back what was added. */
  length = 0;
  #bytes: Uint8Array;
  #view: DataView;

  constructor() {
    this.#bytes = spare?.bytes ?? new Uint8Array(FIRST_BUFFER_BYTES);
    this.#view = spare?.view ?? new DataView(this.#bytes.buffer);
    spare = undefined;
  }

  addSnippet(snippet: Snippet): void {
    this.#reserve(snippet.length + 3);
    this.length = putSnippet(snippet, this.#view, this.length);
  }

  /** Adds a whole element, if its text is short, not empty, and ASCII that needs no escaping. Says whether it did. */
  addPlainElement(start: Snippet, text: string, end: Snippet, { isPlain }: Escapes): boolean {
    const count = text.length;
    if (count === 0 || count > SHORT) return false;
    this.#reserve(start.length + count + end.length + 3);
    const bytes = this.#bytes;
    const view = this.#view;
    const offset = putSnippet(start, view, this.length);
    for (let index = 0; index < count; index++) {
      const code = codeAt(text, index);
      if (code >= 0x80 || isPlain[code] === 0) return false;
      bytes[offset + index] = code;
    }
    this.length = putSnippet(end, view, offset + count);
    return true;
  }

  /** Adds text that is markup already. */
  add(markup: string): void {
    if (markup.length > SHORT_MARKUP || !this.addEscaping(markup, NOTHING_ESCAPED)) this.#addEncoded(markup);
  }

  /** Adds ordinary text. If it is long, or has a character that needs a closer look, this adds nothing and gives false. */
  addEscaping(text: string, { isPlain, replacements }: Escapes): boolean {
    const count = text.length;
    if (count > SHORT) return false;
    this.#reserve(count * WIDEST_CHARACTER);
    const bytes = this.#bytes;
    let end = this.length;
    for (let index = 0; index < count; index++) {
      const code = codeAt(text, index);
      if (code < 0x80 && isPlain[code] === 1) bytes[end++] = code;
      else if (code < 0x80) {
        const escape = replacements[code];
        if (escape === undefined) return false;
        for (let at = 0; at < escape.length; at++) bytes[end++] = codeAt(escape, at);
      } else if (code < 0x800) {
        bytes[end++] = 0xc0 | code >> 6;
        bytes[end++] = 0x80 | code & 0x3f;
      } else if (code < 0xd800) {
        bytes[end++] = 0xe0 | code >> 12;
        bytes[end++] = 0x80 | code >> 6 & 0x3f;
        bytes[end++] = 0x80 | code & 0x3f;
      } else return false;
    }
    this.length = end;
    return true;
  }

  /** Puts more markup in at an earlier offset. */
  insert(offset: number, markup: string): void {
    const inserted = encoder.encode(markup);
    this.#reserve(inserted.length);
    this.#bytes.copyWithin(offset + inserted.length, offset, this.length);
    this.#bytes.set(inserted, offset);
    this.length += inserted.length;
  }

  /** What has been added since an offset. */
  textFrom(offset: number): string {
    return decoder.decode(this.#bytes.subarray(offset, this.length));
  }

  toText(): string {
    const text = this.textFrom(0);
    this.#finish();
    return text;
  }

  /** All of it, after `before`: markup that could be known only at the end, such as namespace declarations. */
  toBytes(before: string): Uint8Array {
    const ownLength = this.length;
    this.add(before);
    const beforeLength = this.length - ownLength;
    this.#reserve(ownLength);
    this.#bytes.copyWithin(this.length, 0, ownLength);
    const whole = this.#bytes.slice(ownLength, 2 * ownLength + beforeLength);
    this.#finish();
    return whole;
  }

  #addEncoded(markup: string): void {
    // Most long text is ASCII, so room for three bytes to a character is made only when it turns out to be needed.
    this.#reserve(markup.length);
    const { read, written } = encoder.encodeInto(markup, this.#bytes.subarray(this.length));
    this.length += written;
    if (read === markup.length) return;
    this.#reserve((markup.length - read) * 3);
    this.length += encoder.encodeInto(markup.slice(read), this.#bytes.subarray(this.length)).written;
  }

  #reserve(more: number): void {
    if (this.length + more > this.#bytes.length) this.#grow(this.length + more);
  }

  #grow(needed: number): void {
    if (needed > MOST_BYTES) throw new RangeError("Invalid string length");
    const larger = new Uint8Array(Math.min(Math.max(needed + FIRST_BUFFER_BYTES, this.#bytes.length * 2), MOST_BYTES));
    larger.set(this.#bytes.subarray(0, this.length));
    this.#bytes = larger;
    this.#view = new DataView(larger.buffer);
  }

  #finish(): void {
    if (this.#bytes.length <= LARGEST_SPARE_BYTES) spare = { bytes: this.#bytes, view: this.#view };
    this.#view = NO_BUFFER;
    this.#bytes = NO_BYTES;
    this.length = 0;
  }
}

/** Gives the offset after it. It may write three bytes beyond that. */
function putSnippet({ words, length }: Snippet, view: DataView, offset: number): number {
  for (let index = 0; index < words.length; index++) view.setInt32(offset + index * 4, words[index], true);
  return offset + length;
}

const NO_BYTES = new Uint8Array(NO_BUFFER.buffer);
