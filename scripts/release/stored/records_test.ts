/** Formats that lie in a store. Each test makes its fixture as the release did, and then uses what is in it. */
import { assertEquals } from "@std/assert";
import { createCache } from "@castile/cache";
import { openCatalog } from "@castile/catalog";
import { createApp } from "@castile/kernel";
import { createLimiter } from "@castile/rate-limit";
import { formLogin, storeUsers } from "@castile/security-auth";
import { permissions, runAs } from "@castile/security-auth/context";
import { memoryStore } from "@castile/store";
import { FakeClock, inProcess } from "@castile/testing";
import { saga } from "@castile/ws-transaction/compensation";
import { seeded, token } from "../../../packages/catalog/testdata/fixture.ts";
import { assertFilled, CLOCK_START, fill } from "../../../packages/management/testdata/filled.ts";
import { setClock, startManaged } from "../../../packages/management/testdata/managed.ts";
import { readThroughCache } from "../../../packages/persistence-tx/testdata/cached_items.ts";
import { Visitor, webSite } from "../../../packages/security-auth/testdata/site.ts";
import { Publication, Security } from "../../../packages/uddi/contract/services.ts";
import * as uddi from "../../../packages/uddi/testdata/registry.ts";
import { ledgerApp, ledgerClient } from "../../../packages/ws-reliable/testdata/ledger.ts";
import { HUB, Ledger, Network } from "../../../packages/ws-transaction/testdata/network.ts";
import { until } from "../../../packages/ws-transaction/testdata/support.ts";
import { entriesOf, fixture, storeWith } from "./fixtures.ts";

const key = "a key for these fixtures and for nothing else";

/** The store that `fill` left, on a clock that stands where it stood then, and what `fill` gave. */
async function stored(name, fill, clock = new FakeClock()) {
  const { entries, given } = await fixture(name, async () => {
    const store = memoryStore({ clock });
    return { given: await fill(store, clock), entries: await entriesOf(store) };
  });
  return { store: await storeWith(entries, { clock }), clock, given };
}

Deno.test("counts and cached values of format 1 open", async () => {
  const rules = [
    { algorithm: "fixed", limit: 3, windowMs: 60_000 },
    { algorithm: "rolling", limit: 3, windowMs: 60_000 },
    { algorithm: "calendar", limit: 3, per: "month" },
    { algorithm: "token-bucket", limit: 3, windowMs: 60_000 },
  ];
  const takeEach = (store, clock) =>
    Promise.all(rules.map((rule) => createLimiter({ ...rule, name: "plan", store, clock }).take("ines")));
  const { store, clock } = await stored("limits-and-cache-1", async (store, clock) => {
    await takeEach(store, clock);
    await createCache({ store, clock, name: "rates" }).set("EUR", 7n, { tags: ["money"] });
  });
  assertEquals((await takeEach(store, clock)).map(({ remaining }) => remaining), [1, 1, 1, 1]);
  const cache = createCache({ store, clock, name: "rates" });
  assertEquals(await cache.get("EUR"), 7n);
  await cache.invalidateTag("money");
  assertEquals(await cache.get("EUR"), undefined);
});

Deno.test("users, sessions, remembered browsers and permissions of format 1 open", async () => {
  const order = { type: "order", id: 7 };
  const visitorOf = async (store, clock) => {
    const site = await webSite({ store, clock, signIn: [formLogin({ users: storeUsers(store), rememberMe: true })] });
    return new Visitor(site.app);
  };
  const { store, clock, given: cookies } = await stored("security-1", async (store, clock) => {
    await storeUsers(store).add({ name: "ines", password: "sésame", roles: ["clerk"] });
    await permissions(store).grant(order, { user: "ines" }, ["read"]);
    const visitor = await visitorOf(store, clock);
    await visitor.signIn("ines", { remember: "on" });
    return [...visitor.jar];
  });
  const visitor = Object.assign(await visitorOf(store, clock), { jar: new Map(cookies) });
  assertEquals(await visitor.who(), "form ines clerk");
  visitor.closeBrowser();
  assertEquals(await visitor.who(), "remember-me ines clerk");
  assertEquals((await storeUsers(store).verify("ines", "sésame", () => {})).roles, ["clerk"]);
  assertEquals(await runAs({ name: "ines" }, () => permissions(store).can("read", order)), true);
});

Deno.test("an encrypted catalog of format 1 opens, with its keys and tokens", async () => {
  const { store, clock } = await stored("catalog-1", async (store) => {
    const { catalog, org } = await seeded(undefined, { store, key });
    await org.tokens.issue([token({ value: "token-1", scopes: ["read"] })]);
    catalog.close();
  });
  using catalog = await openCatalog({ store, key, clock });
  const { organization } = await catalog.ensure("acme", "test");
  assertEquals((await organization.tokens.find("access", "token-1")).scopes, ["read"]);
  assertEquals((await organization.keys.client("key-shop")).developer.firstName, "Adá");
});

Deno.test("management's records and a backup, each of format 1, open", async () => {
  const { store, clock, given: backup } = await stored("management-1", async (store, clock) => {
    let backup;
    {
      await using other = await startManaged({ clock });
      await fill(other);
      backup = await other.api("GET /backup");
    }
    await using managed = await startManaged({ store, clock, key });
    await fill(managed);
    return backup;
  }, setClock(CLOCK_START));
  await using opened = await startManaged({ store, clock, key });
  await assertFilled(opened);
  await using restored = await startManaged({ clock });
  await restored.api("POST /backup", backup);
  await assertFilled(restored);
});

