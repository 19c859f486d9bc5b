import { assertEquals, assertNotEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { defineEntity, p } from "@mikro-orm/sql";
import fc from "fast-check";
import { transaction } from "../mod.ts";
import { Account } from "../testdata/bank.ts";
import { databaseTests } from "../testdata/databases.ts";
import { assertFault, elsewhere, never } from "../testdata/support.ts";
import { openDatabase } from "./mod.ts";

const Note = defineEntity({
  name: "Note",
  properties: {
    id: p.bigint().primary(),
    text: p.text(),
    bytes: p.uint8array().nullable(),
    at: p.datetime().nullable(),
  },
});
const { onBoth, onPostgres, onSqlite } = databaseTests({ entities: [Account, Note] });

const open = (database, id, balance = 10) => database.session.insert(Account, { id, balance });
const ids = (database) => transaction(async () => (await database.session.findAll(Account)).map(({ id }) => id).sort());

/** Whether each phenomenon of PostgreSQL's manual happens at an isolation level. */
async function phenomena(database, isolation) {
  const sql = (text) => database.session.execute(text);
  const total = async (where = "true") =>
    Number((await sql(`select sum(balance) as n from account where ${where}`))[0].n);
  const changesBetween = (read, change) =>
    transaction(async () => {
      const first = await read();
      await elsewhere(() => sql(change));
      return await read() !== first;
    }, { isolation, readOnly: true });

  await transaction(() => sql("delete from account; insert into account values (1, 10), (2, 10)"));
  const dirtyRead = await transaction(async (writer) => {
    writer.setRollbackOnly();
    await sql("update account set balance = 0");
    return await elsewhere(() => total(), { isolation, readOnly: true }) === 0;
  });
  const nonrepeatableRead = await changesBetween(() => total("id = 1"), "update account set balance = 11 where id = 1");
  const phantomRead = await changesBetween(() => total("id > 1"), "insert into account values (3, 10)");

  // Each adds the other's class up into its own. In any serial order, the second sees what the first added.
  const sumInto = async (id, where, between = () => {}) => {
    const sum = await total(where);
    await between();
    await sql(`insert into account values (${id}, ${sum})`);
  };
  const rival = () => elsewhere(() => sumInto(5, "id % 2 = 0"), { isolation });
  const anomaly = await transaction(() => sumInto(4, "id % 2 = 1", rival), { isolation }).then(
    () => true,
    (fault) => fault.code,
  );
  return { dirtyRead, nonrepeatableRead, phantomRead, anomaly };
}

onPostgres("each isolation level lets through, and stops, what the manual says", async (database) => {
  const manual = {
    "read-uncommitted": { dirtyRead: false, nonrepeatableRead: true, phantomRead: true, anomaly: true },
    "read-committed": { dirtyRead: false, nonrepeatableRead: true, phantomRead: true, anomaly: true },
    "repeatable-read": { dirtyRead: false, nonrepeatableRead: false, phantomRead: false, anomaly: true },
    "serializable": { dirtyRead: false, nonrepeatableRead: false, phantomRead: false, anomaly: "conflict" },
  };
  for (const [isolation, expected] of Object.entries(manual)) {
    assertEquals(await phenomena(database, isolation), expected, isolation);
    const [level] = await transaction(() => database.session.execute("show transaction_isolation"), { isolation });
    assertEquals(level.transaction_isolation, isolation.replace("-", " "));
  }
});

onSqlite("every level is serializable, and a second writer inside the first fails at once", async (database) => {
  for (const isolation of ["read-uncommitted", "read-committed", "repeatable-read", "serializable"]) {
    const expected = { dirtyRead: false, nonrepeatableRead: false, phantomRead: false, anomaly: "unsupported" };
    assertEquals(await phenomena(database, isolation), expected);
  }
  const suspended = async () => {
    await open(database, 9);
    await transaction(() => open(database, 10), { propagation: "not-supported" });
  };
  await assertFault(() => transaction(suspended), "unsupported", "one transaction write at a time");
});

onBoth("each transaction has a session of its own, and code outside any has none", async (database) => {
  await transaction(async () => {
    const { session } = database;
    assertStrictEquals(await transaction(() => database.session), session);
    assertEquals(await elsewhere(() => database.session === session), false);
  });
  await assertFault(() => database.session, "no-session");
});

onBoth("with no transaction, a session writes as it goes and when it ends", async (database) => {
  const plain = (work) => transaction(work, { propagation: "supports" });
  await plain(() => database.session.create(Account, { id: 1, balance: 0 }));
  await assertFault(() => plain(() => open(database, 2).then(() => open(database, 2))), "duplicate");
  assertEquals(await ids(database), [1, 2]);
});

onBoth("read-only work cannot write by any route", async (database) => {
  await transaction(() => open(database, 1));
  const writes = [
    async () => (await database.session.findOne(Account, 1)).balance++,
    () => open(database, 2),
    () => database.session.execute("select 1; delete from account"),
  ];
  for (const write of writes) {
    await assertFault(() => transaction(write, { readOnly: true }), "read-only");
    await assertFault(() => transaction(() => transaction(write, { readOnly: true })), "read-only");
    await assertFault(() => transaction(write, { readOnly: true, propagation: "never" }), "read-only");
  }
  await transaction(async () => {
    database.session.create(Account, { id: 3, balance: 0 });
    assertEquals(await transaction(() => database.session.count(Account), { readOnly: true }), 2);
    await open(database, 4);
  });
  assertEquals(await ids(database), [1, 3, 4]);
});

onBoth("a failed statement rolls everything back even if it is caught, unless it was nested", async (database) => {
  const twice = (wrap) =>
    transaction(() => open(database, 1).then(() => wrap(() => open(database, 1)).catch(() => {})));
  await assertFault(() => twice((work) => work()), "rolled-back");
  assertEquals(await ids(database), []);
  await twice((work) => transaction(work, { propagation: "nested" }));
  assertEquals(await ids(database), [1]);
});

onBoth("savepoints nest, also where the database is first used inside them", async (database) => {
  const nested = (work) => transaction(work, { propagation: "nested" });
  await transaction(async () => {
    await nested(async (middle) => {
      await nested(() => database.session.create(Account, { id: 1, balance: 0 }));
      middle.setRollbackOnly();
    });
    await nested(async () => {
      await open(database, 2);
      await nested((inner) => open(database, 3).then(() => inner.setRollbackOnly()));
      await nested((idle) => idle.setRollbackOnly());
    });
  });
  assertEquals(await ids(database), [2]);
});

onBoth("a transaction that times out lets go of its locks", async (database) => {
  await assertFault(() => transaction(() => open(database, 1).then(never), { timeoutMs: 50 }), "transaction-timeout");
  await transaction(() => open(database, 1));
  assertEquals(await ids(database), [1]);
});

onBoth("closing the database inside a transaction that uses it fails, and does not hang", async (database) => {
  await transaction(async () => {
    await open(database, 1);
    await assertFault(() => database.close(), "transaction-busy");
    await assertFault(() => elsewhere(() => database.close()), "transaction-busy");
  });
  assertEquals(await ids(database), [1]);
});

onPostgres("a timeout stops a running statement", async (database) => {
  const slow = () => open(database, 1).then(() => database.session.execute("select pg_sleep(600)"));
  await assertFault(() => transaction(slow, { timeoutMs: 200 }), "transaction-timeout");
  await transaction(() => open(database, 1));
});

onBoth("waiting for a lock ends with an error that says so", async (database) => {
  const [locked, finished] = [Promise.withResolvers(), Promise.withResolvers()];
  const holder = transaction(() => open(database, 1).then(locked.resolve, locked.reject).then(() => finished.promise));
  await locked.promise;
  await assertFault(() => transaction(() => open(database, 1)), "database-busy", "waitMs");
  finished.resolve();
  await holder;
  await transaction(() => open(database, 2));
}, { waitMs: 2000 });

onPostgres("an exhausted pool fails and does not hang", async (database) => {
  const inside = () => open(database, 1).then(() => elsewhere(() => open(database, 2)));
  await assertFault(() => transaction(inside), "unsupported", "poolSize");
  const [taken, finished] = [Promise.withResolvers(), Promise.withResolvers()];
  const holder = transaction(() => open(database, 1).then(taken.resolve).then(() => finished.promise));
  await taken.promise;
  await assertFault(() => ids(database), "database-busy", "All 1 connections");
  finished.resolve();
  await holder;
  assertEquals(await ids(database), [1]);
}, { poolSize: 1, waitMs: 2000 });

onPostgres("a deadlock is a conflict, and a retry resolves it", async (database) => {
  await transaction(() => Promise.all([open(database, 1), open(database, 2)]));
  const holding = [Promise.withResolvers(), Promise.withResolvers()];
  const bump = (id) => database.session.execute("update account set balance = balance + 1 where id = ?", [id]);
  let attempts = 0;
  await Promise.all([0, 1].map((me) =>
    transaction(async () => {
      attempts++;
      await bump(1 + me);
      holding[me].resolve();
      await holding[1 - me].promise;
      await bump(2 - me);
    }, { attempts: 6 })
  ));
  assertNotEquals(attempts, 2);
  assertEquals(await transaction(() => database.session.count(Account, { balance: 12 })), 2);
});

onBoth("the ORM's own transactions are refused", async (database) => {
  const attempts = [
    (session) => session.transactional(() => {}),
    (session) => session.commit(),
    (session) => session.execute("COMMIT"),
    (session) => session.execute("select 1; commit"),
    (session) => session.getKysely().transaction().execute(() => {}),
  ];
  for (const attempt of attempts) {
    await assertFault(() => transaction(() => open(database, 1).then(() => attempt(database.session))), "unsupported");
  }
  assertEquals(await ids(database), []);
});

onBoth("values come back as they went in, or are refused", async (database) => {
  const piece = fc.constantFrom(
    "'",
    '"',
    "\\",
    "?",
    "??",
    "$1",
    ";",
    "--",
    "/*",
    "\n",
    "é",
    "😀",
    "; commit",
    " ",
    "`",
  );
  let id = 2n ** 60n;
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: piece }), fc.uint8Array(), async (text, bytes) => {
      const note = { id: ++id, text, bytes, at: new Date(1_700_000_000_123) };
      await transaction(() => database.session.create(Note, note));
      const readBack = () => transaction(() => database.session.findOne(Note, { id, text }), { readOnly: true });
      assertEquals({ ...await transaction(readBack) }, note);
    }),
    { seed: 5, numRuns: 40 },
  );
  for (const text of ["a\0b", "\ud800"]) {
    await assertFault(() => transaction(() => database.session.create(Note, { id: 1n, text })), "bad-text");
  }
});

