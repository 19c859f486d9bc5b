import type { Migration } from "@mikro-orm/migrations";
import { type Constructor, FlushMode, MikroORM, type Options } from "@mikro-orm/sql";
import { misuse } from "../faults.ts";
import { checkNames, checkWhole } from "../options.ts";
import type { PreparedTransactions, Resource } from "../resource.ts";
import { currentScope, currentTransaction, isInUseHere, PlainScope } from "../scope.ts";
import { transaction } from "../transaction.ts";
import { SqlBranch } from "./branch.ts";
import { type EntityCacheOptions, Regions } from "./cache/regions.ts";
import { CacheVisit } from "./cache/visit.ts";
import { dialectFor, type Runner } from "./dialect.ts";
import { extendDriver, type InBranch } from "./driver.ts";
import type { Engine, Limits } from "./engine.ts";
import { addWhatIsMissing, migrate } from "./schema.ts";
import { ManagedSession, type Session } from "./session.ts";
import { checkVersionsOfDeleted } from "./versions.ts";

/** What a database holds, and how long to wait for it. */
export interface DatabaseOptions {
  /** MikroORM's definitions, as from `defineEntity`. */
  entities: NonNullable<Options["entities"]>;
  /**
   * MikroORM's migrations, in order, each known by its name. Those that have not run do so now, all or none.
   * Without this, missing tables, columns and indexes are added, and any other difference is refused.
   */
  migrations?: readonly (Constructor<Migration> | { name: string; class: Constructor<Migration> })[];
  /** Keeps entities in a store, for lookups by id. */
  cache?: EntityCacheOptions;
  /** How long to wait for a connection or a lock before failing with `database-busy`. @default {5_000} */
  waitMs?: number;
  /** The most connections to PostgreSQL, or idle ones to SQLite. @default {10} */
  poolSize?: number;
  /** Settings for the ORM itself. */
  orm?: Pick<
    Options,
    "debug" | "logger" | "namingStrategy" | "filters" | "subscribers" | "metadataProvider" | "schema"
  >;
}

/** An open SQL database. */
export interface Database extends AsyncDisposable {
  /**
   * The running transaction's session, whose changes are written before the commit. Work under a propagation that
   * has no transaction gets a session too. Anywhere else, this throws `no-session`.
   */
  readonly session: Session;
  /** For a two-phase commit. SQLite has none, nor has a database with a `cache`, which a crash would leave stale. */
  readonly prepared: PreparedTransactions | undefined;
  /** Waits for the transactions that hold a connection, then closes all connections. */
  close(): Promise<void>;
}

const OPTIONS = ["entities", "migrations", "cache", "waitMs", "poolSize", "orm"];
const ORM_OPTIONS = ["debug", "logger", "namingStrategy", "filters", "subscribers", "metadataProvider", "schema"];

/** Opens PostgreSQL for a `postgres://` URL. Anything else is SQLite: a file, which is made if need be, or `:memory:`. */
export async function openDatabase(location: string, options: DatabaseOptions): Promise<Database> {
  checkNames("a database", options, OPTIONS);
  checkNames("orm", options.orm ?? {}, ORM_OPTIONS);
  const { waitMs = 5_000, poolSize = 10 } = options;
  checkWhole("waitMs", waitMs, 1);
  checkWhole("poolSize", poolSize, 1);
  const database = new SqlDatabase(await openEngine(location, { waitMs, poolSize }), options);
  try {
    await transaction(() => database.start(options), { propagation: "not-supported" });
  } catch (error) {
    await database.close();
    throw error;
  }
  return database;
}

async function openEngine(location: string, limits: Limits): Promise<Engine> {
  const scheme = /^([a-z][a-z0-9+.-]+):/i.exec(location)?.[1].toLowerCase();
  if (scheme === "postgres" || scheme === "postgresql") {
    const { PostgresEngine } = await import("./postgres.ts");
    return new PostgresEngine(location, limits);
  }
  if (scheme !== undefined || !location) {
    const got = scheme ? `a ${scheme}: URL` : "nothing";
    throw misuse("bad-option", `Expected a postgres:// URL or the path of an SQLite file, got ${got}`);
  }
  const { openSqlite } = await import("./sqlite.ts");
  return await openSqlite(location, limits);
}

