import { assert, assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { createApp, Fault } from "@castile/kernel";
import { apiKey, security } from "@castile/security-auth";
import { memoryStore, StoreError } from "@castile/store";
import { FakeClock, fetchFrom } from "@castile/testing";
import { reliableMessage, reliableMessaging } from "./mod.ts";
import { Ledger, ledgerApp } from "./testdata/ledger.ts";

const WSRM = "http://docs.oasis-open.org/ws-rx/wsrm/200702";
const ANONYMOUS = "http://www.w3.org/2005/08/addressing/anonymous";
const identified = (id) => `<r:Identifier>${id}</r:Identifier>`;
const textIn = (xml, local) => new RegExp(`<(?:\\w+:)?${local}(?: [^>]*)?>([^<]*)`).exec(xml)?.[1];

async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve));
}

/** A sender that writes each message by hand, in SOAP 1.2. */
function senderTo(app, http = {}) {
  async function send(action, headers, body, messageId = `urn:uuid:${crypto.randomUUID()}`) {
    const response = await fetchFrom(app)("/ledger", {
      method: "POST",
      headers: { "content-type": "application/soap+xml", ...http },
      body: `<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:r="${WSRM}" xmlns="urn:ledger"
        xmlns:a="http://www.w3.org/2005/08/addressing"><s:Header><a:Action>${action}</a:Action>
        <a:MessageID>${messageId}</a:MessageID>${headers}</s:Header><s:Body>${body}</s:Body></s:Envelope>`,
    });
    return readAnswer(response.status, await response.text());
  }
  const place = (id, number) =>
    `<r:Sequence s:mustUnderstand="1">${identified(id)}<r:MessageNumber>${number}</r:MessageNumber></r:Sequence>`;
  const create = ({ acksTo = ANONYMOUS, more = "", messageId, headers = "" } = {}) => {
    const body = `<r:CreateSequence><r:AcksTo><a:Address>${acksTo}</a:Address></r:AcksTo>${more}</r:CreateSequence>`;
    return send(`${WSRM}/CreateSequence`, headers, body, messageId);
  };
  return {
    send,
    create,
    open: async (options) => textIn((await create(options)).xml, "Identifier"),
    post: (id, number, entry = number) =>
      send("urn:ledger:post", place(id, number), `<post><entry>${entry}</entry></post>`),
    echo: (id, number, text, headers = "") =>
      send("urn:ledger:echo", place(id, number) + headers, `<echo><text>${text}</text></echo>`),
    ask: (id) => send(`${WSRM}/AckRequested`, `<r:AckRequested>${identified(id)}</r:AckRequested>`, ""),
    end: (how, id) => send(`${WSRM}/${how}Sequence`, "", `<r:${how}Sequence>${identified(id)}</r:${how}Sequence>`),
  };
}

function readAnswer(status, xml) {
  const ranges = [...xml.matchAll(/Lower="(\d+)" Upper="(\d+)"/g)].map(([, lower, upper]) => `${lower}-${upper}`);
  const acknowledged = [...ranges, ...xml.includes(":Final") ? ["final"] : []].join(" ");
  return { status, xml, acknowledged, fault: />code:([\w-]+)</.exec(xml)?.[1] };
}

Deno.test("a message waits for those before it, a repeat is not handled, and close settles the sequence", async () => {
  const clock = new FakeClock();
  const { app, seen } = await ledgerApp({ clock });
  const sender = senderTo(app);
  const id = await sender.open();
  const early = [sender.post(id, 3), sender.post(id, 2), sender.post(id, 2)];
  await until(() => clock.sleeping.length === 3);
  assertEquals([seen, (await sender.ask(id)).acknowledged], [[], ""]);
  await sender.post(id, 1);
  assertEquals((await Promise.all(early))[0].acknowledged, "1-3");
  assertEquals([(await sender.post(id, 2)).acknowledged, seen], ["1-3", [1, 2, 3]]);

  assertEquals((await sender.end("Close", id)).acknowledged, "1-3 final");
  const late = await sender.post(id, 4);
  assertEquals([late.fault, late.acknowledged, textIn(late.xml, "Action")], [
    "SequenceClosed",
    "1-3 final",
    `${WSRM}/fault`,
  ]);
  assertStringIncludes((await sender.end("Terminate", id)).xml, "TerminateSequenceResponse");
  assertEquals([(await sender.post(id, 1)).fault, seen], ["UnknownSequence", [1, 2, 3]]);
});

Deno.test("without inOrder messages are handled as they come, and a sequence's gaps are bounded", async () => {
  const { app, seen } = await ledgerApp({ inOrder: false });
  const sender = senderTo(app);
  const id = await sender.open();
  await sender.post(id, 4);
  assertEquals([(await sender.post(id, 2)).acknowledged, seen], ["2-2 4-4", [4, 2]]);
  for (let number = 6; number <= 140; number += 2) await sender.post(id, number);
  assertEquals(seen.length, 64);
  await sender.post(id, 3);
  assertEquals(seen.at(-1), 3);
});