onPostgres("a wrong password or database is named", async (_, { location }) => {
  const openAt = (url) => () => openDatabase(url, { entities: [Account] });
  await assertFault(openAt(location.replace("@", "x@")), "database-unavailable", "password authentication failed");
  await assertFault(openAt(`${location}x`), "database-unavailable", "does not exist");
});

Deno.test("an option that would have no effect is refused", async () => {
  const cases = [[{ migration: [] }, "migration"], [{ orm: { pool: {} } }, "pool"], [{ cache: { ttl: 5 } }, "ttl"]];
  for (const [options, name] of cases) {
    await assertFault(() => openDatabase(":memory:", { entities: [Account], ...options }), "bad-option", `"${name}"`);
  }
});

Deno.test("a location that cannot be used is named, without its password", async () => {
  const entities = [Account];
  await assertFault(() => openDatabase(undefined, { entities }), "bad-option", "nothing");
  await assertFault(() => openDatabase("mysql://127.0.0.1/db", { entities }), "bad-option", "mysql");
  await assertFault(
    () => openDatabase(`${import.meta.filename}/db`, { entities }),
    "database-unavailable",
    "Cannot open",
  );
  const error = await assertRejects(() => openDatabase("postgres://me:secret@127.0.0.1:port/db", { entities }));
  assertEquals([error.code, Deno.inspect(error).includes("secret")], ["bad-option", false]);
});
