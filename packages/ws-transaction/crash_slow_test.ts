/** Real processes, killed by the relay that all of their messages pass through. */
import { assert, assertEquals } from "@std/assert";
import { fileURLToPath } from "node:url";
import { lacksPostgres, startPostgres } from "#dev/postgres.ts";
import { transaction } from "@castile/persistence-tx";
import { openDatabase } from "@castile/persistence-tx/entities";
import { openStore } from "@castile/store";
import { Account } from "../persistence-tx/testdata/bank.ts";
import { tempFolder } from "../persistence-tx/testdata/support.ts";
import { Bank } from "./testdata/process.ts";
import { until } from "./testdata/support.ts";

const PROGRAM = fileURLToPath(import.meta.resolve("./testdata/process.ts"));
const LOOPBACK = { hostname: "127.0.0.1", port: 0, onListen() {} };
const pause = () => new Promise((resolve) => setTimeout(resolve, 20));

async function start(...args) {
  const child = new Deno.Command(Deno.execPath(), { args: ["run", "-A", PROGRAM, ...args], stdout: "piped" }).spawn();
  const output = child.stdout.getReader();
  const url = new TextDecoder().decode((await output.read()).value).trim();
  assert(url.startsWith("http"), `${args[0]} did not start`);
  let killing;
  const kill = () => killing ??= (child.kill("SIGKILL"), child.status.then(() => output.cancel()));
  return { url, kill, [Symbol.asyncDispose]: kill };
}

async function countIn(path, prefix) {
  await using store = await openStore(path);
  return (await Array.fromAsync(store.list(prefix))).length;
}

/** Who is killed, as which message is on its way (which is lost too), and what must become of the transfer. */
const CRASHES = [
  ["hub", "Register north>hub", "aborts"],
  ["hub", "Register south>hub", "aborts"],
  ["hub", "Commit north>hub", "aborts"],
  ["hub", "Prepare hub>south", "aborts"],
  ["hub", "Prepared south>hub", "aborts"],
  ["hub", "Commit hub>north", "commits"],
  ["hub", "Commit hub>south", "commits"],
  ["hub", "Committed south>hub", "commits"],
  ["south", "Register south>hub", "aborts"],
  ["south", "Prepare hub>south", "aborts"],
  ["south", "Prepared south>hub", "commits"],
  ["south", "Commit hub>south", "commits"],
  ["south", "Committed south>hub", "commits"],
  ["north", "Commit north>hub", "aborts"],
  ["north", "Prepared north>hub", "commits"],
  ["north", "Commit hub>north", "commits"],
];

