import { assertEquals } from "@std/assert";
import { memoryStore } from "@castile/store";
import { defineEntity, p } from "@mikro-orm/sql";
import { transaction } from "../../mod.ts";
import { noPostgres, sharedPostgres } from "../../testdata/databases.ts";
import { assertFault, elsewhere } from "../../testdata/support.ts";
import { openDatabase } from "../mod.ts";

const Shop = defineEntity({ name: "Shop", properties: { id: p.integer().primary() } });
const Item = defineEntity({
  name: "Item",
  properties: {
    id: p.integer().primary(),
    stock: p.integer(),
    version: p.integer().version(),
    since: p.datetime().onCreate(() => new Date(5)),
    facts: p.json().onCreate(() => ({ colours: ["red"] })),
    shop: () => p.manyToOne(Shop).deleteRule("cascade"),
  },
});
const newPostgresUrl = sharedPostgres();

/** A store in memory whose next write can be made to wait for a step, and that can be down. */
function controlledStore() {
  const control = { beforeWrite: undefined, isDown: false, updatesLeft: Infinity, memory: memoryStore() };
  const store = new Proxy(control.memory, {
    get: (target, method) => async (...args) => {
      if (control.isDown || (method === "update" && control.updatesLeft-- <= 0)) throw new Error("the store is down");
      if (method === "update") await control.beforeUpdate?.();
      const isRowWrite = ["set", "compareAndSet"].includes(method) && args.some((arg) => arg?.cached);
      const step = isRowWrite && control.beforeWrite;
      if (step) control.beforeWrite = undefined;
      await (step && step());
      return target[method](...args);
    },
  });
  return { store, control };
}

async function openShop(strategy, location = ":memory:") {
  const { store, control } = controlledStore();
  const [queries, errors] = [[], []];
  const database = await openDatabase(location, {
    entities: [Shop, Item],
    cache: { store, name: "shop", entities: [[Item, strategy]], onError: (error) => errors.push(error.message) },
    orm: { debug: ["query"], logger: (line) => queries.push(line) },
  });
  await transaction(() => {
    const shop = database.session.create(Shop, { id: 1 });
    for (const id of [1, 2]) database.session.create(Item, { id, stock: 10, shop });
  });
  const item = (id) => database.session.findOne(Item, id);
  return {
    database,
    control,
    errors,
    item,
    stock: (id) => elsewhere(async () => (await item(id))?.stock, { readOnly: true, attempts: 2 }),
    add: async (id, amount) => void ((await item(id)).stock += amount),
    async queriesOf(work) {
      const before = queries.length;
      await work();
      return queries.length - before;
    },
    [Symbol.asyncDispose]: () => database.close(),
  };
}

/** Each promise is kept by its own strategy and the stronger ones. */
const PROMISES = {
  async "a second lookup needs no query"({ stock, queriesOf }) {
    await stock(1);
    return await queriesOf(() => stock(1)) === 0;
  },
  async "an update is seen afterwards"({ stock, add }) {
    await stock(1);
    await transaction(() => add(1, 1));
    return await stock(1) === 11;
  },
  async "a slow reader cannot bring back an old state"({ stock, add, control }) {
    control.beforeWrite = () => elsewhere(() => add(1, 1));
    await stock(1);
    return await stock(1) === 11;
  },
  async "a transaction sees one state of several entities"({ stock, add, item }) {
    await Promise.all([stock(1), stock(2)]);
    let hasMoved = false;
    const total = await transaction(async () => {
      const first = await item(1);
      if (!hasMoved) await elsewhere(() => add(1, -3).then(() => add(2, 3)));
      hasMoved = true;
      return first.stock + (await item(2)).stock;
    }, { readOnly: true, attempts: 2 });
    return total === 20;
  },
};

for (
  const [kind, newLocation, ignore] of [["SQLite", () => ":memory:", false], ["PostgreSQL", newPostgresUrl, noPostgres]]
) {
  const test = (name, body) =>
    Deno.test(`${name} (${kind})`, { ignore, sanitizeOps: false, sanitizeResources: false }, body);

  ["read-only", "non-strict", "read-write", "transactional"].forEach((strategy, rank) =>
    test(`the ${strategy} strategy keeps its promise, and not the next one's`, async () => {
      const location = await newLocation();
      for (const [at, [promise, isKept]] of Object.entries(PROMISES).slice(0, rank + 2).entries()) {
        await using shop = await openShop(strategy, location);
        const outcome = await isKept(shop).catch((fault) => fault.code);
        assertEquals(outcome, at <= rank || (strategy === "read-only" && "read-only"), promise);
        await transaction(() => shop.database.session.nativeDelete(Shop, {}));
      }
    })
  );

  test("a cached entity equals a loaded one, loads references, and outlives writes to its neighbours", async () => {
    await using shop = await openShop("read-write", await newLocation());
    const { database, item, stock, add, queriesOf } = shop;
    const plain = () => transaction(async () => JSON.stringify(await item(1)));
    const loaded = await plain();
    await transaction(() => add(2, 1));
    await transaction(async () => database.session.remove(await item(2)));
    const byReference = () =>
      transaction(() => database.session.getReference(Item, 1, { wrapped: true }).loadProperty("stock"));
    assertEquals(await queriesOf(async () => assertEquals([await plain(), await byReference()], [loaded, 10])), 0);
    assertEquals(await stock(2), undefined);
  });

  test("bulk writes, plain SQL and cascades in the database leave nothing stale", async () => {
    await using shop = await openShop("read-write", await newLocation());
    const writes = [
      [11, (session) => session.nativeUpdate(Item, { stock: 10 }, { stock: 11 })],
      [12, (session) => session.createQueryBuilder(Item).update({ stock: 12 }).execute()],
      [13, (session) => session.execute("UPDATE Item SET stock = 13")],
      [14, (session) => session.upsert(Item, { id: 1, stock: 14, shop: 1 })],
      [undefined, (session) => session.remove(session.getReference(Shop, 1))],
    ];
    for (const [expected, write] of writes) {
      await shop.stock(1);
      await transaction(() => write(shop.database.session), { propagation: "supports" });
      assertEquals(await shop.stock(1), expected);
    }
  });
}

