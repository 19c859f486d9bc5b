import type { Store, StoreKey } from "@castile/store";
import {
  type EntityMetadata,
  type EntityName,
  type EntityProperty,
  type MetadataStorage,
  ReferenceKind,
  Utils,
} from "@mikro-orm/sql";
import { misuse } from "../../faults.ts";
import { checkChoice, checkNames, checkWhole } from "../../options.ts";
import { type Slot, slotIn } from "./slots.ts";

/**
 * How a cached entity keeps up with the database, from the cheapest to the safest.
 *
 * - `read-only`: it is never updated, and an update is refused.
 * - `non-strict`: a commit drops the entry afterwards. A reader that races it may leave the old state until `ttlMs`.
 * - `read-write`: a commit locks the entry first, so nobody reads a state that a finished commit has replaced.
 * - `transactional`: also, a transaction fails with `conflict` if an entity that it looked up has changed by its commit.
 */
export type CacheStrategy = "read-only" | "non-strict" | "read-write" | "transactional";

/** A second-level cache. Every process that writes to the database must have the same one. */
export interface EntityCacheOptions {
  store: Store;
  /** Tells this database's entries from those of others in the store. */
  name: string;
  /** The entities to cache, each with its strategy. */
  entities: readonly (readonly [EntityName, CacheStrategy])[];
  /** How long an entry lives. @default {600_000} */
  ttlMs?: number;
  /** Gets the store's failures that a call can do without. Defaults to standard error. */
  onError?: (error: unknown) => void;
}

/** The cached rows of one table. */
export interface Region {
  readonly meta: EntityMetadata;
  readonly strategy: CacheStrategy;
  /** Of the entry that stands for the whole table. A row's key adds its id. */
  readonly key: StoreKey;
  /** The tables whose deletes can cascade to this one. */
  readonly upstream: ReadonlySet<string>;
  /** Differs between versions of a program that read different columns. */
  readonly shape: string;
}

const STRATEGIES: readonly CacheStrategy[] = ["read-only", "non-strict", "read-write", "transactional"];

export class Regions {
  readonly all: readonly Region[];
  readonly store: Store;
  readonly ttlMs: number;
  readonly report: (error: unknown) => void;

  constructor(options: EntityCacheOptions, metadata: MetadataStorage) {
    checkNames("the cache", options, ["store", "name", "entities", "ttlMs", "onError"]);
    const { store, name, entities, ttlMs = 600_000, onError } = options;
    checkWhole("the cache's ttlMs", ttlMs, 1);
    this.store = store;
    this.ttlMs = ttlMs;
    this.report = onError ?? ((error) => console.error("Error in the second-level cache:", error));
    this.all = entities.map(([entity, strategy]) => {
      const meta: EntityMetadata = metadata.get(entity);
      checkChoice(`the cache strategy of ${meta.className}`, strategy, STRATEGIES);
      const obstacle = obstacleToCaching(meta);
      if (obstacle) throw misuse("unsupported", `Cannot cache ${meta.className}: ${obstacle}`);
      const shape = meta.props.map((property) => `${property.name} ${property.columnTypes}`).join();
      return { meta, strategy, key: ["entities", name, meta.tableName], upstream: upstreamOf(meta), shape };
    });
  }

  /** Refuses a cache that a later release shares. A store that is down is no reason not to start. */
  async checkFormat(): Promise<void> {
    const entries = await Promise.all(this.all.map(({ key }) => this.store.get<Slot>(key))).catch(this.report);
    for (const entry of entries ?? []) slotIn(entry);
  }

  of(meta: EntityMetadata): Region | undefined {
    return this.all.find((region) => region.meta.class === meta.root.class);
  }
}

/** An entry is one row of one table, so nothing that a lookup takes from elsewhere can be in it. */
function obstacleToCaching(meta: EntityMetadata): string | undefined {
  if (meta.root.class !== meta.class) return `name the root of its hierarchy, ${meta.root.className}`;
  if (meta.inheritanceType === "tpt") return "its hierarchy has a table for each class";
  if (meta.virtual || meta.view) return "it has no table of its own";
  const isJoined = ({ eager, formula, kind, owner }: EntityProperty): boolean =>
    Boolean(eager || formula || (kind === ReferenceKind.ONE_TO_ONE && !owner));
  const joined = (meta.props as EntityProperty[]).find(isJoined);
  return joined && `${joined.name} is eager, a formula, or the inverse side of a one-to-one`;
}

function upstreamOf(meta: EntityMetadata, tables = new Set<string>()): Set<string> {
  for (const { kind, owner, targetMeta } of meta.relations as EntityProperty[]) {
    const holdsKey = kind === ReferenceKind.MANY_TO_ONE || (kind === ReferenceKind.ONE_TO_ONE && owner);
    if (!holdsKey || !targetMeta || tables.has(targetMeta.tableName)) continue;
    upstreamOf(targetMeta.root, tables.add(targetMeta.tableName).add(targetMeta.root.tableName));
  }
  return tables;
}

/** A row's id as text, if each part of its key is a string or a number. */
export function idOf(meta: EntityMetadata, row: Record<string, unknown>): string | undefined {
  return idText(meta.primaryKeys.map((name) => row[name]));
}

/** The ids that a condition names, if it is about whole primary keys and nothing else but a version. */
export function idsIn(meta: EntityMetadata, where: unknown, { mayHaveVersion = false } = {}): string[] | undefined {
  if (!Utils.isPlainObject<Record<string, unknown>>(where)) return undefined;
  const names = Reflect.ownKeys(where).filter((name) => !(mayHaveVersion && name === meta.versionProperty));
  const list = (where[Utils.getPrimaryKeyHash(meta.primaryKeys)] as { $in?: unknown[] } | undefined)?.$in;
  if (names.length !== (list ? 1 : meta.primaryKeys.length)) return undefined;
  const ids = list ? list.map((parts) => idText([parts])) : [idOf(meta, where)];
  return ids.every((id) => id !== undefined) ? ids : undefined;
}

function idText(nested: unknown[]): string | undefined {
  const parts = nested.flat(Infinity);
  const isPlain = parts.every((part) => ["string", "number", "bigint"].includes(typeof part));
  return isPlain ? JSON.stringify(parts.map(String)) : undefined;
}
