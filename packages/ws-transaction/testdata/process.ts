/** A coordinator, a bank or a saga's worker as a program of its own. It prints its URL, and runs until it is killed. */
import { listen } from "@castile/http/deno";
import { createApp } from "@castile/kernel";
import { defineService, xs } from "@castile/soap/code-first";
import { openStore } from "@castile/store";
import { saga } from "../compensation/mod.ts";
import { coordinator, flowTransaction, participant } from "../mod.ts";

export const Bank = defineService({
  name: "Bank",
  namespace: "urn:bank",
  operations: { transfer: { input: { lifetimeMs: xs.int() }, output: {} }, credit: { input: { amount: xs.int() }, output: {} } },
});

async function bank(station, relay, databaseUrl) {
  const { Account } = await import("../../persistence-tx/testdata/bank.ts");
  const { openDatabase } = await import("@castile/persistence-tx/entities");
  const database = await openDatabase(databaseUrl, { entities: [Account], migrations: [], waitMs: 60_000 });
  const here = participant({ ...station, databases: [database] });
  const south = Bank.client({ endpoint: `${relay}/south/bank`, plugins: [flowTransaction()] });
  const add = async (amount) => {
    (await database.session.findOneOrFail(Account, 1)).balance += amount;
    return {};
  };
  const transfer = ({ lifetimeMs }) =>
    here.atomically(async () => {
      await add(-10);
      return await south.credit({ amount: 10 });
    }, { coordinator: `${relay}/hub/tx`, lifetimeMs });
  return [here, Bank.serve({ transfer, credit: ({ amount }) => add(amount) }, { path: "/bank" })];
}

function trip(store, relay) {
  const ask = (path) => async () => {
    if (await (await fetch(`${relay}/${path}`)).text() !== "ok") throw new Error("Refused");
  };
  const steps = ["seat", "room", "card"].map((name) => ({ name, run: ask(`do/${name}`), compensate: ask(`undo/${name}`) }));
  return saga({ name: "trip", store, steps, leaseMs: 300 });
}

if (import.meta.main) {
  const [name, folder, relay, argument] = Deno.args;
  const store = await openStore(`${folder}/${name}.db`);
  const station = { url: `${relay}/${name}/tx`, path: "/tx", store, allow: [relay], resendMs: 100 };
  const plugins = name === "hub" ? [coordinator(station)] : name === "trip" ? [trip(store, relay)] : await bank(station, relay, argument);
  const app = await createApp(plugins, { onError() {} });
  console.log((await listen(app, { address: "127.0.0.1:0" })).url);
  if (name === "trip" && argument) await plugins[0].run({}).catch(() => {});
}
