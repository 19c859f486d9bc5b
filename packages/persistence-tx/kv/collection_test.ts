import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { transaction } from "../mod.ts";
import { assertFault, elsewhere, tempFolder } from "../testdata/support.ts";
import { openKvDatabase } from "./mod.ts";

const USERS = {
  id: (user) => user.id,
  unique: { email: (user) => user.email },
  indexes: { team: (user) => user.team },
};
const ines = { id: "ines", email: "ines@example.com", team: "red", joined: new Date(0) };
const raul = { id: "raul", email: "raul@example.com", team: "red" };

function test(name, body) {
  Deno.test(name, async () => {
    await using database = await openKvDatabase(":memory:");
    await body(await database.collection("users", USERS), database);
  });
}

test("a transaction reads its own writes, which nobody else sees before the commit", async (users) => {
  await users.insert(raul);
  await transaction(async () => {
    await users.insert(ines);
    await users.delete("raul");
    assertEquals(await users.get("ines"), ines);
    assertEquals(await users.findOne("email", ines.email), ines);
    assertEquals(await users.find("team", "red"), [ines]);
    assertEquals(await elsewhere(() => users.list()), [raul]);
  });
  assertEquals(await users.list(), [ines]);
});

test("changing an item that was put or got changes nothing", async (users) => {
  await transaction(async () => {
    const mine = { ...raul };
    await users.put(mine);
    mine.team = "blue";
    (await users.get("raul")).team = "green";
  });
  assertEquals(await users.get("raul"), raul);
});

test("an item comes back as it went in, or is refused with the place of what would be lost", async (users) => {
  const kept = {
    ...JSON.parse('{"__proto__": {"a": 1}}'),
    id: 1,
    photo: new Uint8Array(200_000).fill(7).subarray(5, 9),
    rest: [new Map([[1n, new Set([/a/g])]]), new Float64Array([0.5]), new Date(5), null, undefined],
  };
  kept.self = kept;
  await users.put(kept);
  assertEquals(await users.get(1), kept);

  class Money {
    #cents = 5;
    cents = () => this.#cents;
  }
  for (const lost of [new URL("http://127.0.0.1/"), new Headers({ a: "b" }), new Money()]) {
    const place = `item.links.0 is an instance of ${lost.constructor.name}`;
    await assertFault(() => users.put({ id: 2, links: [lost] }), "bad-item", place);
  }
  await assertFault(() => users.put({ id: 2, byName: new Map([["a", new Money()]]) }), "bad-item", "item.byName");
});

test("a unique value goes to one of many who want it at once, and is free again after a change", async (users) => {
  const race = () => Promise.allSettled([1, 2, 3, 4, 5].map((id) => users.insert({ id, email: "a@example.com" })));
  for (const results of [() => race(), () => transaction(race)]) {
    assertEquals((await results()).map(({ reason }) => reason?.code).sort(), [
      ...Array(4).fill("duplicate"),
      undefined,
    ]);
    const [winner] = await users.list();
    await users.put({ ...winner, email: "b@example.com" });
    assertEquals(await users.findOne("email", "a@example.com"), undefined);
    await users.delete(winner.id);
  }
});

test("a commit fails if anything that was read has changed, or has appeared", async (users) => {
  const reads = [
    () => users.get("ines"),
    () => users.list(),
    () => users.find("team", "red"),
    () => users.findOne("email", ines.email),
  ];
  for (const read of reads) {
    const work = async () => {
      await read();
      await elsewhere(() => users.insert(ines));
      await users.put({ id: "report" });
    };
    await assertFault(() => transaction(work), "conflict");
    assertEquals(await users.list(), [ines]);
    await users.delete("ines");
  }
});

test("work that fails or gives up over a state that never was is run again", async (users) => {
  const refusals = [() => Promise.reject(new Error("The teams differ")), (current) => current.setRollbackOnly()];
  for (const refuse of refusals) {
    const moveBoth = (team) => elsewhere(() => Promise.all([ines, raul].map((user) => users.put({ ...user, team }))));
    await moveBoth("red");
    const team = await transaction(async (current) => {
      const first = await users.get("ines");
      if (first.team === "red") await moveBoth("blue");
      return first.team === (await users.get("raul")).team ? first.team : refuse(current);
    }, { attempts: 2 });
    assertEquals(team, "blue");
  }
});

