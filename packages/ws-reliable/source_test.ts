import { assert, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { createApp, Fault } from "@castile/kernel";
import { SoapFault } from "@castile/soap";
import { memoryStore } from "@castile/store";
import { FakeClock, inProcess } from "@castile/testing";
import { addressing, replyInbox } from "@castile/ws-addressing";
import { reliableMessaging } from "./mod.ts";
import { includes, including } from "./protocol/ranges.ts";
import { Ledger, ledgerApp, ledgerClient } from "./testdata/ledger.ts";

const lost = (sent = true) => new Fault("connection-lost", "The line went dead", { status: 502, detail: { sent } });
const codeOf = async (call) => (await assertRejects(() => call, Fault)).code;

async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve));
}

/** A transport to `line.app`, which `meddle` may come between. `line.actions` has the last word of each action. */
function lineTo(app, meddle = (_, send) => send()) {
  const line = { app, meddle, actions: [] };
  line.transport = async (call) => {
    const xml = await call.body.text();
    const action = /(\w+)<\/wsa:Action/.exec(xml)[1];
    line.actions.push(action);
    return await line.meddle({ action, xml }, () => inProcess(line.app)(call));
  };
  return line;
}

Deno.test("calls of both kinds are handled once and in order, whatever is lost, repeated or delayed", async () => {
  const mishaps = fc.array(fc.constantFrom("none", "request", "reply", "repeat", "delay"), { minLength: 30 });
  await fc.assert(
    fc.asyncProperty(mishaps, fc.constantFrom("LedgerSoap", "LedgerSoap12"), async (plan, port) => {
      const { app, seen } = await ledgerApp();
      const left = [...plan];
      const { transport } = lineTo(app, async (_, send) => {
        const mishap = left.pop();
        if (mishap === "request") throw lost();
        if (mishap === "delay") await new Promise((resolve) => setTimeout(resolve, 3));
        const [reply] = await Promise.all([send(), mishap === "repeat" && send()]);
        if (mishap === "reply") throw lost();
        return reply;
      });
      await using client = ledgerClient({ transport, port }, {
        retransmissionIntervalMs: 1,
        exponentialBackoff: false,
      });
      const inputs = [1, "a", 2, "no", 3, 4, "b"];
      const calls = inputs.map((each) =>
        typeof each === "number" ? client.post({ entry: each }) : client.echo({ text: each })
      );
      const outcomes = (await Promise.allSettled(calls)).map(({ value, reason }) => reason?.message ?? value?.text);
      assertEquals([seen, outcomes], [inputs, [undefined, "A", undefined, "Not that", undefined, undefined, "B"]]);
    }),
    { seed: 8, numRuns: 12 },
  );
});

Deno.test("a message is sent again at the interval, doubled or not, until the client gives up", async () => {
  for (
    const [exponentialBackoff, expected] of [[true, [0, 100, 300, 700]], [false, [
      0,
      100,
      200,
      300,
      400,
      500,
      600,
      700,
    ]]]
  ) {
    const clock = new FakeClock(0);
    const times = [];
    const { transport } = lineTo((await ledgerApp()).app, ({ action }, send) => {
      if (action !== "post") return send();
      times.push(clock.now());
      throw lost();
    });
    const settings = { clock, exponentialBackoff, retransmissionIntervalMs: 100, inactivityTimeoutMs: 750 };
    const outcome = codeOf(ledgerClient({ transport }, settings).post({ entry: 1 }));
    await until(() => clock.sleeping[0] === 100);
    await clock.advance(750);
    assertEquals([await outcome, times], ["delivery-unknown", expected]);
  }
});

Deno.test("when a service forgets the sequence, only what is safe for the assurance goes to a new one", async () => {
  for (
    const [delivery, outcome, handled] of [["exactly-once", "delivery-unknown", [3]], ["at-least-once", undefined, [
      2,
      3,
    ]]]
  ) {
    const [before, after] = [await ledgerApp(), await ledgerApp()];
    const line = lineTo(before.app);
    await using client = ledgerClient({ transport: line.transport }, { delivery });
    await client.post({ entry: 1 });
    line.meddle = async (_, send) => {
      await send();
      Object.assign(line, { app: after.app, meddle: (_, send) => send() });
      throw lost();
    };
    assertEquals(await client.post({ entry: 2 }).catch(({ code }) => code), outcome);
    await client.post({ entry: 3 });
    assertEquals([before.seen, after.seen], [[1, 2], handled]);

    line.app = before.app;
    await client.post({ entry: 4 });
    assertEquals(before.seen, [1, 2, 4]);
  }
});

Deno.test("a message that is refused or, at most once, lost fails alone, and the rest keep their order", async () => {
  const forbid = () => ({ status: 403, headers: {}, body: "Not for you" });
  for (
    const [delivery, spoil, code] of [["exactly-once", forbid, "http-error"], [
      "at-most-once",
      () => Promise.reject(lost()),
      "delivery-unknown",
    ]]
  ) {
    const { app, seen } = await ledgerApp({ holdMs: 20 });
    let tries = 0;
    const line = lineTo(app, ({ xml }, send) => /entry>2</.test(xml) ? (tries++, spoil()) : send());
    await using client = ledgerClient({ transport: line.transport }, { delivery });
    const outcomes = await Promise.all([1, 2, 3, 4].map((entry) => client.post({ entry }).catch(({ code }) => code)));
    assertEquals([outcomes, seen, tries], [[undefined, code, undefined, undefined], [1, 3, 4], 1]);
  }
});

