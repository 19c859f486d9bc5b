import { assertEquals } from "@std/assert";
import { openStore } from "@castile/store";
import { startPostgres } from "#dev/postgres.ts";
import { lacks } from "#dev/programs.ts";
import { startRedis } from "#dev/redis.ts";
import { transaction } from "../../mod.ts";
import { Account } from "../../testdata/bank.ts";
import { noPostgres } from "../../testdata/databases.ts";
import { openDatabase } from "../mod.ts";

Deno.test({
  name: "two programs that share a transactional cache on Redis lose no update, with no locks and no versions",
  ignore: noPostgres || lacks("redis-server"),
  sanitizeOps: false,
  sanitizeResources: false,
}, async () => {
  await using stack = new AsyncDisposableStack();
  const postgres = stack.use(await startPostgres({ fsync: "off" }));
  const redis = stack.use(await startRedis());
  const openProgram = async () => {
    const cache = {
      store: stack.use(await openStore(redis.url)),
      name: "bank",
      entities: [[Account, "transactional"]],
    };
    return stack.use(await openDatabase(postgres.url, { entities: [Account], cache, waitMs: 30_000 }));
  };
  const programs = [await openProgram(), await openProgram()];
  await transaction(() => [1, 2].map((id) => programs[0].session.create(Account, { id, balance: 100 })));

  const both = ({ session }) => Promise.all([1, 2].map((id) => session.findOne(Account, id)));
  const totals = await Promise.all(Array.from({ length: 40 }, (_, n) =>
    transaction(async () => {
      const [from, to] = await both(programs[n % 2]);
      if (n % 4 < 2) [from.balance, to.balance] = [from.balance - 1, to.balance + 1];
      return from.balance + to.balance;
    }, { attempts: 501 })));

  assertEquals(new Set(totals), new Set([200]));
  for (const program of programs) {
    assertEquals((await transaction(() => both(program))).map(({ balance }) => balance), [80, 120]);
  }
});
