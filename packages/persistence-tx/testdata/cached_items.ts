/** A database of one item, with a second-level cache, for the fixture of what that cache stores. */
import { defineEntity, p } from "@mikro-orm/sql";
import { openDatabase } from "../entities/mod.ts";
import { transaction } from "../mod.ts";

const Item = defineEntity({
  name: "Item",
  properties: { id: p.integer().primary(), name: p.string(), since: p.datetime(), facts: p.json() },
});

/** Puts `fields` in a new database behind the cache's back, and gives the item as it is then read through the cache. */
export async function readThroughCache(store, fields) {
  const folder = await Deno.makeTempDir();
  try {
    const file = `${folder}/items.sqlite`;
    const uncached = await openDatabase(file, { entities: [Item] });
    await transaction(() => void uncached.session.create(Item, { id: 1, ...fields }));
    await uncached.close();
    const cache = { store, name: "shop", entities: [[Item, "read-write"]] };
    await using database = await openDatabase(file, { entities: [Item], cache });
    const { name, since, facts } = await transaction(() => database.session.findOne(Item, 1), { readOnly: true });
    return { name, since, facts };
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}
