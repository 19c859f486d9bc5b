/** The two ways in which a request says where its body ends. */
import { CARRIAGE_RETURN, FIELD_VALUE, LINE_FEED, malformed, MOST_FIELDS, TOKEN } from "./grammar.ts";
import type { Inbox } from "./inbox.ts";

export interface Framing {
  readonly isOver: boolean;
  /** Takes what has come of the body, as a view that holds until the next `await`. Throws if it is badly framed. */
  take(inbox: Inbox): Uint8Array;
}

export class Counted implements Framing {
  #remaining: number;

  constructor(length: number) {
    this.#remaining = length;
  }

  get isOver(): boolean {
    return this.#remaining === 0;
  }

  take(inbox: Inbox): Uint8Array {
    const piece = inbox.take(this.#remaining);
    this.#remaining -= piece.length;
    return piece;
  }
}

const MOST_LINE_BYTES = 4096;
const SIZE_LINE = new RegExp(`^0*([\\da-f]{1,12})[ \\t]*(?:;${FIELD_VALUE})?$`, "i");
const TRAILER_LINE = new RegExp(`^${TOKEN}:${FIELD_VALUE}$`);

/** Extensions and trailers are checked and dropped, as RFC 9112 allows. */
export class Chunked implements Framing {
  #next: "size" | "data" | "data-end" | "trailer" | "nothing" = "size";
  #remaining = 0;
  #trailers = 0;

  get isOver(): boolean {
    return this.#next === "nothing";
  }

  /** Moves the chunks together where they lie, so that many small ones make one piece. */
  take(inbox: Inbox): Uint8Array {
    const { bytes, start } = inbox;
    let end = start;
    while (inbox.length > 0 && !this.isOver) {
      if (this.#next === "data") {
        const count = Math.min(this.#remaining, inbox.length);
        bytes.copyWithin(end, inbox.start, inbox.start += count);
        end += count;
        this.#remaining -= count;
        if (this.#remaining === 0) this.#next = "data-end";
        continue;
      }
      const line = takeLine(inbox);
      if (line === undefined) break;
      this.#readLine(line);
    }
    return new Uint8Array(bytes.buffer, start, end - start);
  }

  #readLine(line: string): void {
    if (this.#next === "size") {
      const digits = SIZE_LINE.exec(line)?.[1];
      if (digits === undefined) throw malformed("the size of a chunk, in hexadecimal");
      this.#remaining = parseInt(digits, 16);
      this.#next = this.#remaining === 0 ? "trailer" : "data";
    } else if (line === "") {
      this.#next = this.#next === "data-end" ? "size" : "nothing";
    } else if (this.#next === "data-end") {
      throw malformed("a chunk to be as long as its size says");
    } else if (!TRAILER_LINE.test(line) || ++this.#trailers > MOST_FIELDS) {
      throw malformed(`an empty line, or at most ${MOST_FIELDS} headers, after the last chunk`);
    }
  }
}

function takeLine(inbox: Inbox): string | undefined {
  const { bytes, start } = inbox;
  const limit = Math.min(inbox.end, start + MOST_LINE_BYTES);
  let at = start;
  while (at < limit && bytes[at] !== LINE_FEED) at++;
  if (at === start + MOST_LINE_BYTES) throw malformed(`a line of under ${MOST_LINE_BYTES} bytes between chunks`);
  if (at === limit) return undefined;
  if (at === start || bytes[at - 1] !== CARRIAGE_RETURN) throw malformed("CR and LF around each chunk");
  inbox.start = at + 1;
  return at === start + 1 ? "" : bytes.toString("latin1", start, at - 1);
}