Deno.test("a transaction sees its own writes, and none that rolled back reaches the cache", async () => {
  await using shop = await openShop("read-write");
  await shop.stock(1);
  await transaction(async (current) => {
    const { session } = shop.database;
    await shop.add(1, 5);
    session.create(Item, { id: 3, stock: 3, shop: 1 });
    await session.flush();
    session.clear();
    assertEquals([(await shop.item(1)).stock, (await shop.item(3)).stock, await shop.stock(1)], [15, 3, 10]);
    current.setRollbackOnly();
  });
  assertEquals([await shop.stock(1), await shop.stock(3)], [10, undefined]);
});

Deno.test("a refresh and a strict isolation level go to the database", async () => {
  await using shop = await openShop("read-write");
  await shop.stock(1);
  assertEquals(
    await shop.queriesOf(() => transaction(async () => shop.database.session.refresh(await shop.item(1)))),
    1,
  );
  assertEquals(await shop.queriesOf(() => transaction(() => shop.item(1), { isolation: "repeatable-read" })), 1);
});

Deno.test("while the store is down, reads go on and writes that could not be announced fail", async () => {
  await using shop = await openShop("read-write");
  await shop.stock(1);
  shop.control.isDown = true;
  assertEquals([await shop.stock(1), shop.errors], [10, ["the store is down"]]);
  await assertFault(() => transaction(() => shop.add(1, 1)), "database-unavailable", "the store is down");
  shop.control.isDown = false;
  assertEquals(await shop.stock(1), 10);
});

Deno.test("a transaction that ends in a conflict makes no other fail", async () => {
  await using shop = await openShop("transactional");
  const evictSecond = () => shop.control.memory.delete(["entities", "shop", "item", '["2"]']);
  let updates = 0;
  const losings = {
    async beforeItLocks() {
      await evictSecond();
      shop.control.beforeUpdate = () => updates++;
    },
    whileItLocks: () => shop.control.beforeUpdate = evictSecond,
  };
  for (const lose of Object.values(losings)) {
    await transaction(async () => {
      await shop.item(1);
      await assertFault(() => elsewhere(() => shop.item(2).then(() => shop.add(1, 1)).then(lose)), "conflict");
    }, { readOnly: true });
  }
  assertEquals([await shop.stock(1), updates], [10, 0]);
});

const entriesOf = ({ control }) => Array.fromAsync(control.memory.list([]));

/** Commits, but never unlocks: to the store, that is a process which died in between. */
async function addAndDie(shop, id) {
  shop.control.updatesLeft = 1;
  await elsewhere(() => shop.add(id, 1));
  shop.control.updatesLeft = Infinity;
}

async function letTimePass(shop, ms) {
  for (const { key, value } of await entriesOf(shop)) {
    const locks = Object.fromEntries(Object.entries(value.locks).map(([owner, until]) => [owner, until - ms]));
    await shop.control.memory.set(key, { ...value, locks });
  }
}

Deno.test("an entry that a dead commit left locked is passed by for two minutes, and then cached again", async () => {
  await using shop = await openShop("read-write");
  const queriesOfTwoReads = () =>
    shop.queriesOf(async () => assertEquals([await shop.stock(1), await shop.stock(1)], [11, 11]));
  await shop.stock(1);
  await addAndDie(shop, 1);
  await letTimePass(shop, 60_000);
  assertEquals(await queriesOfTwoReads(), 2);
  await letTimePass(shop, 60_000);
  assertEquals(await queriesOfTwoReads(), 1);
});

Deno.test("a dead commit is a conflict for a transaction that read before it, even once its lock has run out", async () => {
  await using shop = await openShop("transactional");
  await shop.stock(1);
  const overtaken = async () => {
    const item = await shop.item(1);
    await addAndDie(shop, 1);
    await assertFault(() => shop.stock(1), "conflict");
    await letTimePass(shop, 120_000);
    return item.stock;
  };
  await assertFault(() => transaction(overtaken, { readOnly: true }), "conflict");
  assertEquals(await shop.stock(1), 11);
});

for (const strategy of ["read-write", "transactional"]) {
  Deno.test(`entries in a newer format are refused and left alone (${strategy})`, async () => {
    await using shop = await openShop(strategy);
    await shop.stock(1);
    for (const { key } of await entriesOf(shop)) await shop.control.memory.set(key, { format: 2 });
    const before = await entriesOf(shop);

    await assertFault(() => transaction(() => shop.add(1, 1)), "newer-format", "version 2");
    const cache = { store: shop.control.memory, name: "shop", entities: [[Item, strategy]] };
    await assertFault(() => openDatabase(":memory:", { entities: [Shop, Item], cache }), "newer-format");
    assertEquals(await entriesOf(shop), before);
    assertEquals((await transaction(() => shop.database.session.findAll(Item))).map(({ stock }) => stock), [10, 10]);
  });
}

Deno.test("an entity whose lookups join other tables is refused by name", async () => {
  const Eager = defineEntity({
    name: "Eager",
    properties: { id: p.integer().primary(), shop: () => p.manyToOne(Shop).eager() },
  });
  const cache = { store: memoryStore(), name: "shop", entities: [[Eager, "read-write"]] };
  await assertFault(() => openDatabase(":memory:", { entities: [Shop, Eager], cache }), "unsupported", "shop is eager");
});
