import type { Plugin } from "@castile/kernel";
import { transactional } from "@castile/persistence-tx";
import { openKvDatabase } from "@castile/persistence-tx/kv";
import { concurrencyLimit } from "@castile/rate-limit";
import { createService, type Order, UnknownOrderError } from "./contract.ts";
import { openOrderBook } from "./storage.ts";

/**
 * The order service, contract first: `contract.ts` is what `castile gen` makes of `orders.wsdl`.
 * It keeps its orders in Deno KV at `location`, which it closes when the app stops.
 */
export async function ordersService(location: string): Promise<Plugin> {
  const database = await openKvDatabase(location);
  const orders = await openOrderBook(database).catch((error) => {
    database.close();
    throw error;
  });
  const find = async (id: bigint): Promise<Order> => {
    const order = await orders.get(id);
    if (!order) throw new UnknownOrderError({ id }, `There is no order ${id}`, { code: "Client" });
    return order;
  };

  // Calls take turns at the database, so a longer queue than this would only make each wait for seconds.
  const plugins = [concurrencyLimit({ limit: 300, by: [] }), transactional({ attempts: 10 })];
  const service = createService({
    async PlaceOrder({ customer, line }) {
      const id = await orders.takeId();
      const order: Order = { id, placedAt: new Date().toISOString(), status: "PLACED", customer, line };
      await orders.put(order);
      return { order };
    },
    GetOrder: async ({ id }) => ({ order: await find(id) }),
    async CancelOrder({ id }) {
      const order = await find(id);
      if (order.status !== "CANCELLED") await orders.put({ ...order, status: "CANCELLED" });
      return { order: { ...order, status: "CANCELLED" } };
    },
  }, { idempotent: ["GetOrder", "CancelOrder"], plugins });
  return { ...service, start: () => () => database.close() };
}
