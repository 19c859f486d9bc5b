import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { memoryUsers, security, usersFrom } from "@castile/security-auth";
import { SoapFault } from "@castile/soap";
import { memoryStore } from "@castile/store";
import { FakeClock } from "@castile/testing";
import { changed, cut, DEPOSIT, request, vault } from "../testdata/vault.ts";

const INES = { name: "inês <&>", password: " sésame <&> " };
const RUI = { name: "rui", password: "guest" };
const users = [{ ...INES, roles: ["clerk"] }, RUI, { name: "gone", password: "x", disabled: true }];
const guarded = (options, more) => vault({ demand: { usernameToken: { users } }, ...options }, more);
const tokenOf = ({ name, ...rest }) => ({ username: name, ...rest });
const as = (user, options) => request({ send: { usernameToken: tokenOf(user) }, ...options });

Deno.test("a password signs its user in, as text or as a digest, and stays out of the principal", async () => {
  const service = await guarded();
  for (const digest of [false, true]) await service.accepts(await as({ ...INES, digest }));
  const expected = { name: INES.name, scheme: "wss-username", roles: ["clerk"], scopes: [], claims: {} };
  assertEquals(service.seen.map(({ principal }) => principal), [expected, expected]);
  assert(!JSON.stringify(service.seen).includes("sésame"));
});

Deno.test("a wrong password, an unknown name and a disabled user get one answer", async () => {
  const service = await guarded();
  const answers = new Set();
  for (const digest of [false, true]) {
    for (
      const user of [{ ...INES, password: "sésame <&>" }, { name: "nobody", password: "x" }, {
        name: "gone",
        password: "x",
      }]
    ) {
      answers.add(await service.refuses(await as({ ...user, digest }), "bad-credentials"));
    }
  }
  answers.add(
    await service.refuses(changed(await as({ name: "nobody", password: "x" }), ">x<", "><"), "bad-credentials"),
  );
  assertEquals(answers.size, 1);
  await service.refuses(await request({ send: { timestamp: true } }), "missing-token");
  const strict = await vault({ demand: { usernameToken: { users, digest: true } } });
  await strict.refuses(await as(INES), "unsupported-token");
});

Deno.test("a digest's nonce is good once in a store, and not without its time", async () => {
  const clock = new FakeClock();
  const store = memoryStore({ clock });
  const [first, second] = [await guarded({ store, clock }), await guarded({ store, clock })];
  const sent = await as({ ...INES, digest: true }, { clock });
  await first.accepts(sent);
  await second.refuses(sent, "replay");
  for (const local of ["Nonce", "Created"]) await second.refuses(changed(sent, cut(sent, local), ""), "malformed");
  await clock.advance(359_999);
  await second.refuses(sent, "replay");
  await clock.advance(1);
  await second.refuses(sent, "expired");
});

Deno.test("after ten wrong passwords a name waits out the minute", async () => {
  const clock = new FakeClock();
  const service = await guarded({ clock });
  for (let tries = 0; tries < 10; tries++) {
    await service.refuses(await as({ name: "rui", password: "no" }), "bad-credentials");
  }
  assertEquals((await service.post(await as(RUI))).status, 429);
  await service.accepts(await as(INES));
  await clock.advance(60_000);
  await service.accepts(await as(RUI));
});

Deno.test("a timestamp may be off by the skew, and no more", async () => {
  const clock = new FakeClock();
  const service = await vault({ demand: { timestamp: true }, skewMs: 10_000, maxAgeMs: 100_000, clock });
  const at = (offsetMs, lifetimeMs) =>
    request({ send: { timestamp: true, lifetimeMs }, clock: { now: () => clock.now() + offsetMs } });
  for (const [offsetMs, lifetimeMs] of [[10_000], [-10_999, 1000], [-109_999]]) {
    await service.accepts(await at(offsetMs, lifetimeMs));
  }
  for (const [offsetMs, lifetimeMs] of [[10_001], [-11_000, 1000], [-110_000]]) {
    await service.refuses(await at(offsetMs, lifetimeMs), "expired");
  }
  const createdAt = async (time) => changed(await at(0), /(?<=<wsu:Created>)[^<]*/, time);
  for (const time of ["2030-01-01T01:00:00+01:00", " 2030-01-01T00:00:00.1234567Z\n", "2030-01-01T00:00:00"]) {
    await service.accepts(await createdAt(time));
  }
  for (const time of ["", "1 Jan 2030", "2030-02-30T00:00:00Z", "2030-13-01T00:00:00Z"]) {
    await service.refuses(await createdAt(time), "malformed");
  }
  await service.refuses(await as(INES), "missing-timestamp");
});

Deno.test("security-auth's users sign in, and its rules and identify decide what they may do", async () => {
  const plugins = [security({ rules: [{ operations: ["Knock"], allow: "signed-in" }, { roles: ["clerk"] }] })];
  const demand = { usernameToken: { users: memoryUsers(users) } };
  const service = await vault({ demand }, { plugins });
  const rui = { send: { usernameToken: tokenOf({ ...RUI, digest: true }) } };
  assertEquals(await service.client({ send: { usernameToken: tokenOf(INES) } }).Deposit(DEPOSIT), DEPOSIT);
  await service.client(rui).Knock({});
  assertEquals((await service.post(await request(rui))).status, 403);

  const identify = (identity) => identity.name === "rui" ? { ...identity, roles: ["clerk"] } : undefined;
  const promoting = await vault({ demand, identify }, { plugins });
  await promoting.accepts(await request(rui));
  await assertRejects(
    () => promoting.client({ send: { usernameToken: tokenOf(INES) } }).Deposit(DEPOSIT),
    SoapFault,
    "authenticated",
  );
});

Deno.test("nobody gets in while the users or the store are down", async () => {
  const down = () => Promise.reject(new Error("at 10.0.0.7"));
  const closed = memoryStore();
  await closed.close();
  for (const options of [{ demand: { usernameToken: { users: usersFrom(down) } } }, { store: closed }]) {
    const service = await guarded(options);
    const { status, text } = await service.post(await as(INES));
    assertEquals([status, service.seen, service.log.length, text.includes("10.0.0.7")], [503, [], 1, false]);
  }
});

Deno.test("with passwords alone, attachments stream past whatever the size limit", async () => {
  const streaming = { streamAttachments: true, limits: { maxBytes: 10_000 } };
  const service = await guarded({ limits: streaming.limits, send: { timestamp: true } }, streaming);
  const client = service.client({ send: { usernameToken: tokenOf(INES) }, limits: streaming.limits }, streaming);
  const reply = await client.$exchange("Deposit", { ...DEPOSIT, scan: new Blob([new Uint8Array(300_000)]).stream() });
  assertEquals(reply.body.scan.size, 300_000);
  await reply.release();
  await service.app.stop();
});

Deno.test("a Security header for another role is not this side's", async () => {
  const sent = await as(INES, { role: "urn:gateway" });
  assertStringIncludes(await (await guarded()).refuses(sent, "missing-token"), "no Security header");
  await (await guarded({ role: "urn:gateway" })).accepts(sent);
});