test("writers of different items do not conflict", async (users) => {
  await transaction(async () => {
    await users.find("team", "blue");
    await users.insert(raul);
    await elsewhere(() => users.insert(ines));
  });
  assertEquals(await users.find("team", "red"), [ines, raul]);
});

test("read committed sees later commits, and checks only what it writes", async (users) => {
  await transaction(async () => {
    assertEquals(await users.get("ines"), undefined);
    await elsewhere(() => users.insert(ines));
    assertEquals(await users.get("ines"), ines);
    await users.put(raul);
  }, { isolation: "read-committed" });
  assertEquals(await users.list(), [ines, raul]);
});

test("a transaction with more reads than Deno KV can check commits, and still notices a change", async (users) => {
  const fill = (from) => Promise.all(Array.from({ length: 150 }, (_, n) => users.insert({ id: from + n })));
  await transaction(() => fill(0));
  await assertFault(() => transaction(() => fill(200).then(() => elsewhere(() => users.put({ id: 349 })))), "conflict");
  assertEquals((await users.list()).length, 151);
});

test("what is past Deno KV's limits is refused, and nothing of it is stored", async (users) => {
  const insertAll = (count, rest) =>
    transaction(() => Promise.all(Array.from({ length: count }, (_, id) => users.insert({ id, ...rest }))));
  await assertFault(() => insertAll(1000), "transaction-too-large", "1000 keys");
  await assertFault(() => insertAll(1, { photo: "x".repeat(70_000) }), "transaction-too-large", "65536");
  await assertFault(() => insertAll(20, { photo: "x".repeat(60_000) }), "transaction-too-large");
  for (const id of ["x".repeat(801), "\ud800", NaN, undefined]) await assertFault(() => users.put({ id }), "bad-key");
  await assertFault(() => users.put({ id: 1, greet() {} }), "bad-item");
  await assertFault(() => users.find("teem", "red"), "bad-option", "email, team");
  assertEquals(await users.list(), []);
});

test("read-only work cannot write, with a transaction of its own, another's or none", async (users) => {
  const write = (propagation) => transaction(() => users.put(ines), { readOnly: true, propagation });
  for (const run of [() => write("required"), () => transaction(() => write("required")), () => write("never")]) {
    await assertFault(run, "read-only");
  }
});

test("a nested transaction undoes its own writes only", async (users) => {
  await transaction(async () => {
    await users.insert(ines);
    const failing = async () => {
      await users.delete("ines");
      await users.insert(raul);
      await users.insert(raul);
    };
    await assertFault(() => transaction(failing, { propagation: "nested" }), "duplicate");
  });
  assertEquals(await users.find("team", "red"), [ines]);
});

test("a new index is built from the items, and the old definition then stops working", async (users, database) => {
  await transaction(() =>
    Promise.all(Array.from({ length: 70 }, (_, id) => users.put({ id, team: "red", age: id % 2 })))
  );
  const clashing = () => database.collection("users", { ...USERS, unique: { age: (user) => user.age } });
  await assertFault(clashing, "duplicate", "0 and 2");
  await users.delete(1);

  const reopen = () => database.collection("users", { ...USERS, indexes: { age: (user) => user.age } });
  const [byAge] = await Promise.all([reopen(), reopen()]);
  assertEquals((await byAge.find("age", 1)).length, 34);
  await assertFault(() => users.put(ines), "stale-definition");
  await byAge.put({ id: 0, team: "blue" });
  assertEquals((await (await database.collection("users", USERS)).find("team", "red")).length, 68);
});

Deno.test("a collection in a newer format is refused and left alone", async () => {
  await using folder = await tempFolder();
  using kv = await Deno.openKv(`${folder.path}/kv.db`);
  await kv.set(["castile-tx", "users", "about"], { format: 2 });
  await using database = await openKvDatabase(`${folder.path}/kv.db`);
  await assertFault(() => database.collection("users", USERS), "newer-format");
  assertEquals((await Array.fromAsync(kv.list({ prefix: [] }))).map(({ value }) => value), [{ format: 2 }]);
});

