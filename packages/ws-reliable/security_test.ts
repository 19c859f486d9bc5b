import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { run } from "#dev/peers.ts";
import { lacks } from "#dev/programs.ts";
import { Body, Call, createApp, Fault } from "@castile/kernel";
import { inProcess } from "@castile/testing";
import { addressing, replyInbox } from "@castile/ws-addressing";
import { wsSecurity } from "@castile/ws-security";
import { Ledger, ledgerApp, ledgerClient } from "./testdata/ledger.ts";

const ignore = lacks("openssl");

/** Makes a plugin that signs, and demands a signature, with a new key. */
async function signer() {
  const line = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -subj /CN=ledger";
  const [key, cert] = (await run("openssl", line.split(" "))).split(/(?=-----BEGIN CERTIFICATE)/);
  const demand = { signature: { trust: cert, headers: ["*"] } };
  return () => wsSecurity({ key, cert, send: { sign: true }, demand });
}

Deno.test("with WS-Security each attempt is signed anew, and so is a reply that was kept", { ignore }, async () => {
  const signing = await signer();
  const { app, seen } = await ledgerApp({}, { plugins: [signing()] });
  let count = 0;
  const transport = async (call) => {
    const reply = await inProcess(app)(call);
    return ++count % 2 === 1 ? { status: 504, headers: {} } : reply;
  };
  await using client = ledgerClient({ transport, plugins: [signing()] });
  assertEquals(await client.echo({ text: "a" }), { text: "A" });
  await client.post({ entry: 1 });
  assertEquals(seen, ["a", 1]);
  await assertRejects(() => ledgerClient({ transport: inProcess(app) }).post({ entry: 2 }), Fault);
});

Deno.test("a reply sent to another address is signed, and the client checks that", { ignore }, async () => {
  const signing = await signer();
  const inbox = replyInbox();
  const toInbox = inProcess(await createApp([inbox]));
  const sent = [];
  const transport = async (call) => {
    sent.push(await call.body.text());
    call.body = new Body(sent.at(-1).replace(">B<", ">C<"));
    return toInbox(call);
  };
  const replyTo = "http://127.0.0.1:9/replies";
  const { app } = await ledgerApp({ required: false }, {
    plugins: [signing()],
    addressed: { allow: [replyTo], transport },
  });
  const calling = (...plugins) =>
    Ledger.client({
      endpoint: "/ledger",
      transport: inProcess(app),
      plugins: [...plugins, addressing({ inbox, replyTo })],
    });
  assertEquals(await calling(signing()).echo({ text: "a" }), { text: "A" });
  assertStringIncludes(sent[0], "SignatureValue");
  await assertRejects(() => calling(signing()).echo({ text: "b" }), Fault);
  await assertRejects(() => calling().echo({ text: "unsigned" }), Fault);
  await app.stop();
  assertEquals(sent.length, 2);
});

Deno.test(
  "a signed message outlasts a balancer's page, and a copy of itself that arrives first",
  { ignore },
  async () => {
    const signing = await signer();
    const { app, seen } = await ledgerApp({}, { plugins: [signing()] });
    let count = 0;
    const transport = async (call) => {
      const mishap = ["page", "copy", "none"][count++ % 3];
      if (mishap === "page") return { status: 503, headers: { "content-type": "text/html" }, body: "<h1>Busy</h1>" };
      const { url, headers } = call;
      if (mishap === "copy") await inProcess(app)(new Call({ url, headers, body: await call.body.bytes() }));
      return inProcess(app)(call);
    };
    for (const port of Ledger.contract.ports) {
      await using client = ledgerClient({ transport, port: port.name, plugins: [signing()] });
      assertEquals(await client.echo({ text: "a" }), { text: "A" });
      await client.post({ entry: 1 });
    }
    assertEquals(seen, ["a", 1, "a", 1]);
  },
);

Deno.test("a message that is turned away after its reply was lost is not reported as refused", async () => {
  const { app, seen } = await ledgerApp();
  let count = 0;
  const transport = async (call) => {
    if (++count === 3) return { status: 401, headers: {} };
    const reply = await inProcess(app)(call);
    return count === 2 ? { status: 504, headers: {} } : reply;
  };
  await using client = ledgerClient({ transport });
  assertEquals([(await assertRejects(() => client.echo({ text: "a" }))).code, seen], ["delivery-unknown", ["a"]]);
});
