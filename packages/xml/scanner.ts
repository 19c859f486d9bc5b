import { describeCodePoint, indexOfForbidden, isAllowedCodePoint, isSpace } from "./characters.ts";
import { Locator, XmlError, type XmlErrorCode } from "./error.ts";
import { decodeRange, type Input } from "./input.ts";
import { likelyAfter, LONGEST_NAME, nameAt, occursAt, type ScannedName } from "./names.ts";
import { TextBuilder } from "./text_builder.ts";

const PREDEFINED = [["&amp;", "&"], ["&lt;", "<"], ["&gt;", ">"], ["&quot;", '"'], ["&apos;", "'"]];
const REFERENCE = /&(?:#([0-9]+)|#x([0-9a-fA-F]+)|([\w.:\x80-\xff-]{1,256}));/y;
const DEEPEST_ENTITY = 32;
/** What `peek` gives at the end of the input. */
export const END = -1;

function byteTable(pattern: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
}

const IN_NAME = byteTable(/[\w.:\x80-\xff-]/);
// The bytes that stand for themselves. 0xEF is not one, since it may start U+FFFE or U+FFFF.
const PLAIN_IN_TEXT = byteTable(/(?![<&\]\xef])[\t\n\x20-\xff]/);
const PLAIN_IN_ATTRIBUTE = byteTable(/(?![<&"'\xef])[\x20-\xff]/);

/** The general entities that a DOCTYPE declared: `undefined` for an external one, which is never opened. */
export interface Entities {
  readonly values: Map<string, Input | undefined>;
  readonly maxCharacters: number;
  expanded: number;
}

/** Where to go on once an entity's text is used up. */
interface Suspended extends Input {
  readonly position: number;
  readonly outer: Suspended | undefined;
  readonly depth: number;
}

/** Reads the smallest pieces of XML: names, character data, attribute values and references. */
export class Scanner implements Input {
  /** Of the document, or of the entity being expanded. */
  bytes: Uint8Array;
  view: DataView;
  mirror: string;
  position = 0;
  entities: Entities | undefined = undefined;
  /** When set, a reference to a character that XML forbids is reported here and kept. */
  onForbiddenReference: ((reference: string) => void) | undefined = undefined;
  readonly locator: Locator;
  #suspended: Suspended | undefined = undefined;
  #lastName: ScannedName | undefined = undefined;

  constructor({ bytes, view, mirror }: Input, locator: Locator = new Locator(bytes)) {
    this.bytes = bytes;
    this.view = view;
    this.mirror = mirror;
    this.locator = locator;
  }

  copy(): Scanner {
    const copy = new Scanner(this, this.locator);
    copy.position = this.position;
    copy.entities = this.entities;
    copy.onForbiddenReference = this.onForbiddenReference;
    copy.#suspended = this.#suspended;
    return copy;
  }

  /** The offset in the document: inside an entity, that of the reference to it. */
  get offset(): number {
    let position = this.position;
    for (let frame = this.#suspended; frame !== undefined; frame = frame.outer) position = frame.position;
    return position;
  }

  /** The byte that is `ahead` of the position. */
  peek(ahead: number): number {
    const index = this.position + ahead;
    return index < this.bytes.length ? this.bytes[index] : END;
  }

  error(problem: string, code: XmlErrorCode = "malformed", offset: number = this.offset): XmlError {
    return new XmlError(code, problem, this.locator.locate(offset));
  }

  unexpected(wanted: string): XmlError {
    const rest = new TextDecoder().decode(this.bytes.subarray(this.position, this.position + 80)).slice(0, 20);
    return this.error(`Expected ${wanted}, got ${rest === "" ? "the end of the document" : JSON.stringify(rest)}`);
  }

  /** Skips white space, and says whether there was any. */
  skipSpace(): boolean {
    const { bytes, position: start } = this;
    let position = start;
    while (position < bytes.length && bytes[position] <= 0x20 && isSpace(bytes[position])) position++;
    this.position = position;
    return position > start;
  }

  /** Consumes `word`, given as one character for each byte, if it comes next. */
  take(word: string): boolean {
    if (this.peek(0) !== word.charCodeAt(0) || !this.mirror.startsWith(word, this.position)) return false;
    this.position += word.length;
    return true;
  }

  /** Consumes what a sticky pattern matches next. It sees one character for each byte. */
  match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.mirror);
    if (found) this.position = pattern.lastIndex;
    return found;
  }

  name(): ScannedName {
    const previous = this.#lastName;
    const guess = this.likelyName;
    if (guess !== undefined) {
      const end = this.position + guess.length;
      if (
        end < this.bytes.length && IN_NAME[this.bytes[end]] === 0 && occursAt(this, this.position, guess)
      ) {
        this.position = end;
        return this.#lastName = guess;
      }
    }
    const name = this.#lastName = this.#scanName();
    if (previous) previous.nextSlot = name.slot;
    return name;
  }

  /** The name that is likely to come next. */
  get likelyName(): ScannedName | undefined {
    return this.#lastName && likelyAfter(this.#lastName);
  }

  /** Consumes `<name>text</name>` and gives the text, if just that comes next, with nothing in it to resolve. */
  plainElement(name: ScannedName): string | undefined {
    const { bytes, position } = this;
    const start = position + name.length + 2;
    const lastEnd = bytes.length - name.length - 3;
    if (start > lastEnd || bytes[position] !== 0x3c || bytes[start - 1] !== 0x3e) return undefined;
    if (!occursAt(this, position + 1, name)) return undefined;
    let end = start;
    let seenBits = 0;
    for (; end < lastEnd; end++) {
      const byte = bytes[end];
      if (PLAIN_IN_TEXT[byte] === 0) break;
      seenBits |= byte;
    }
    const after = end + name.length + 3;
    if (bytes[end] !== 0x3c || bytes[end + 1] !== 0x2f || bytes[after - 1] !== 0x3e) return undefined;
    if (!occursAt(this, end + 2, name)) return undefined;
    this.position = after;
    this.#lastName = name;
    return seenBits < 0x80 ? this.mirror.substring(start, end) : decodeRange(this, start, end);
  }

  #scanName(): ScannedName {
    const { bytes, position: start } = this;
    let end = start;
    let hash = 0;
    for (; end < bytes.length; end++) {
      const byte = bytes[end];
      if (IN_NAME[byte] === 0) break;
      hash = (hash << 5) - hash + byte | 0;
    }
    const name = nameAt(this, start, end, hash);
    if (name === undefined) throw this.#badName(end - start);
    this.position = end;
    return name;
  }

  /** The raw text up to a terminator, which is consumed too. */
  until(terminator: string, what: string): string {
    const end = this.mirror.indexOf(terminator, this.position);
    if (end === -1) throw this.error(`The ${what} is never closed`);
    const content = decodeRange(this, this.position, end);
    const forbidden = indexOfForbidden(content);
    if (forbidden !== -1) {
      this.position += new TextEncoder().encode(content.slice(0, forbidden)).length;
      throw this.#forbidden(content.charCodeAt(forbidden));
    }
    this.position = end + terminator.length;
    return content.includes("\r") ? content.replace(/\r\n?/g, "\n") : content;
  }

  /** Character data up to the next markup or the end, with references and line ends resolved. */
  characterData(): string {
    const plain = this.#plainRun(PLAIN_IN_TEXT);
    return this.peek(0) === 0x3c ? plain : this.#restOfCharacterData(new TextBuilder(plain));
  }

  #restOfCharacterData(data: TextBuilder): string {
    for (let byte = this.peek(0); byte !== 0x3c; byte = this.peek(0)) {
      if (byte === 0x5d && this.peek(1) === 0x5d && this.peek(2) === 0x3e) throw this.error('Text may not hold "]]>"');
      if (byte !== END) data.add(this.#special(byte));
      else if (!this.#resume()) break;
      data.add(this.#plainRun(PLAIN_IN_TEXT));
    }
    return data.toString();
  }

  /** A quoted attribute value, normalized. */
  attributeValue(): string {
    const quote = this.peek(0);
    if (quote !== 0x22 && quote !== 0x27) throw this.unexpected("a quoted value");
    this.position++;
    const plain = this.#plainRun(PLAIN_IN_ATTRIBUTE);
    const value = this.peek(0) === quote ? plain : this.#restOfValue(new TextBuilder(plain), quote);
    this.position++;
    return value;
  }

  #restOfValue(value: TextBuilder, quote: number): string {
    const home = this.#suspended;
    for (let byte = this.peek(0); byte !== quote || this.#suspended !== home; byte = this.peek(0)) {
      if (byte === 0x3c) throw this.error('An attribute value may not hold "<": write &lt;');
      if (byte === END && this.#suspended === home) throw this.error("The attribute value is never closed");
      if (byte === END) this.#resume();
      else {
        const character = this.#special(byte);
        value.add(isSpace(byte) ? " " : character);
      }
      value.add(this.#plainRun(PLAIN_IN_ATTRIBUTE));
    }
    return value.toString();
  }

  /** Counts text that the DOCTYPE adds to the document against the cap. */
  charge(characters: number): void {
    const { entities } = this;
    if (!entities || (entities.expanded += characters) <= entities.maxCharacters) return;
    const problem = `Entities expand past the limit of ${entities.maxCharacters} characters (maxEntityCharacters)`;
    throw this.error(problem, "limit-exceeded");
  }

  #plainRun(isPlain: Uint8Array): string {
    const { bytes, position: start } = this;
    let end = start;
    let seenBits = 0;
    for (; end < bytes.length; end++) {
      const byte = bytes[end];
      if (isPlain[byte] === 0) break;
      seenBits |= byte;
    }
    this.position = end;
    return seenBits < 0x80 ? this.mirror.substring(start, end) : decodeRange(this, start, end);
  }

  /** Consumes the reference, line end or character at which a plain run stopped. */
  #special(byte: number): string {
    if (byte === 0x26) return this.#reference();
    if (byte === 0x0d) {
      this.position += this.peek(1) === 0x0a ? 2 : 1;
      return "\n";
    }
    const end = this.position + (byte === 0xef ? 3 : 1);
    const character = byte < 0x80 ? String.fromCharCode(byte) : decodeRange(this, this.position, end);
    if (!isAllowedCodePoint(character.charCodeAt(0))) throw this.#forbidden(character.charCodeAt(0));
    this.position = end;
    return character;
  }

  /** The character that a reference stands for. For a declared entity, scanning goes on inside its text. */
  #reference(): string {
    for (const [reference, character] of PREDEFINED) {
      if (this.peek(1) === reference.charCodeAt(1) && this.take(reference)) return character;
    }
    const start = this.position;
    const found = this.match(REFERENCE);
    if (!found) throw this.unexpected('a reference (a plain "&" is written &amp;)');
    const [reference, decimal, hex, entity] = found;
    if (entity !== undefined) {
      return this.#enter(decodeRange(this, start + 1, this.position - 1));
    }

    const code = decimal === undefined ? parseInt(hex, 16) : Number(decimal);
    if (!isAllowedCodePoint(code)) {
      if (code > 0x10ffff || !this.onForbiddenReference) {
        this.position = start;
        throw this.error(`${reference.slice(0, 20)} refers to a character that XML forbids`);
      }
      this.onForbiddenReference(reference);
    }
    return String.fromCodePoint(code);
  }

  #badName(length: number): XmlError {
    if (length <= LONGEST_NAME) return this.unexpected("a name");
    return this.error(`A name is longer than the limit of ${LONGEST_NAME} bytes`, "limit-exceeded");
  }

  #forbidden(code: number): XmlError {
    return this.error(`XML forbids the character ${describeCodePoint(code)}`);
  }

  #enter(name: string): "" {
    const { entities } = this;
    if (!entities?.values.has(name)) throw this.error(`The entity &${name}; is not declared`);
    const value = entities.values.get(name);
    if (!value) throw this.error(`The entity &${name}; is external, and external entities are never read`);
    const depth = (this.#suspended?.depth ?? 0) + 1;
    if (depth > DEEPEST_ENTITY) throw this.error(`The entity &${name}; refers to itself, or nests too deeply`);
    // An empty entity costs time too.
    this.charge(value.bytes.length + 1);
    this.#suspended = {
      bytes: this.bytes,
      view: this.view,
      mirror: this.mirror,
      position: this.position,
      outer: this.#suspended,
      depth,
    };
    this.#switchTo(value, 0);
    return "";
  }

  #resume(): boolean {
    const frame = this.#suspended;
    if (!frame) return false;
    this.#switchTo(frame, frame.position);
    this.#suspended = frame.outer;
    return true;
  }

  #switchTo({ bytes, view, mirror }: Input, position: number): void {
    this.bytes = bytes;
    this.view = view;
    this.mirror = mirror;
    this.position = position;
  }
}
