/** Node's TLS sockets, made fit for use on Deno. */
import type { TLSSocket } from "node:tls";
import type { Socket } from "./server/socket.ts";

interface Handle {
  readStart(): unknown;
  readStop(): unknown;
  /** Only Deno has it. */
  readonly _nativeTcpHandle?: Handle;
}

/** A write is over only when all of it has gone, so a larger one to a slow reader would look like a stall. */
const MOST_WRITE_BYTES = 256 * 1024;

/**
 * Makes a connected socket hold its sender back while nobody reads. Deno 2.9 goes on decrypting into memory without
 * bound, and offers no public way to stop the connection underneath.
 */
export function holdBackSender(socket: TLSSocket): void {
  const secure = (socket as { _handle?: Handle })._handle;
  const plain = secure?._nativeTcpHandle;
  if (!secure || !plain) return;
  for (const method of ["readStart", "readStop"] as const) {
    const own = secure[method];
    secure[method] = () => {
      plain[method]();
      return own.call(secure);
    };
  }
}

/** A connected TLS socket that is read and written as Deno's own sockets are. */
export class SecureSocket implements Socket {
  readonly #socket: TLSSocket;
  readonly #unread: Uint8Array[] = [];
  #ending: { readonly error?: Error } | undefined = undefined;
  #onChange: (() => void) | undefined = undefined;
  #failWrite: ((error: Error) => void) | undefined = undefined;

  constructor(socket: TLSSocket) {
    this.#socket = socket;
    holdBackSender(socket);
    const end = (error?: Error): void => {
      this.#ending ??= { error };
      this.#onChange?.();
    };
    socket.on("data", (piece: Uint8Array) => {
      if (this.#unread.push(piece) > 1) socket.pause();
      this.#onChange?.();
    });
    socket.on("end", end).on("error", end).on("close", () => {
      end();
      this.#failWrite?.(new Error("The connection has closed"));
    });
  }

  /** How many bytes it put into `room`, or null at the end. */
  async read(room: Uint8Array): Promise<number | null> {
    while (this.#unread.length === 0) {
      if (this.#ending?.error) throw this.#ending.error;
      if (this.#ending) return null;
      this.#socket.resume();
      await new Promise<void>((resolve) => this.#onChange = resolve);
    }
    const piece = this.#unread.shift()!;
    if (piece.length > room.length) this.#unread.unshift(piece.subarray(room.length));
    room.set(piece.length > room.length ? piece.subarray(0, room.length) : piece);
    return Math.min(piece.length, room.length);
  }

  /** How many of the bytes it took. */
  write(bytes: Uint8Array): Promise<number> {
    const piece = bytes.subarray(0, MOST_WRITE_BYTES);
    return new Promise((resolve, reject) => {
      this.#failWrite = reject;
      this.#socket.write(piece, (error) => error ? reject(error) : resolve(piece.length));
    });
  }

  /** Tells the other end that nothing more will come. */
  closeWrite(): Promise<void> {
    this.#socket.end();
    return Promise.resolve();
  }

  /** Fails the write under way, and ends the read. */
  close(): void {
    this.#socket.destroy();
  }
}
