/**
 * Entities through MikroORM, on SQLite or PostgreSQL, inside Castile's transactions.
 *
 * ```ts
 * import { defineEntity, p } from "@mikro-orm/sql";
 * import { transaction } from "@castile/persistence-tx";
 * import { openDatabase } from "@castile/persistence-tx/entities";
 *
 * const Book = defineEntity({ name: "Book", properties: { id: p.integer().primary(), title: p.string() } });
 * await using database = await openDatabase(":memory:", { entities: [Book] }); // or a file, or postgres://...
 *
 * await transaction(() => database.session.create(Book, { title: "Niebla" }));
 * ```
 *
 * A session lasts as long as its transaction. After that its entities are detached: changing them writes nothing.
 *
 * @module
 */
export type { CacheStrategy, EntityCacheOptions } from "./cache/regions.ts";
export { type Database, type DatabaseOptions, openDatabase } from "./database.ts";
export type { Session } from "./session.ts";