Deno.test("held messages are bounded in number and in time, and are not acknowledged", async () => {
  const clock = new FakeClock();
  const { app, seen } = await ledgerApp({ clock, maxHeldMessages: 1, holdMs: 100 });
  const sender = senderTo(app);
  const id = await sender.open();
  const held = sender.post(id, 2);
  await until(() => clock.sleeping.length === 1);
  assertStringIncludes((await sender.post(id, 3)).xml, ":None");
  await clock.advance(100);
  assertEquals([(await held).acknowledged, seen], ["", []]);
});

Deno.test("at most once and in order, a gap is passed over after the wait, and its message is then refused", async () => {
  const { app, seen } = await ledgerApp({ delivery: "at-most-once", holdMs: 1 });
  const sender = senderTo(app);
  const id = await sender.open();
  assertEquals((await sender.post(id, 2)).acknowledged, "2-2");
  assertEquals([(await sender.post(id, 1)).fault, seen], ["out-of-order", [2]]);
});

Deno.test("a repeat gets the same reply from another process, until the caller acknowledges it", async () => {
  const store = memoryStore();
  const [first, second] = [await ledgerApp({ store }), await ledgerApp({ store })];
  const id = await senderTo(first.app).open({ more: `<r:Offer>${identified("urn:back")}</r:Offer>` });
  const long = "é".repeat(200_000);
  await senderTo(first.app).echo(id, 1, long);
  await senderTo(first.app).echo(id, 2, "no");
  assertEquals((await senderTo(first.app).post(id, 3, "not a number")).acknowledged, "1-3");

  const sender = senderTo(second.app);
  const again = await sender.echo(id, 1, "changed");
  assertEquals([textIn(again.xml, "text") === long.toUpperCase(), textIn(again.xml, "MessageNumber")], [true, "1"]);
  assertEquals(textIn((await sender.echo(id, 2, "no")).xml, "Text"), "Not that");
  const upTo = (upper) =>
    `<r:SequenceAcknowledgement>${identified("urn:back")}
    <r:AcknowledgementRange Lower="1" Upper="${upper}"/></r:SequenceAcknowledgement>`;
  assertEquals((await sender.echo(id, 4, "x", upTo(9))).fault, "InvalidAcknowledgement");
  assertEquals((await sender.send(`${WSRM}/SequenceAcknowledgement`, upTo(1), "")).status, 202);
  assertEquals([(await sender.echo(id, 1, "x")).fault, second.seen], ["reply-lost", []]);
  await sender.end("Terminate", id);
  assertEquals(await Array.fromAsync(store.list(["ws-reliable"]), ({ key }) => key[2]), ["latest-sequence"]);
});

Deno.test("each assurance deals as it says with a process that stalls inside a handler", async () => {
  const cases = [["exactly-once", true, [true]], ["at-least-once", false, [true]], ["at-most-once", true, []]];
  for (const [delivery, waits, repeats] of cases) {
    const store = memoryStore();
    const stalled = Promise.withResolvers();
    const runs = [];
    const handlers = (name, wait) => ({
      async post(_, { call }) {
        runs.push(call.get(reliableMessage).mayBeRepeat);
        call.get(reliableMessage).commitWith([{ key: ["effect", name], value: 1 }]);
        await wait;
      },
    });
    const clock = new FakeClock();
    const old = await ledgerApp({ store, delivery, clock: new FakeClock() }, {
      handlers: handlers("old", stalled.promise),
    });
    const fresh = senderTo((await ledgerApp({ store, delivery, clock, holdMs: 0 }, { handlers: handlers("new") })).app);
    const id = await fresh.open();
    const stuck = senderTo(old.app).post(id, 1);
    await until(() => runs.length === 1);
    assertEquals((await fresh.end("Close", id)).status, 503);
    assertEquals((await fresh.post(id, 1)).acknowledged, waits ? "" : "1-1 final");
    await clock.advance(10_000);
    assertEquals([(await fresh.post(id, 1)).acknowledged, runs.slice(1)], ["1-1 final", repeats]);
    stalled.resolve();
    assertEquals((await stuck).status, 503);
    assertEquals(await Array.fromAsync(store.list(["effect"]), ({ key }) => key[1]), repeats.map(() => "new"));
  }
});

Deno.test("a store that is away has the message sent again, and changes that it refuses end as a fault", async () => {
  const store = memoryStore();
  const post = ({ entry }, { call }) =>
    call.get(reliableMessage).commitWith([{ key: ["k"], value: entry < 0 ? Date : 1 }]);
  const sender = senderTo((await ledgerApp({ store }, { handlers: { post } })).app);
  const id = await sender.open();
  store.get = () => Promise.reject(new StoreError("store-unavailable", "Redis is down"));
  assertEquals((await sender.post(id, 1)).status, 503);
  delete store.get;
  assertEquals([(await sender.post(id, 1, -1)).fault, (await sender.post(id, 1)).fault], ["internal", "unrecorded"]);
  assertEquals((await sender.post(id, 2)).acknowledged, "1-2");
});

