/**
 * Deno KV as a transactional resource: typed collections with indexes, and one atomic, checked commit.
 *
 * ```ts
 * import { transaction } from "@castile/persistence-tx";
 * import { openKvDatabase } from "@castile/persistence-tx/kv";
 *
 * await using database = await openKvDatabase(":memory:");
 * const users = await database.collection("users", {
 *   id: (user: { id: string; email: string }) => user.id,
 *   unique: { email: (user) => user.email },
 * });
 *
 * await transaction(async () => {
 *   await users.insert({ id: "u1", email: "ines@example.com" });
 *   console.log(await users.findOne("email", "ines@example.com"));
 * }, { attempts: 6 });
 * ```
 *
 * Nothing is locked. A transaction whose reads have gone stale fails at its commit with `conflict`, so give it more
 * `attempts`.
 *
 * @module
 */
export type { Collection, PageOptions } from "./collection.ts";
export { type KvDatabase, openKvDatabase } from "./database.ts";
export type { CollectionOptions, Id, IndexValue } from "./layout.ts";