/** A lookup through the transactional cache can meet a conflict, which work with no transaction cannot retry. */
const LONE_READ_ATTEMPTS = 20;

class SqlDatabase implements Database {
  readonly prepared: PreparedTransactions | undefined;
  readonly #engine: Engine;
  readonly #resource: Resource<SqlBranch>;
  #orm: MikroORM | undefined;
  #regions: Regions | undefined;
  #closing: Promise<void> | undefined;

  constructor(engine: Engine, options: DatabaseOptions) {
    this.#engine = engine;
    this.prepared = options.cache ? undefined : engine.prepared;
    this.#resource = {
      name: engine.name,
      prepared: this.prepared,
      begin: (context) => {
        const cache = this.#regions && new CacheVisit(this.#regions, context);
        return new SqlBranch(context, { engine, cache, newSession: () => this.#newSession() });
      },
    };
  }

  async start({ entities, migrations, cache, orm: settings = {} }: DatabaseOptions): Promise<void> {
    const migrationsList = (migrations ?? []).map((one) => "class" in one ? one : { name: one.name, class: one });
    const orm = this.#orm = new MikroORM({
      ...settings,
      entities,
      driver: extendDriver(this.#engine.Driver, cache && this.#inBranch),
      driverOptions: dialectFor(this.#engine, this.#runner()),
      dbName: this.#engine.databaseName,
      entityManager: ManagedSession,
      subscribers: [...settings.subscribers ?? [], checkVersionsOfDeleted],
      // The ORM's default writes new entities before a query, but not changes to loaded ones.
      flushMode: FlushMode.ALWAYS,
      implicitTransactions: false,
      ensureDatabase: false,
      extensions: migrationsList.length > 0 ? [(await import("@mikro-orm/migrations")).Migrator] : [],
      migrations: { migrationsList, transactional: false, disableForeignKeys: false, snapshot: false, silent: true },
    });
    if (cache) this.#regions = new Regions(cache, orm.getMetadata());
    await this.#regions?.checkFormat();

    await transaction(async (current) => {
      current.enlist(this.#resource).changesSchema = true;
      await orm.connect();
      if (!migrations) await addWhatIsMissing(orm);
      else if (migrationsList.length > 0) await migrate(orm, migrationsList.map(({ name }) => name));
      // The ORM connects to PostgreSQL only when it has to, and a wrong URL should fail now.
      else await orm.em.getConnection().execute("select 1");
    }, { timeoutMs: Infinity });
  }

  get session(): Session {
    const scope = currentScope();
    if (scope === undefined || (scope instanceof PlainScope && scope.hasEnded)) {
      throw misuse("no-session", "There is no session here: add the transactional() plugin, or use transaction()");
    }
    if (!(scope instanceof PlainScope)) return scope.enlist(this.#resource).session;
    if (!scope.sessions.has(this)) scope.sessions.set(this, this.#newSession());
    return scope.sessions.get(this) as Session;
  }

  async close(): Promise<void> {
    if (isInUseHere(this.#resource)) {
      throw misuse("transaction-busy", "Cannot close a database inside a transaction that uses it: each would wait");
    }
    await (this.#closing ??= this.#engine.close());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #newSession(): Session {
    return this.#orm!.em.fork({ disableContextResolution: true }) as Session;
  }

  readonly #inBranch: InBranch = async (purpose, work) => {
    const current = currentTransaction();
    if (current) return await work(current.enlist(this.#resource));
    const readOnly = currentScope()?.readOnly || (purpose === "read" && this.#engine.hasOneWriter);
    const attempts = purpose === "read" ? LONE_READ_ATTEMPTS : 1;
    return await transaction((lone) => work(lone.enlist(this.#resource)), { readOnly, attempts });
  };

  /** For the statements of sessions that belong to no transaction, and for the ORM's own. */
  #runner(): Runner {
    return {
      query: (statement, parameters) =>
        this.#inBranch(statement.onlyReads ? "read" : "write", (branch) => branch.query(statement, parameters)),
      stream: (...args) => {
        const current = currentTransaction();
        if (!current) throw misuse("transaction-required", "Streaming rows needs a transaction");
        return current.enlist(this.#resource).stream(...args);
      },
    };
  }
}