Deno.test("only the caller who created a sequence can use it, and a stranger can create none", async () => {
  const keys = ["ines", "rui"].map((name) => ({ name, key: `${name}-0123456789abcdef0123456789` }));
  const plugins = [security({ signIn: [apiKey({ keys })], rules: [{ operations: ["Ledger.*"] }], audit() {} })];
  const { app, seen } = await ledgerApp({ maxSequencesPerCaller: 1 }, { plugins });
  const [ines, rui] = keys.map(({ key }) => senderTo(app, { "x-api-key": key }));
  assertEquals((await senderTo(app).create()).status, 401);
  const id = await ines.open();
  await ines.echo(id, 1, "secret");
  for (
    const attempt of [
      rui.echo(id, 1, "x"),
      rui.post(id, 2),
      rui.ask(id),
      rui.end("Close", id),
      rui.end("Terminate", id),
    ]
  ) {
    const { fault, acknowledged } = await attempt;
    assertEquals([fault, acknowledged], ["UnknownSequence", ""]);
  }
  assertEquals([(await ines.post(id, 2)).acknowledged, seen], ["1-2", ["secret", 2]]);
  assertEquals([(await ines.create()).fault, (await rui.create()).status], ["CreateSequenceRefused", 200]);
});

Deno.test("sequences are bounded, and lapse when idle or expired", async () => {
  const clock = new FakeClock();
  const { app } = await ledgerApp({ clock, maxSequences: 2, inactivityTimeoutMs: 60_000, lifetimeMs: 100_000 });
  const sender = senderTo(app);
  const idle = await sender.open({ messageId: "urn:first" });
  const busy = await sender.create({ more: "<r:Expires>P1D</r:Expires>" });
  const id = textIn(busy.xml, "Identifier");
  assertEquals([textIn(busy.xml, "Expires"), await sender.open({ messageId: "urn:first" })], ["PT100S", idle]);
  assertEquals((await sender.create()).fault, "CreateSequenceRefused");
  for (const number of [1, 2]) {
    await clock.advance(40_000);
    assertEquals((await sender.post(id, number)).acknowledged, `1-${number}`);
  }
  assertEquals([(await sender.post(idle, 1)).fault, (await sender.create()).status], ["UnknownSequence", 200]);
  await clock.advance(20_000);
  assertEquals((await sender.post(id, 3)).fault, "UnknownSequence");
});

Deno.test("acknowledgements for an allowed address are gathered for the interval", async () => {
  const clock = new FakeClock();
  const sent = [];
  const transport = async ({ body }) => (sent.push(readAnswer(0, await body.text())), { status: 202, headers: {} });
  const acksTo = "http://127.0.0.1:9/acks";
  const { app } = await ledgerApp({ clock, acknowledgementIntervalMs: 500 }, {
    addressed: { allow: [acksTo], transport },
  });
  const sender = senderTo(app);
  assertEquals((await sender.create({ acksTo: "http://127.0.0.1:9/other" })).fault, "CreateSequenceRefused");
  const id = await sender.open({ acksTo });
  for (const number of [1, 2, 3]) assertEquals((await sender.post(id, number)).status, 202);
  await clock.advance(499);
  assertEquals(sent, []);
  await clock.advance(1);
  await app.stop();
  assertEquals(sent.map(({ acknowledged, xml }) => [acknowledged, textIn(xml, "To")]), [["1-3", acksTo]]);
});

Deno.test("what the protocol does not allow is refused by name", async () => {
  const store = memoryStore();
  const { app, seen, errors } = await ledgerApp({ store });
  const sender = senderTo(app);
  const id = await sender.open();
  const plain = (to) => senderTo(to).send("urn:ledger:post", "", "<post><entry>1</entry></post>");
  assertEquals([(await plain(app)).fault, (await plain((await ledgerApp({ required: false })).app)).status], [
    "WSRMRequired",
    202,
  ]);
  assertEquals((await sender.post(id, "9223372036854775807", 1)).fault, "MessageNumberRollover");
  for (const number of ["0", "-1", "1.5", ""]) {
    assertStringIncludes((await sender.post(id, number, 1)).xml, "wsrm:MessageNumber");
  }
  assertStringIncludes((await sender.create({ more: "<r:Expires>soon</r:Expires>" })).xml, "Expected a duration");
  assertStringIncludes(
    (await sender.create({ headers: "<r:UsesSequenceSTR/>" })).xml,
    "UsesSequenceSTR is not supported",
  );
  assertStringIncludes((await sender.send(`${WSRM}/CloseSequence`, "", "<post/>")).xml, "Expected wsrm:CloseSequence");
  await store.set(["ws-reliable", "default", "sequence", id], { format: 2 });
  assert((await sender.post(id, 1)).fault);
  assertEquals([seen, errors.map(({ code }) => code)], [[], ["store-newer-format"]]);

  await assertRejects(() => createApp([Ledger.serve({}), reliableMessaging()]), Fault, "add addressing()");
  assertThrows(() => reliableMessaging({ delivery: "once" }), Fault, "at-most-once or");
  assertThrows(() => reliableMessaging({ lifetimeMs: -1 }), Fault, "above 0 for lifetimeMs");
  assertThrows(() => reliableMessaging({ inorder: true }), Fault, '"inOrder"');
});
