import { type Socket, SWEEPS_IN_A_STALL } from "./socket.ts";

const MOST_JOINED_BYTES = 128 * 1024;
const encoder = new TextEncoder();

/** Writes to a caller. Wait for each write before the next. */
export class Outbox {
  readonly #socket: Socket;
  #buffer = new ArrayBuffer(0);
  /** Undefined between writes. */
  #quietSweeps: number | undefined = undefined;

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  /**
   * Writes content of `size` bytes between two Latin-1 texts, in one go unless it is large.
   * Says whether it all went, which it has not if the caller has left.
   */
  write(before: string, content: string | Uint8Array = "", size = 0, after = ""): Promise<boolean> {
    if (size > MOST_JOINED_BYTES) return this.#writeApart(before, content, after);
    const total = before.length + size + after.length;
    if (total > this.#buffer.byteLength) this.#buffer = new ArrayBuffer(Math.ceil(total * 1.25));
    const joined = new Uint8Array(this.#buffer, 0, total);
    // The runtime's encoder is quicker than a loop. An accent, which it makes two bytes of, shows in its counts.
    if (typeof content === "string") {
      const text = before + content + after;
      const fits = encoder.encodeInto(text, joined).read === text.length;
      return fits ? this.#writeAll(joined) : this.write(before, encoder.encode(content), size, after);
    }
    const { read, written } = encoder.encodeInto(before, joined);
    if (read !== before.length || written !== read) copyLatin1(before, joined, 0);
    joined.set(content, before.length);
    copyLatin1(after, joined, before.length + size);
    return this.#writeAll(joined);
  }

  /** Counts a sweep, and says whether the caller has now taken nothing for too long. */
  hasStalled(): boolean {
    return this.#quietSweeps !== undefined && ++this.#quietSweeps > SWEEPS_IN_A_STALL;
  }

  async #writeApart(before: string, content: string | Uint8Array, after: string): Promise<boolean> {
    const bytes = typeof content === "string" ? encoder.encode(content) : content;
    return await this.write(before) && await this.#writeAll(bytes) && await this.write(after);
  }

  async #writeAll(bytes: Uint8Array): Promise<boolean> {
    try {
      for (let at = 0; at < bytes.length;) {
        this.#quietSweeps = 0;
        at += await this.#socket.write(at === 0 ? bytes : bytes.subarray(at));
      }
      return true;
    } catch {
      return false;
    } finally {
      this.#quietSweeps = undefined;
    }
  }
}

function copyLatin1(text: string, bytes: Uint8Array, offset: number): void {
  for (let at = 0; at < text.length; at++) bytes[offset + at] = text.charCodeAt(at);
}
