/** Orders in Deno KV. */
import { transaction } from "@castile/persistence-tx";
import type { Collection, KvDatabase } from "@castile/persistence-tx/kv";
import type { Order } from "./contract.ts";

/** `get` and `put` join the running transaction. */
export interface OrderBook {
  /** An id that no order has had. One that is taken for an order which then fails is not used again. */
  takeId(): Promise<bigint>;
  get(id: bigint): Promise<Order | undefined>;
  put(order: Order): Promise<void>;
}

/** Lines go without their field names, so that the contract's 1,000 of them fit well within an item's 64 KiB. */
type StoredOrder = Omit<Order, "line"> & { line: [sku: string, quantity: number, unitPrice: string][] };

interface Counter {
  name: string;
  last: bigint;
}

/** Of what is stored. A release that changes it raises this, and goes on reading the older form. */
const version = 1;

export async function openOrderBook(database: KvDatabase): Promise<OrderBook> {
  const orders = await database.collection("orders", { version, id: (order: StoredOrder) => String(order.id) });
  const counters = await database.collection("counters", { version, id: (counter: Counter) => counter.name });
  return {
    takeId: sequence(counters, "orders"),
    async get(id) {
      const stored = await orders.get(String(id));
      if (!stored) return undefined;
      return { ...stored, line: stored.line.map(([sku, quantity, unitPrice]) => ({ sku, quantity, unitPrice })) };
    },
    put: (order) =>
      orders.put({ ...order, line: order.line.map(({ sku, quantity, unitPrice }) => [sku, quantity, unitPrice]) }),
  };
}

/** Counts in transactions of its own, one at a time: inside the callers', every two orders would conflict. */
function sequence(counters: Collection<Counter>, name: string): () => Promise<bigint> {
  const next = (): Promise<bigint> =>
    transaction(async () => {
      const last = ((await counters.get(name))?.last ?? 0n) + 1n;
      await counters.put({ name, last });
      return last;
    }, { propagation: "requires-new", attempts: 50 });

  let latest = Promise.resolve(0n);
  return () => latest = latest.then(next, next);
}
