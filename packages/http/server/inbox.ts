import { Buffer } from "node:buffer";
import { type Socket, SWEEPS_IN_A_STALL } from "./socket.ts";

const FIRST_BYTES = 4 * 1024;
/** Must be more than the longest line or head that anyone waits for. */
const MOST_BYTES = 128 * 1024;
const NOTHING_MORE = Promise.resolve(false);

/** What a caller has sent and nobody has taken: `bytes` from `start` to `end`. All three change across an `await`. */
export class Inbox {
  bytes: Buffer = Buffer.alloc(FIRST_BYTES);
  start = 0;
  end = 0;
  /** Why nothing more will come. */
  ending: "closed" | "stalled" | undefined = undefined;
  /** While this is set, a little is read ahead, which is the only way to see that a caller has left. */
  isWatched = false;

  readonly #socket: Socket;
  readonly #onClosed: () => void;
  #isReading = false;
  #wasFilled = false;
  #waiting: Promise<boolean> | undefined = undefined;
  #wake: ((hasCome: boolean) => void) | undefined = undefined;
  #quietSweeps = 0;

  constructor(socket: Socket, onClosed: () => void) {
    this.#socket = socket;
    this.#onClosed = onClosed;
  }

  get length(): number {
    return this.end - this.start;
  }

  /** Waits for more bytes, and says whether they came. */
  more(): Promise<boolean> {
    if (this.ending) return NOTHING_MORE;
    this.#read();
    return this.#waiting ??= new Promise((wake) => this.#wake = wake);
  }

  /** Takes up to `count` bytes, as a view that holds until the next `await`. */
  take(count: number): Uint8Array {
    const taken = new Uint8Array(this.bytes.buffer, this.start, Math.min(count, this.length));
    this.start += taken.length;
    return taken;
  }

  readAhead(): void {
    if (this.isWatched && !this.ending && this.length < FIRST_BYTES) this.#read();
  }

  /** Counts a sweep, and says whether someone has now waited too long. */
  hasStalled(): boolean {
    return this.#waiting !== undefined && ++this.#quietSweeps > SWEEPS_IN_A_STALL;
  }

  giveUp(): void {
    this.ending ??= "stalled";
    this.#settle(false);
  }

  /** The socket has ended, or failed. */
  readonly lose = (): void => {
    this.ending = "closed";
    this.#settle(false);
    this.#onClosed();
  };

  #read(): void {
    if (this.#isReading) return;
    this.#isReading = true;
    this.#makeRoom();
    const room = this.end === 0 ? this.bytes : new Uint8Array(this.bytes.buffer, this.end);
    this.#socket.read(room).then(this.#receive, this.lose);
  }

  #makeRoom(): void {
    const { bytes, start, end } = this;
    if (this.#wasFilled && bytes.length < MOST_BYTES) this.bytes = Buffer.alloc(bytes.length * 2);
    if (end > start && (start > 0 || bytes !== this.bytes)) bytes.copy(this.bytes, 0, start, end);
    this.start = 0;
    this.end = end - start;
  }

  readonly #receive = (count: number | null): void => {
    if (count === null) return this.lose();
    this.#isReading = false;
    this.end += count;
    this.#wasFilled = this.end === this.bytes.length;
    this.#settle(true);
    this.readAhead();
  };

  #settle(hasCome: boolean): void {
    this.#wake?.(hasCome);
    this.#waiting = this.#wake = undefined;
    this.#quietSweeps = 0;
  }
}