Deno.test("a UDDI registry of format 1 opens", async () => {
  const offered = uddi.offering({
    ...uddi.named("Orders"),
    ...uddi.boundTo(uddi.at("http://shop.example/", uddi.HTTP)),
  });
  const { store, clock, given: businessKey } = await stored("uddi-1", async (store, clock) => {
    const { ines } = await uddi.startRegistry({ store, clock });
    return (await uddi.save(ines, { ...uddi.named("Shop"), ...offered })).businessKey;
  });
  const { anyone, omar } = await uddi.startRegistry({ store, clock });
  assertEquals(await uddi.services(anyone, uddi.named("Orders")), ["Orders"]);
  await uddi.refused("E_userMismatch", omar.delete_business({ businessKey: [businessKey] }));
});

Deno.test("a UDDI sign-in of format 1 still stands for its publisher, until it expires", async () => {
  const { store, clock, given: token } = await stored("uddi-token-1", async (store, clock) => {
    const { transport, ines } = await uddi.startRegistry({ store, clock });
    await uddi.save(ines, uddi.named("Shop"));
    return await Security.client({ transport }).get_authToken({ userID: "ines", cred: "ines's secret" });
  });
  const publication = Publication.client({ transport: (await uddi.startRegistry({ store, clock })).transport });
  const own = () => publication.get_registeredInfo({ ...token, infoSelection: "all" });
  assertEquals((await own()).businessInfos.businessInfo[0].name[0].$value, "Shop");
  await clock.advance(3_600_000);
  await uddi.refused("E_authTokenExpired", own());
});

Deno.test("a row in a second-level cache of format 1 is read from there", async () => {
  const cached = { name: "Crème", since: new Date(5), facts: { colours: ["red"] } };
  const { store } = await stored("entity-cache-1", async (store) => void await readThroughCache(store, cached));
  assertEquals(await readThroughCache(store, { name: "other", since: new Date(9), facts: {} }), cached);
});

Deno.test("both ends of a reliable sequence of format 1 go on, and deliver each message once", async () => {
  const { sender, receiver } = await fixture("ws-reliable-1", async () => {
    const [sender, receiver, clock] = [memoryStore(), memoryStore(), new FakeClock()];
    const { app, seen } = await ledgerApp({ store: receiver, clock });
    // The first message arrives and the second does not, and the sender hears of neither.
    const transport = async (call) => {
      const xml = await call.body.text();
      const reply = xml.includes(">2</") ? undefined : await inProcess(app)(call);
      return xml.includes("CreateSequence") ? reply : new Promise(() => {});
    };
    const client = ledgerClient({ transport }, { store: sender, oneWayWaitsFor: "store", clock });
    for (const entry of [1, 2]) await client.post({ entry });
    await until(() => seen.length === 1);
    await app.stop();
    return { sender: await entriesOf(sender), receiver: await entriesOf(receiver) };
  });
  const clock = new FakeClock();
  const { app, seen } = await ledgerApp({ store: await storeWith(receiver), clock });
  const client = ledgerClient({ transport: inProcess(app) }, { store: await storeWith(sender), clock });
  let isFlushed = false;
  const flushing = client.reliable.flush(client).finally(() => isFlushed = true);
  await until(() => isFlushed, () => clock.advance(100));
  await flushing;
  assertEquals(seen, [2]);
});

Deno.test("a transaction that logs of format 1 have as decided is committed", async () => {
  const { hub, north, south, pending } = await fixture("ws-transaction-1", async () => {
    await using network = new Network();
    const [hub, north, south] = [await network.hub(), await network.service("north"), await network.service("south")];
    south.ledger.isDown = true;
    await north.plugin.atomically(() => network.client("south").write({ entry: "in" }), { coordinator: HUB });
    await network.quiet();
    const logs = await Promise.all([hub, north, south].map(({ store }) => entriesOf(store)));
    return { hub: logs[0], north: logs[1], south: logs[2], pending: [...south.ledger.pending] };
  });
  await using network = new Network();
  const ledger = Object.assign(new Ledger(), { pending: new Map(pending) });
  const coordinator = await network.hub({ store: await storeWith(hub) });
  await network.service("north", { store: await storeWith(north) });
  await network.service("south", { store: await storeWith(south), ledger });
  await until(() => coordinator.plugin.unfinished().length === 0, () => network.advance(1_000));
  assertEquals(ledger.entries, ["in"]);
});

Deno.test("a saga of format 1 that was cut short is undone", async () => {
  const events = [];
  const start = async (store, clock, run) => {
    const step = (name) => ({ name, run: () => run(name), compensate: ({ who }) => events.push(`${name} of ${who}`) });
    const trip = saga({ name: "trip", store, steps: [step("seat"), step("room")], clock });
    return { trip, app: await createApp([trip]) };
  };
  const { store, clock } = await stored("saga-1", async (store, clock) => {
    const reached = Promise.withResolvers();
    const { trip } = await start(
      store,
      clock,
      (name) => name === "room" ? new Promise(() => reached.resolve()) : "12A",
    );
    void trip.run({ who: "Ines" });
    await reached.promise;
  }, new FakeClock());
  const { trip, app } = await start(store, clock, () => {});
  await until(async () => (await trip.unfinished()).length === 0, () => clock.advance(15_000));
  await app.stop();
  assertEquals(events, ["room of Ines", "seat of Ines"]);
});
