import { setupFault } from "./fault.ts";
import type { Key } from "./key.ts";
import { andThen, type Maybe, orElse } from "./maybe.ts";
import type { Stop } from "./plugin.ts";

/** Looks up the services and settings of an app. */
export interface ServiceLookup {
  /** The value for a key, made on first use. */
  get<T>(key: Key<T>): Maybe<T>;
  has(key: Key): boolean;
}

/** Says how to make, and how to close, the service or setting that a key names. */
export interface ServiceProvider<T = unknown> {
  readonly key: Key<T>;
  create(services: ServiceLookup): Maybe<T>;
  close?(value: T): Maybe<void>;
}

/** Makes each service once, when first asked, and tells its owner how to close it. */
export class Services implements ServiceLookup {
  readonly #providers: Map<Key, ServiceProvider>;
  readonly #made = new Map<Key, unknown>();
  readonly #onMade: (close: Stop) => void;

  /** Of two providers for one key, the later counts. */
  constructor(providers: readonly ServiceProvider[], onMade: (close: Stop) => void) {
    this.#providers = new Map(providers.map((provider) => [provider.key, provider]));
    this.#onMade = onMade;
  }

  has(key: Key): boolean {
    return this.#providers.has(key);
  }

  get<T>(key: Key<T>, wantedBy: readonly Key[] = []): Maybe<T> {
    const trail = [...wantedBy, key];
    if (wantedBy.includes(key)) throw setupFault(`services need each other: ${trail.map((k) => k.name).join(" > ")}`);
    if (this.#made.has(key)) return this.#made.get(key) as Maybe<T>;
    const provider = this.#providers.get(key) as ServiceProvider<T> | undefined;
    if (!provider) throw setupFault(`nothing provides ${key.name}${key.hint ? `: ${key.hint}` : ""}`);

    const lookup: ServiceLookup = { get: (other) => this.get(other, trail), has: (other) => this.has(other) };
    const keep = (value: T): T => {
      this.#made.set(key, value);
      this.#onMade(() => provider.close?.(value));
      return value;
    };
    const made = orElse(() => andThen(provider.create(lookup), keep), (error) => {
      // A server that was down may be back for the next caller.
      this.#made.delete(key);
      throw error;
    });
    this.#made.set(key, made);
    return made;
  }
}
