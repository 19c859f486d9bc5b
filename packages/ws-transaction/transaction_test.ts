import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Fault } from "@castile/kernel";
import { currentTransaction, transaction } from "@castile/persistence-tx";
import { SoapFault } from "@castile/soap";
import { memoryStore } from "@castile/store";
import { addressing } from "@castile/ws-addressing";
import { wsSecurity } from "@castile/ws-security";
import fc from "fast-check";
import { coordinator, participant } from "./mod.ts";
import { HUB, Ledger, Network } from "./testdata/network.ts";
import { assertFault, until } from "./testdata/support.ts";

async function setUp(southOptions = {}) {
  const network = new Network();
  const [hub, north, south] = [
    await network.hub(),
    await network.service("north"),
    await network.service("south", southOptions),
  ];
  const atomically = (work, options = {}) => north.plugin.atomically(work, { coordinator: HUB, ...options });
  const client = network.client("south");
  return {
    network,
    hub,
    north,
    south,
    client,
    atomically,
    transfer: (entry = "in") =>
      atomically(async () => {
        north.ledger.write("out");
        await client.write({ entry });
        return "done";
      }),
    /** Both ledgers, once nothing is unfinished or prepared anywhere. */
    async settled() {
      await network.quiet();
      await until(
        () => [hub, north, south].every(({ plugin }) => plugin.unfinished().length === 0),
        () => network.advance(1_000),
      );
      assertEquals([north.ledger.pending.size, south.ledger.pending.size], [0, 0]);
      for (const { store } of [hub, north, south]) {
        assertEquals((await Array.fromAsync(store.list(["ws-transaction"]))).length, 1);
      }
      return [north.ledger.entries, south.ledger.entries];
    },
    [Symbol.asyncDispose]: () => network[Symbol.asyncDispose](),
  };
}

Deno.test("atomically() commits in both services before it resolves", async () => {
  await using rig = await setUp();
  assertEquals([await rig.transfer(), rig.north.ledger.entries, rig.south.ledger.entries], ["done", ["out"], ["in"]]);
  await rig.settled();
  assertEquals(await rig.network.heard("south"), ["write", "Prepare", "Commit"]);
  assertEquals(rig.network.errors, []);
});

Deno.test("an error in the work, a fault, a caught fault and a veto each undo both sides", async () => {
  await using rig = await setUp();
  const { atomically, client, north } = rig;
  await assertRejects(() => atomically(() => client.write({ entry: "in" }).then(() => JSON.parse("{"))), SyntaxError);
  await assertRejects(() => rig.transfer("fault"), SoapFault, "Refused");
  const catching = async () => {
    await client.write({ entry: "fault" }).catch(() => {});
    north.ledger.write("out");
  };
  await assertFault(() => atomically(catching), "rolled-back");
  await assertFault(() => rig.transfer("veto"), "rolled-back");
  assertEquals(await rig.settled(), [[], []]);
});

Deno.test("a call with no answer dooms the transaction even if it is caught, and so does one still out", async () => {
  const gate = Promise.withResolvers();
  await using rig = await setUp({ write: () => gate.promise });
  let stray;
  await assertFault(
    () => rig.atomically(() => void (stray = rig.client.write({ entry: "in" }).catch(() => {}))),
    "rolled-back",
    "still ran",
  );
  gate.resolve();
  await stray;
  rig.network.fate = ({ name }) => name === "write" && "lose";
  await assertFault(
    () => rig.atomically(() => rig.client.write({ entry: "in" }).catch(() => {})),
    "rolled-back",
    "Nobody answers",
  );
});

Deno.test("the context flows on through a service and back, and several calls share one registration", async () => {
  await using rig = await setUp({ write: (entry) => rig.network.client("north").write({ entry }) });
  await rig.atomically(() => Promise.all(["a", "b"].map((entry) => rig.client.write({ entry }))));
  assertEquals(await rig.settled(), [["a", "b"], []]);
  const atHub = await rig.network.heard("hub");
  assertEquals(["Register", "ReadOnly"].map((name) => atHub.filter((one) => one === name).length), [3, 1]);
});