Deno.test("a handler that says 503 gets the message again, and any other fault reaches even a one-way caller", async () => {
  const faults = [new Fault("busy", "Not now", { status: 503 }), undefined, new SoapFault("Never")];
  const post = () => {
    const fault = faults.shift();
    if (fault) throw fault;
  };
  await using client = ledgerClient({ transport: inProcess((await ledgerApp({}, { handlers: { post } })).app) });
  await client.post({ entry: 1 });
  await assertRejects(() => client.post({ entry: 2 }), SoapFault, "Never");
  assertEquals(faults, []);
});

Deno.test("a later client sends what an earlier one left, and tells the outcomes", async () => {
  const store = memoryStore();
  const { app, seen } = await ledgerApp();
  const dead = lineTo(
    app,
    async ({ action }, send) => (action === "CreateSequence" ? send() : (await send(), new Promise(() => {}))),
  );
  const settings = { store, oneWayWaitsFor: "store", maxQueuedMessages: 3, clock: new FakeClock(Date.now()) };
  const earlier = ledgerClient({ transport: dead.transport }, settings);
  const caller = new AbortController();
  const abandoned = earlier.echo({ text: "x".repeat(300_000) }, { signal: caller.signal });
  await earlier.post({ entry: 1 });
  await earlier.post({ entry: 2 });
  assertEquals(await codeOf(earlier.post({ entry: 3 })), "outbox-full");
  await until(() => seen.length === 3);
  caller.abort(new Error("Gone home"));
  await assertRejects(() => abandoned, Error, "Gone home");

  const outcomes = [];
  await using later = ledgerClient({ transport: inProcess(app) }, {
    store,
    onOutcome: (each) => void outcomes.push(each),
  });
  await later.reliable.flush(later);
  assertEquals([seen.length, outcomes.map(({ operation }) => operation).sort()], [3, ["echo", "post", "post"]]);
  assert(new TextDecoder().decode(outcomes.find(({ reply }) => reply).reply.body).includes("X".repeat(300_000)));
  assertEquals(await codeOf(reliableMessaging().flush(Ledger.client({ transport: inProcess(app) }))), "bad-setup");
});

Deno.test("two clients cannot share an outbox unnoticed", async () => {
  const store = memoryStore();
  const { app, seen } = await ledgerApp();
  const first = ledgerClient({ transport: inProcess(app) }, { store });
  await using second = ledgerClient({ transport: inProcess(app) }, { store });
  await first.post({ entry: 1 });
  await second.post({ entry: 2 });
  assertEquals([await codeOf(first.post({ entry: 3 })), seen], ["outbox-taken", [1, 2]]);
});

Deno.test("a client acknowledges replies after the interval, and leaves a sequence before it lapses", async () => {
  for (const [settings, idleMs] of [[{ lifetimeMs: 10_000 }, 9_000], [{ inactivityTimeoutMs: 10_000 }, 6_000]]) {
    const clock = new FakeClock();
    const line = lineTo((await ledgerApp({ clock })).app);
    const client = ledgerClient({ transport: line.transport }, { clock, acknowledgementIntervalMs: 300, ...settings });
    await client.echo({ text: "a" });
    await until(() => clock.sleeping[0] === 300);
    await clock.advance(idleMs);
    await client.post({ entry: 1 });
    await client.reliable.close(client);
    const ending = ["CloseSequence", "TerminateSequence"];
    assertEquals(line.actions, [
      "CreateSequence",
      "echo",
      "SequenceAcknowledgement",
      ...ending,
      "CreateSequence",
      "post",
      ...ending,
    ]);
  }
});

Deno.test("replies reach an inbox reliably, and MTOM passes", async () => {
  const inbox = replyInbox({ timeoutMs: 50 });
  const toInbox = inProcess(await createApp([inbox]));
  let count = 0;
  const transport = (call) => ++count === 1 ? { status: 202, headers: {} } : toInbox(call);
  const replyTo = "http://127.0.0.1:9/replies";
  const { app, seen } = await ledgerApp({}, { addressed: { allow: [replyTo], transport } });
  const reliable = reliableMessaging({ retransmissionIntervalMs: 1 });
  const plugins = [reliable, addressing({ inbox, replyTo })];
  const client = Ledger.client({ endpoint: "/ledger", transport: inProcess(app), mtom: true, plugins });
  assertEquals(await client.echo({ text: "a" }), { text: "A" });
  await client.post({ entry: 1 });
  await reliable.close(client);
  await app.stop();
  assertEquals(seen, ["a", 1]);
});

Deno.test("a call fails clearly where there can be no sequence", async () => {
  const plain = await createApp([Ledger.serve({}, { path: "/ledger" })]);
  await assertRejects(
    () => ledgerClient({ transport: inProcess(plain) }).post({ entry: 1 }),
    SoapFault,
    "CreateSequence",
  );
  const alone = Ledger.client({ transport: inProcess(plain), plugins: [reliableMessaging()] });
  await assertRejects(() => alone.post({ entry: 1 }), Fault, "add addressing()");
  const small = ledgerClient({ transport: inProcess(plain) }, { maxMessageBytes: 100 });
  assertEquals(await codeOf(small.post({ entry: 1 })), "too-large");
});

Deno.test("ranges hold exactly the numbers put in, with a gap between any two", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 30 })), (numbers) => {
      const ranges = numbers.reduce((all, each) => including(all, each), []);
      for (let each = 0; each <= 31; each++) assertEquals(includes(ranges, each), numbers.includes(each));
      assert(ranges.every(([lower], index) => index === 0 || lower > ranges[index - 1][1] + 1));
    }),
    { seed: 8 },
  );
});
