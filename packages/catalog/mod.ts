/**
 * What an API gateway knows: organizations, environments, products, developers, apps, keys, tokens, maps and backends.
 *
 * ```ts
 * import { openCatalog } from "@castile/catalog";
 * import { memoryStore } from "@castile/store";
 *
 * using catalog = await openCatalog({ store: memoryStore() });
 * const { organization } = await catalog.ensure("acme", "test");
 * await organization.products.create({ name: "gold" });
 * await organization.developers.create({ email: "ada@example.test" });
 * const app = await organization.apps("ada@example.test").create({ name: "shop", apiProducts: ["gold"] });
 * const client = await organization.keys.client(app.credentials[0].consumerKey);
 * ```
 *
 * Every record is encrypted, so a store that outlives the process needs a `key` that does too: see `encryptionKey()`.
 *
 * @module
 */
export { type Backup, type Catalog, type CatalogOptions, openCatalog } from "./catalog.ts";
export type { Collection, Page, Precondition } from "./collection.ts";
export type { Contents, InEnvironment } from "./contents.ts";
export { encryptionKey, type KeyOptions } from "./encryption.ts";
export type * from "./entities.ts";
export type * from "./inputs.ts";
export type { Keys } from "./keys.ts";
export type { KeyValueMaps } from "./maps.ts";
export type { Environment, Organization } from "./organization.ts";
export type { Exchange, TokenFilter, Tokens } from "./tokens.ts";
