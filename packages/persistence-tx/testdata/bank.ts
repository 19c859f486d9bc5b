/** The same small bank on each resource. Run by itself, it transfers and prints each transfer that was committed. */
import { defineEntity, p } from "@mikro-orm/sql";
import { openDatabase } from "../entities/mod.ts";
import { openKvDatabase } from "../kv/mod.ts";
import { transaction } from "../mod.ts";

export const ACCOUNTS = [1, 2, 3, 4];
export const OPENING_BALANCE = 1000;

export const Account = defineEntity({
  name: "Account",
  properties: { id: p.integer().primary(), balance: p.integer() },
});
const Transfer = defineEntity({
  name: "Transfer",
  properties: { id: p.string().primary(), from: p.integer(), to: p.integer(), amount: p.integer() },
});

async function kvBank(location) {
  const database = await openKvDatabase(location);
  const accounts = await database.collection("accounts", { id: (account) => account.id });
  const transfers = await database.collection("transfers", { id: (one) => one.id, indexes: { from: (one) => one.from } });
  return {
    database,
    open: (id) => accounts.insert({ id, balance: OPENING_BALANCE }),
    async add(id, amount) {
      await accounts.put({ id, balance: (await accounts.get(id)).balance + amount });
    },
    record: (transfer) => transfers.insert(transfer),
    accounts: () => accounts.list(),
    transfers: async () => (await Promise.all(ACCOUNTS.map((id) => transfers.find("from", id)))).flat(),
  };
}

async function sqlBank(location) {
  const database = await openDatabase(location, { entities: [Account, Transfer], waitMs: 30_000 });
  return {
    database,
    open: (id) => database.session.create(Account, { id, balance: OPENING_BALANCE }),
    async add(id, amount) {
      (await database.session.findOneOrFail(Account, id)).balance += amount;
      await database.session.flush();
    },
    record: (transfer) => database.session.create(Transfer, transfer),
    accounts: () => database.session.findAll(Account, { orderBy: { id: "asc" } }),
    transfers: () => database.session.findAll(Transfer),
  };
}

export async function openBank(kind, location) {
  const bank = await (kind === "Deno KV" ? kvBank : sqlBank)(location);
  const serializable = (work) => transaction(work, { isolation: "serializable", attempts: 501 });
  return {
    ...bank,
    openAccounts: () => transaction(() => Promise.all(ACCOUNTS.map(bank.open))),
    transfer(id, n) {
      const [from, to, amount] = [ACCOUNTS[n % 4], ACCOUNTS[(n + 1 + n % 3) % 4], 1 + n % 7];
      return serializable(async () => {
        await bank.add(from, -amount);
        await bank.add(to, amount);
        await bank.record({ id, from, to, amount });
      });
    },
    /** The balances, those that the recorded transfers lead to, and the transfers' ids. */
    audit: () =>
      serializable(async () => {
        const transfers = await bank.transfers();
        const net = (id) => transfers.reduce((sum, t) => sum + (t.to === id ? t.amount : t.from === id ? -t.amount : 0), 0);
        return {
          balances: (await bank.accounts()).map((account) => account.balance),
          expected: ACCOUNTS.map((id) => OPENING_BALANCE + net(id)),
          ids: new Set(transfers.map((transfer) => transfer.id)),
        };
      }),
    [Symbol.asyncDispose]: () => bank.database[Symbol.asyncDispose](),
  };
}

if (import.meta.main) {
  const [kind, location, name] = Deno.args;
  const bank = await openBank(kind, location);
  let next = 0;
  await Promise.all([1, 2, 3].map(async () => {
    while (true) {
      const n = next++;
      await bank.transfer(`${name}-${n}`, n);
      console.log(`${name}-${n}`);
    }
  }));
}