Deno.test("calls outside the transaction carry no context, and what cannot be atomic is refused", async () => {
  await using rig = await setUp();
  const { atomically, client } = rig;
  await client.write({ entry: "plain" });
  await assertRejects(
    () =>
      atomically(async () => {
        await transaction(() => client.write({ entry: "apart" }), { propagation: "requires-new" });
        await atomically(() => client.write({ entry: "inner" }));
        throw new Error("Undo");
      }),
    Error,
    "Undo",
  );
  await assertFault(
    () => atomically(() => transaction(() => client.write({ entry: "x" }), { propagation: "nested" })),
    "unsupported",
  );
  await assertFault(() => atomically(() => client.hint({ entry: "x" })), "unsupported", "with a reply");
  await assertFault(() => atomically(() => new Ledger().write("x")), "unsupported", "not among");
  await assertFault(() => transaction(() => atomically(() => {})), "transaction-forbidden");
  await assertFault(
    () => atomically(() => {}, { coordinator: "http://elsewhere.invalid/" }),
    "cannot-begin",
    "may not call",
  );
  assertEquals(await rig.settled(), [[], ["plain", "apart"]]);
});

Deno.test("an operation outside `only` refuses a context, and `required` refuses a call with none", async () => {
  await using left = await setUp({ only: ["hint"] });
  assert((await assertRejects(() => left.transfer(), SoapFault)).code.endsWith("MustUnderstand"));
  await using right = await setUp({ required: true, beside: [addressing()] });
  await assertRejects(() => right.client.write({ entry: "x" }), SoapFault, "CoordinationContext");
  await right.transfer();
  assertEquals([await right.settled(), right.network.errors], [[["out"], ["in"]], []]);
});

Deno.test("volatile participants prepare first and may still write, and after-commit callbacks run", async () => {
  const events = [];
  const volatile = (name, prepare) => ({
    prepare,
    commit: () => events.push(`${name} commit ${currentTransaction()}`),
    rollback: () => events.push(`${name} rollback`),
  });
  await using rig = await setUp({ write: () => currentTransaction().afterCommit(() => events.push("after")) });
  const { plugin, ledger } = rig.north;
  await rig.atomically(async () => {
    await plugin.enlistVolatile(
      volatile("cache", async () => void (ledger.write("flushed"), await rig.client.write({ entry: "" }))),
    );
    await plugin.enlistVolatile(volatile("reader", () => "read-only"));
  });
  assertEquals(events.splice(0).sort(), ["after", "cache commit undefined"]);
  const vetoed = async () => {
    ledger.write("lost");
    await plugin.enlistVolatile(volatile("cache", () => Promise.reject(new Error("No"))));
  };
  await assertFault(() => rig.atomically(vetoed), "rolled-back");
  assertEquals([await rig.settled(), events], [[["flushed"], []], ["cache rollback"]]);
  await assertFault(() => plugin.enlistVolatile({}), "transaction-required");
});

Deno.test("a commit is carried out once a database that was down is back", async () => {
  await using rig = await setUp();
  rig.south.ledger.isDown = true;
  await rig.transfer();
  await rig.network.advance(5_000);
  assertEquals(rig.hub.plugin.unfinished().map(({ state, peers }) => [state, peers]), [["committing", [
    "http://south.test/tx",
  ]]]);
  rig.south.ledger.isDown = false;
  assertEquals(await rig.settled(), [["out"], ["in"]]);
});

Deno.test("with the coordinator silent after the votes, the outcome is unknown and nobody guesses it", async () => {
  await using rig = await setUp();
  rig.network.fate = ({ host, name }) => host !== "hub" && name.startsWith("Commit") && "lose";
  await assertFault(() => rig.network.drive(rig.transfer()), "commit-unknown");
  assertEquals([rig.north, rig.south].map(({ plugin }) => plugin.unfinished()[0].state), ["prepared", "prepared"]);
  rig.network.fate = () => {};
  assertEquals(await rig.settled(), [["out"], ["in"]]);
});

