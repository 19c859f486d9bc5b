import { Body, type BodySource } from "./body.ts";
import type { Key } from "./key.ts";
import type { Maybe } from "./maybe.ts";
import { normalizedPath } from "./path.ts";
import type { Operation } from "./plugin.ts";

/** The other end of the connection, as far as the transport knows it. */
export interface Peer {
  readonly address?: string;
  /** The client certificate, in DER. Present only when the listener verified it. */
  readonly certificate?: Uint8Array;
}

/** What a call is made from, where there is no `Request`. */
export interface CallInit {
  url: string;
  /** @default {"POST"} */
  method?: string;
  headers?: HeadersInit;
  body?: BodySource;
  signal?: AbortSignal;
}

/** Work to do once the reply has gone. */
export type AfterReply = () => Maybe<void>;

/** Hands over the work that a call has queued. For the app alone. */
export let takeAfterReply: (call: Call) => AfterReply[] | undefined;

/** One request on its way through a chain, on a server or in a client. */
export class Call {
  method: string;
  /** The URL as it came. Route and authorize by `path`. */
  url: string;
  /** Replace it to change what later layers read. */
  body: Body;
  readonly peer: Peer;
  /** Known once the endpoint has resolved it; in a client, from the start. */
  operation: Operation | undefined = undefined;
  /** The operation's input: on a server, known from the `authorize` stage on. */
  input: unknown = undefined;

  // A Request builds its headers and its signal on first use, so neither is touched until someone asks.
  readonly #init: Request | CallInit;
  #headers: Headers | undefined;
  #signal: AbortSignal | undefined;
  #path = "";
  #pathIsOf: string | undefined;
  #state: Map<Key, unknown> | undefined;
  #afterReply: AfterReply[] | undefined;

  static {
    takeAfterReply = (call) => call.#afterReply?.splice(0);
  }

  constructor(init: Request | CallInit, peer: Peer = {}) {
    this.#init = init;
    this.method = init.method ?? "POST";
    this.url = init.url;
    this.body = new Body(init instanceof Request ? init : init.body);
    this.peer = peer;
  }

  /** Those of a `Request` may be read-only, so to change them, assign a copy. */
  get headers(): Headers {
    return this.#headers ??= this.#init instanceof Request ? this.#init.headers : new Headers(this.#init.headers);
  }

  set headers(headers: Headers) {
    this.#headers = headers;
  }

  /** What `headers.get` gives. Where a transport has not made `headers` yet, this is much the cheaper. */
  header(name: string): string | null {
    const fields = this.#headers ? undefined : this.#init.headers;
    if (!Array.isArray(fields)) return this.headers.get(name);
    let found: string | null = null;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index];
      if (field[0].length !== name.length || field[0].toLowerCase() !== name.toLowerCase()) continue;
      if (found !== null || field[1] !== field[1].trim()) return this.headers.get(name);
      found = field[1];
    }
    return found;
  }

  /** Aborts when the caller no longer wants the answer. Assign a narrower one to set a deadline. */
  get signal(): AbortSignal {
    return this.#signal ??= this.#init.signal ?? new AbortController().signal;
  }

  set signal(signal: AbortSignal) {
    this.#signal = signal;
  }

  /** The URL's path with dot segments, doubled slashes and needless escapes resolved. */
  get path(): string {
    if (this.#pathIsOf !== this.url) {
      this.#path = normalizedPath(this.url);
      this.#pathIsOf = this.url;
    }
    return this.#path;
  }

  /** For an endpoint that routes by less than the whole path: later rules see this one, until `url` changes. */
  set path(path: string) {
    this.#path = path;
    this.#pathIsOf = this.url;
  }

  /** The URL's query, parsed anew on each use. */
  get query(): URLSearchParams {
    return new URLSearchParams(/^[^?#]*(\?[^#]*)/.exec(this.url)?.[1]);
  }

  /** What an earlier step left on this call under `key`. */
  get<T>(key: Key<T>): T | undefined {
    return this.#state?.get(key) as T | undefined;
  }

  /** Leaves a value for other steps. */
  set<T>(key: Key<T>, value: T): void {
    (this.#state ??= new Map()).set(key, value);
  }

  /** On a server, runs `work` after the reply: for a streamed one, when it ends or is abandoned. */
  after(work: AfterReply): void {
    (this.#afterReply ??= []).push(work);
  }
}