test("a collection whose version was raised keeps its items, and refuses older code", async (users, database) => {
  await users.insert(ines);
  const newer = await database.collection("users", { ...USERS, version: 2, indexes: { id: (user) => user.id } });
  await assertFault(() => users.put(raul), "stale-definition");
  await assertFault(() => database.collection("users", USERS), "newer-format", "version 2");
  assertEquals(await newer.find("id", "ines"), [ines]);
});

Deno.test("a collection that was stored in format 1 opens", async () => {
  await using folder = await tempFolder();
  using kv = await Deno.openKv(`${folder.path}/kv.db`);
  const entries = [
    [["about"], { format: 1, version: 1, indexes: ["index:team", "unique:email"] }],
    [["item", "raul"], raul],
    [["unique", "email", raul.email], "raul"],
    [["index", "team", "red", "raul"], "raul"],
  ];
  for (const [key, value] of entries) await kv.set(["castile-tx", "users", ...key], value);
  await using database = await openKvDatabase(`${folder.path}/kv.db`);
  const users = await database.collection("users", USERS);
  assertEquals([await users.findOne("email", raul.email), await users.find("team", "red")], [raul, [raul]]);
});

test("an option that would have no effect is refused", async (users, database) => {
  await assertFault(() => database.collection("users", { id: USERS.id, uniques: {} }), "bad-option", '"uniques"');
  await assertFault(() => database.collection("users", { ...USERS, version: "2" }), "bad-option", "version");
  await assertFault(() => users.list({ offset: 20 }), "bad-option", '"offset"');
});

Deno.test("a location that cannot be used is named", async () => {
  for (const nothing of ["", undefined]) await assertFault(() => openKvDatabase(nothing), "bad-option", "nothing");
  await assertFault(() => openKvDatabase("postgres://127.0.0.1/db"), "bad-option", "postgres URL");
  await assertFault(() => openKvDatabase(`${import.meta.filename}/a/kv.db`), "database-unavailable", "/a/kv.db");
});

Deno.test("pages inside a transaction are those that Deno KV gives after its commit", async () => {
  const id = fc.constantFrom("", "a", "ab", "a\0", "\uffff", "😀", "😁", "1", -1, 0, 1, 2.5, 10);
  const step = fc.record({ id, team: fc.constantFrom("red", 1, "1", undefined), deletes: fc.boolean() });
  const page = fc.record({ after: id, limit: fc.integer({ min: 1, max: 4 }) }, { requiredKeys: [] });
  const steps = fc.array(step, { maxLength: 15, size: "max" });
  await fc.assert(
    fc.asyncProperty(steps, steps, page, async (before, during, page) => {
      await using database = await openKvDatabase(":memory:");
      const users = await database.collection("users", USERS);
      const model = new Map();
      const apply = async (steps) => {
        for (const { id, team, deletes } of steps) {
          if (deletes) assertEquals(await users.delete(id), model.delete(id));
          else await users.put(model.set(id, { id, team }).get(id));
        }
      };
      const pages = () => Promise.all([users.list(page), users.find("team", "red", page), users.find("team", 1, page)]);
      await transaction(() => apply(before));
      const inside = await transaction(() => apply(during).then(pages));

      using kv = await Deno.openKv(":memory:");
      for (const [id, user] of model) if (id !== page.after) await kv.set(["u", id], user);
      const selector = page.after === undefined ? { prefix: ["u"] } : { prefix: ["u"], start: ["u", page.after] };
      const all = (await Array.fromAsync(kv.list(selector))).map(({ value }) => value);
      const expected = [all, all.filter(({ team }) => team === "red"), all.filter(({ team }) => team === 1)];
      assertEquals(inside, expected.map((items) => items.slice(0, page.limit)));
      assertEquals(await pages(), inside);
    }),
    { seed: 5, numRuns: 50 },
  );
});