Deno.test(
  { name: "a transfer between two banks on PostgreSQL", ignore: lacksPostgres(), sanitizeOps: false },
  async ({ step }) => {
    await using folder = await tempFolder();
    await using postgres = await startPostgres({ fsync: "off" });
    const urls = { north: await postgres.createDatabase(), south: await postgres.createDatabase() };
    await using north = await openDatabase(urls.north, { entities: [Account] });
    await using south = await openDatabase(urls.south, { entities: [Account] });
    const sql = (database, text) => transaction(() => database.session.execute(text), { propagation: "requires-new" });
    for (const database of [north, south]) await sql(database, "insert into account values (1, 1000)");

    const processes = {};
    /** Who was given each of the coordinator's tokens, since a terminal message does not say whom it is from. */
    const holders = new Map();
    let onMessage = () => {};
    /** A late repeat of an earlier transfer's message must kill nobody. */
    let currentId;
    await using relay = Deno.serve(LOOPBACK, async (request) => {
      try {
        const [, to, path] = new URL(request.url).pathname.split("/");
        const body = await request.text();
        const name = /Body><\w+:(\w+)/.exec(body)[1];
        const tokenIn = (text) => /Token[^>]*>([^<]+)/.exec(text)?.[1];
        const from = to !== "hub" ? "hub" : /\/(north|south)\/tx/.exec(body)?.[1] ?? holders.get(tokenIn(body));
        if (currentId && body.includes(currentId) && await onMessage(`${name} ${from}>${to}`)) throw new Error("Lost");
        const response = await fetch(`${processes[to].url}/${path}`, {
          method: "POST",
          headers: request.headers,
          body,
        });
        const answer = await response.text();
        if (name === "CreateCoordinationContext") currentId = tokenIn(answer).split(".")[1];
        if (name === "Register") holders.set(tokenIn(answer), from);
        return new Response(answer, response);
      } catch {
        return new Response(null, { status: 502 });
      }
    });
    const relayUrl = `http://127.0.0.1:${relay.addr.port}`;
    const revive = async (name) => processes[name] = await start(name, folder.path, relayUrl, urls[name] ?? "");
    await using cleanup = new AsyncDisposableStack();
    cleanup.defer(() => Promise.all(Object.values(processes).map(({ kill }) => kill())));
    await Promise.all(["hub", "north", "south"].map(revive));

    async function transfer(lifetimeMs) {
      const client = Bank.client({ endpoint: `${processes.north.url}/bank` });
      return await client.transfer({ lifetimeMs }).then(() => "commits", () => "fails").finally(client.$close);
    }
    const count = async (from) => Number((await sql(south, `select count(*) from ${from}`))[0].count);
    let moved = 0;
    async function assertSettled() {
      const isBusy = async () =>
        await count("pg_prepared_xacts") + await count("pg_stat_activity where state = 'idle in transaction'") > 0;
      await until(async () => !await isBusy(), pause);
      for (const name of Object.keys(processes)) {
        await until(
          async () =>
            await countIn(`${folder.path}/${name}.db`, ["ws-transaction", `${relayUrl}/${name}/tx`, "item"]) === 0,
          pause,
        );
      }
      const balances = await Promise.all(
        [north, south].map(async (one) => (await sql(one, "select balance from account"))[0].balance),
      );
      assertEquals([balances, await count("pg_prepared_xacts")], [[1000 - moved, 1000 + moved], 0]);
    }

    await step("commits when nobody is killed", async () => {
      assertEquals(await transfer(60_000), "commits");
      moved += 10;
      await assertSettled();
    });

    for (const [victim, message, outcome] of CRASHES) {
      await step(`${outcome} when ${victim} is killed at ${message}`, async () => {
        let revived;
        currentId = undefined;
        onMessage = async (seen) => {
          if (seen !== message) return false;
          // Any repeat of the message is lost too, until its victim is dead.
          const killed = processes[victim].kill();
          revived ??= killed.then(() => (onMessage = () => {}, revive(victim)));
          return await killed.then(() => true);
        };
        // Some aborts come only with the expiry. On a busy machine that may precede the message, so it grows.
        for (let lifetimeMs = outcome === "commits" ? 60_000 : 500; !revived; lifetimeMs *= 2) {
          const told = await transfer(lifetimeMs);
          if (outcome === "commits") await until(() => revived, pause);
          if (revived && victim !== "north") assertEquals(told, outcome === "commits" ? "commits" : "fails");
        }
        await revived;
        if (outcome === "commits") moved += 10;
        await assertSettled();
      });
    }

    await step(
      "aborts when south is killed inside PREPARE TRANSACTION, which ends only after the restart",
      async () => {
        await sql(
          south,
          "create function hold() returns trigger language plpgsql as 'begin perform pg_advisory_xact_lock(7); return null; end'",
        );
        await sql(
          south,
          "create constraint trigger hold after update on account initially deferred for each row execute function hold()",
        );
        await transaction(async () => {
          await south.session.execute("select pg_advisory_xact_lock(7)");
          const told = transfer(60_000);
          await until(async () => await count("pg_locks where not granted") > 0, pause);
          await processes.south.kill();
          await revive("south");
          assertEquals(await told, "fails");
        }, { timeoutMs: Infinity });
        await until(
          async () => await count("pg_stat_activity where query like 'prepare%' and state = 'active'") === 0,
          pause,
        );
        await assertSettled();
      },
    );
  },
);

Deno.test("a saga whose process is killed in a step, or in a compensation, is undone by the next", async () => {
  await using folder = await tempFolder();
  for (
    const [fatal, expected] of [
      ["do/seat", "do/seat undo/seat"],
      ["do/card", "do/seat do/room do/card undo/card undo/room undo/seat"],
      ["undo/room", "do/seat do/room do/card undo/card undo/room undo/room undo/seat"],
    ]
  ) {
    const events = [];
    const reached = Promise.withResolvers();
    let isDead = false;
    await using relay = Deno.serve(LOOPBACK, async (request) => {
      const event = new URL(request.url).pathname.slice(1);
      events.push(event);
      if (event === fatal && !isDead) {
        isDead = true;
        reached.resolve(await (await first).kill());
      }
      return new Response(event === "do/card" ? "declined" : "ok");
    });
    const relayUrl = `http://127.0.0.1:${relay.addr.port}`;
    const first = start("trip", folder.path, relayUrl, "run");
    await reached.promise;
    await using _second = await start("trip", folder.path, relayUrl);
    await until(async () => await countIn(`${folder.path}/trip.db`, ["saga", "trip", "open"]) === 0, pause);
    assertEquals(events.join(" "), expected);
  }
});