Deno.test("a decision whose write seemed to fail is written again, never taken back", async () => {
  await using rig = await setUp();
  const { store } = rig.hub;
  const commit = store.commit.bind(store);
  store.commit = async (...args) => {
    store.commit = commit;
    await commit(...args);
    throw new Error("Connection lost");
  };
  await rig.network.drive(rig.transfer());
  assertEquals(await rig.settled(), [["out"], ["in"]]);
});

Deno.test("a prepared transaction with no vote in the log is rolled back, but another log's is left", async () => {
  await using rig = await setUp();
  const { ledger, store } = rig.south;
  const { id } = (await store.get(["ws-transaction", "http://south.test/tx", "head"])).value;
  ledger.pending.set(`castile:${id}:orphan#0`, ["x"]).set("castile:another:one#0", ["y"]);
  await rig.network.advance(10_000);
  assertEquals([[...ledger.pending.keys()], ledger.entries], [["castile:another:one#0"], []]);
});

Deno.test("whatever is lost, repeated or restarted, a transfer is all or nothing and the caller is told the truth", async () => {
  const fates = fc.array(fc.constantFrom("pass", "pass", "pass", "lose", "repeat", "hub", "south"), {
    minLength: 16,
    maxLength: 24,
  });
  const seen = new Set();
  const property = fc.asyncProperty(fc.nat(10), fates, async (calm, script) => {
    await using rig = await setUp();
    let restarts = Promise.resolve();
    rig.network.fate = ({ name }) => {
      const fate = calm-- > 0 ? "pass" : script.shift();
      if (fate === "hub" || fate === "south") restarts = restarts.then(() => rig[fate].restart());
      // A network that repeats a request makes it two, with or without a transaction.
      return fate === "repeat" && ["write", "Register"].includes(name) ? "pass" : fate;
    };
    const told = await rig.network.drive(rig.transfer()).catch((error) => error.code);
    rig.network.fate = () => {};
    await restarts;
    const ledgers = await rig.settled();
    const committed = told === "done" || (told === "commit-unknown" && ledgers[0].length > 0);
    assertEquals(ledgers, committed ? [["out"], ["in"]] : [[], []]);
    seen.add(committed);
  });
  await fc.assert(property, { seed: 8, numRuns: 15 });
  assertEquals(seen.size, 2);
});

Deno.test("bad options and a newer log are refused at the start", async () => {
  const options = { url: HUB, store: memoryStore(), allow: [] };
  assertThrows(() => coordinator({ ...options, url: "/tx" }), Fault, "`url`");
  assertThrows(() => coordinator({ ...options, allow: undefined }), Fault, "addresses");
  assertThrows(() => coordinator({ ...options, lifetimeMs: 5 }), Fault, 'no option "lifetimeMs"');
  assertThrows(() => participant({ ...options, databases: [{}] }), Fault, "cannot prepare");
  await options.store.set(["ws-transaction", HUB, "head"], { format: 2 });
  await assertFault(() => new Network().hub({ store: options.store }), "newer-format");
});

Deno.test("`plugins` secure the protocol's own messages, and keep a stranger from beginning a transaction", async () => {
  await using network = new Network();
  const user = { name: "branch", password: "swordfish" };
  const usernameToken = { users: [user] };
  await network.hub({ plugins: [{ ...wsSecurity({ demand: { usernameToken } }), client: [] }] });
  const known = await network.service("north", {
    plugins: [{
      ...wsSecurity({ send: { usernameToken: { username: user.name, password: user.password } } }),
      server: [],
    }],
  });
  await known.plugin.atomically(() => known.ledger.write("x"), { coordinator: HUB });
  assertEquals(known.ledger.entries, ["x"]);
  const stranger = await network.service("south");
  await assertFault(() => stranger.plugin.atomically(() => {}, { coordinator: HUB }), "cannot-begin");
});
