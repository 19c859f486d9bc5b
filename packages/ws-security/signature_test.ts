import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { lacks } from "#dev/programs.ts";
import { Fault } from "@castile/kernel";
import { SoapFault } from "@castile/soap";
import { memoryStore } from "@castile/store";
import { FakeClock, inProcess } from "@castile/testing";
import { issue, keys } from "./testdata/keys.ts";
import { BRANCH, changed, clientOf, cut, DEPOSIT, request, spoiled, vault } from "./testdata/vault.ts";

const ignore = lacks("openssl");
const test = (name, fn) => Deno.test(name, { ignore }, fn);
const { ca, shop, kiosk, bank, stranger } = ignore ? {} : await keys();
const headers = { branch: "Évora" };
const DAY_MS = 86_400_000;

const guarded = (signature, more) =>
  vault({ ...more, demand: { signature: { trust: ca.cert, ...signature }, ...more?.demand } });
const signed = (sign = true, more = {}, options = {}) =>
  request({ ...kiosk, ...options, send: { sign, ...options.send } }, more);
const withHeader = (text, block) => changed(text, "</soap:Header>", () => `${block}</soap:Header>`);

test("a signed call reaches the operation with its headers, and the signer as its principal", async () => {
  const service = await guarded({}, { ...bank, send: { sign: true } });
  for (const port of ["Soap11", "Soap12"]) {
    const client = service.client(
      { ...shop, send: { sign: true }, demand: { signature: { trust: bank.cert } } },
      { port },
    );
    const reply = await client.$exchange("Deposit", DEPOSIT, { headers });
    assertEquals([reply.body, reply.headers], [DEPOSIT, headers]);
    assertEquals(await client.Knock({}), undefined);
  }
  const { name, scheme, roles, claims } = service.seen[0].principal;
  assertEquals([name, scheme, roles, claims.subject], ["shop", "wss-x509", [], "CN=shop,O=Shops"]);
});

test("a certificate that is only named must be known, and knowing one is not trusting it", async () => {
  for (const keyReference of ["issuer-serial", "subject-key-identifier", "thumbprint"]) {
    const service = await guarded({ known: [kiosk.cert, stranger.cert] });
    await service.accepts(await signed({ keyReference }));
    await service.refuses(await signed({ keyReference }, {}, stranger), "untrusted-certificate");
    await (await guarded()).refuses(await signed({ keyReference }), "unknown-certificate");
  }
});

test("a changed byte is refused, in the body, a header, the timestamp or the signature", async () => {
  const [service, sent] = [await guarded(), await signed(true, { headers })];
  await service.refuses(changed(sent, ">100<", ">900<"), "bad-digest");
  await service.refuses(changed(sent, "Évora", "Evora"), "bad-digest");
  await service.refuses(changed(sent, "<wsu:Expires>2", "<wsu:Expires>3"), "bad-digest");
  await service.refuses(spoiled(sent, "DigestValue"), "bad-signature");
  await service.refuses(spoiled(sent, "SignatureValue"), "bad-signature");
  await service.refuses(changed(sent, /(?<=<ds:SignatureValue>)..../, ""), "bad-signature");
  assertEquals((await service.post(changed(sent, ">100<", "><?x y?>100<"))).status, 500);
  await service.accepts(sent);
});

test("no change of one character gives the operation anything but what was signed, or an internal error", async () => {
  const sent = await signed(true, { headers });
  const service = await guarded({}, { store: { compareAndSet: () => Promise.resolve(true) } });
  const property = fc.asyncProperty(
    fc.nat(sent.length - 1),
    fc.constantFrom("", "A", "0", " ", "#"),
    async (at, character) => {
      const { text } = await service.post(sent.slice(0, at) + character + sent.slice(at + 1));
      assert(!text.includes("could not complete"), service.log.at(-1)?.stack);
      for (const seen of service.seen.splice(0)) {
        assertEquals([seen.input, seen.headers, seen.principal.name], [
          DEPOSIT,
          headers,
          "kiosk",
        ]);
      }
    },
  );
  await fc.assert(property, { seed: 8, numRuns: 200 });
});

test("a missing signature is refused, and so is one that leaves out a demanded part", async () => {
  const service = await guarded({ headers: [BRANCH] });
  const sent = await signed();
  await service.refuses(changed(sent, cut(sent, "Security"), ""), "missing-signature");
  await service.refuses(changed(sent, cut(sent, "Signature"), ""), "missing-signature");
  await service.refuses(await signed({ body: false }), "unsigned-part");
  await service.refuses(await signed({ headers: [] }, { headers }), "unsigned-part");
  const unstamped = await signed(true, {}, { send: { timestamp: false } });
  await service.refuses(unstamped, "missing-timestamp");
  await service.refuses(
    changed(unstamped, "<ds:Signature ", `${cut(sent, "Timestamp")}<ds:Signature `),
    "unsigned-part",
  );
});

test("a signed body that is moved elsewhere, with another in its place, is refused", async () => {
  const [service, sent] = [await guarded(), await signed()];
  const body = cut(sent, "Body");
  const forged = changed(changed(body, />100</, ">900<"), / wsu:Id="[^"]*"/, "");
  const swapped = sent.replace(body, () => forged);
  await service.refuses(withHeader(swapped, `<wrapper>${body}</wrapper>`), "moved-part");
  await service.refuses(withHeader(swapped, body), "moved-part");
  await service.refuses(
    changed(swapped, "</ds:Signature>", () => `<ds:Object>${body}</ds:Object></ds:Signature>`),
    "moved-part",
  );
  await service.refuses(changed(swapped, "</soap:Body>", () => `${body}</soap:Body>`), "moved-part");
  await service.refuses(changed(swapped, "</wsse:Security>", () => `${body}</wsse:Security>`), "unsupported-token");
  for (const both of [forged + body, body + forged]) {
    assertEquals((await service.post(sent.replace(body, () => both))).status, 500);
  }
  assertEquals(service.seen, []);
});

test("a signed header or timestamp cannot be moved out of sight", async () => {
  const [service, sent] = [await guarded({}, { demand: { timestamp: false } }), await signed(true, { headers })];
  const branch = cut(sent, "branch");
  await service.refuses(changed(sent, branch, `<wrapper>${branch}</wrapper>`), "moved-part");
  const stamp = cut(sent, "Timestamp");
  const declared = changed(stamp, " ", `${/ xmlns:wsu="[^"]*"/.exec(sent)[0]} `);
  await service.refuses(withHeader(changed(sent, stamp, ""), declared), "moved-part");
});

test("duplicate ids are refused, but a payload's own Id attributes are not ids", async () => {
  const [service, sent] = [await guarded(), await signed()];
  const body = cut(sent, "Body");
  const forged = sent.replace(body, () => changed(body, ">100<", ">900<"));
  await service.refuses(withHeader(forged, `<wrapper>${body}</wrapper>`), "duplicate-id");
  const [, id] = /wsu:Id="([^"]*)"/.exec(body);
  for (const name of ["Id", "ID", "xml:id"]) {
    await service.refuses(withHeader(sent, `<other ${name}="${id}"/>`), "duplicate-id");
  }
  await service.accepts(await signed(true, { headers: { $any: ['<rows><row Id="1"/><row Id="1"/></rows>'] } }));
});

test("a reference to anything outside the message is refused, and nothing is fetched", async () => {
  let fetched = 0;
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(`${++fetched}`),
  );
  const [service, sent] = [await guarded(), await signed()];
  const here = `http://127.0.0.1:${server.addr.port}/`;
  for (const uri of [here, `${here}#id`, import.meta.url, "cid:part", "", "#nothing", "#xpointer(/)"]) {
    await service.refuses(changed(sent, /(?<=<ds:Reference URI=")[^"]*/, uri), "bad-reference");
    await service.refuses(changed(sent, /(?<=<wsse:Reference URI=")[^"]*/, uri), "bad-reference");
  }
  await service.refuses(
    changed(sent, cut(sent, "SecurityTokenReference"), `<ds:RetrievalMethod URI="${here}"/>`),
    "unsupported-token",
  );
  assertEquals(fetched, 0);
});

test("an algorithm that is weak, or that would run the sender's code, is refused by name", async () => {
  const [service, sent] = [await guarded(), await signed()];
  const xslt = "http://www.w3.org/TR/1999/REC-xslt-19991116";
  assertStringIncludes(
    await service.refuses(changed(sent, /(?<=<ds:Transform Algorithm=")[^"]*/, xslt), "unsupported-algorithm"),
    xslt,
  );
  for (const other of ["hmac", "rsa"]) {
    await service.refuses(changed(sent, "#ecdsa-", `#${other}-`), "unsupported-algorithm");
  }
  for (const sign of [{ hash: "sha1", digestHash: "sha256" }, { digestHash: "sha1" }]) {
    await service.refuses(await signed(sign), "unsupported-algorithm");
    await (await guarded({}, { allow: ["sha1"] })).accepts(await signed(sign));
  }
});

test("an untrusted certificate is refused, whatever names it copies", async () => {
  const service = await guarded({ trust: [ca.cert, stranger.cert, kiosk.cert] });
  const twin = await issue("/C=PT/O=Tejo, Lda./CN=Autorité \\+ Co/emailAddress=ca@tejo.example");
  const untrusted = [
    [bank, "is not trusted"],
    [await issue("/CN=other", { issuer: twin }), "is not trusted"],
    [await issue("/CN=other", { issuer: kiosk }), "no authority"],
    [await issue("/CN=kiosk", { issuer: stranger }), "has the name of a trusted certificate"],
    [await issue("/CN=other", { issuer: ca, more: "-addext 1.2.3.4=critical,DER:0500" }), "critical extension 1.2.3.4"],
  ];
  for (const [pair, reason] of untrusted) {
    assert(!(await service.refuses(await signed(true, {}, pair), "untrusted-certificate")).includes(reason));
    assertStringIncludes(service.log.at(-1).message, reason);
  }
  const forEncrypting = await issue("/CN=other", { issuer: ca, more: "-addext keyUsage=keyAgreement" });
  await service.refuses(await signed(true, {}, forEncrypting), "unfit-certificate");
  await service.accepts(await signed(true, {}, stranger));
});

test("authorities with RSA, RSA-PSS or P-384 are believed, and SHA-1 or a short key only on request", async () => {
  const p384 = await issue("/CN=p384", { kind: "-newkey ec -pkeyopt ec_paramgen_curve:P-384" });
  const trust = [bank.cert, p384.cert];
  const [service, lax] = [await guarded({ trust }), await guarded({ trust }, { allow: ["sha1", "rsa-1024"] })];
  for (
    const [issuer, more] of [[bank, "-sha512"], [bank, "-sigopt rsa_padding_mode:pss"], [p384, "-sha384"], [
      p384,
      "-sha256",
    ]]
  ) {
    await service.accepts(await signed(true, {}, await issue("/CN=other", { issuer, more })));
  }
  await service.accepts(await signed({ hash: "sha512" }, {}, p384));
  const old = await signed(true, {}, await issue("/CN=other", { issuer: bank, more: "-sha1" }));
  await service.refuses(old, "untrusted-certificate");
  await lax.accepts(old);
  const short = await signed(true, {}, {
    ...await issue("/CN=other", { issuer: bank, kind: "-newkey rsa:1024" }),
    allow: ["rsa-1024"],
  });
  await service.refuses(short, "unfit-certificate");
  await lax.accepts(short);
});

test("a certificate that has expired, is not valid yet or outlived its authority is refused", async () => {
  const clock = new FakeClock(Date.now());
  const lasting = await issue("/CN=lasting", { issuer: ca, days: 60 });
  const service = await guarded({}, { clock });
  await clock.advance(60_000);
  await service.accepts(await signed(true, {}, { clock }));
  await clock.advance(3 * DAY_MS);
  await service.refuses(await signed(true, {}, { clock }), "expired-certificate");
  await service.accepts(await signed(true, {}, { ...lasting, clock }));
  await clock.advance(30 * DAY_MS);
  await service.refuses(await signed(true, {}, { ...lasting, clock }), "expired-certificate");
  const before = new FakeClock(Date.now() - DAY_MS);
  await (await guarded({}, { clock: before })).refuses(
    await signed(true, {}, { clock: before }),
    "expired-certificate",
  );
});

test("a replay is refused by every server on a store, however it is respelled, until it has expired", async () => {
  const clock = new FakeClock(Date.now());
  const store = memoryStore({ clock });
  const [first, second] = [await guarded({}, { store, clock }), await guarded({}, { store, clock })];
  const sent = await signed(true, {}, { clock });
  const statuses = await Promise.all([first, second].map(async (each) => (await each.post(sent)).status));
  assertEquals(statuses.sort(), [200, 500]);
  await second.refuses(changed(sent, "<ds:SignatureValue>", "<ds:SignatureValue>\n"), "replay");
  // Whoever has one ECDSA signature can work out a second.
  const ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;
  const mirrored = changed(sent, /(?<=<ds:SignatureValue>)[^<]*/, (value) => {
    const hex = Uint8Array.fromBase64(value).toHex();
    return Uint8Array.fromHex(hex.slice(0, 64) + (ORDER - BigInt(`0x${hex.slice(64)}`)).toString(16).padStart(64, "0"))
      .toBase64();
  });
  await second.refuses(mirrored, "replay");
  await clock.advance(359_999);
  await first.refuses(sent, "replay");
  await clock.advance(1);
  await first.refuses(sent, "expired");
});

test("the operation sees no header, comment or attribute that was not signed", async () => {
  const service = await guarded();
  const branch = '<branch xmlns="urn:test:vault">Porto</branch>';
  await service.accepts(changed(withHeader(await signed(), branch), ">100<", ">1<!-- -->0<![CDATA[0]]><"));
  await service.accepts(withHeader(await signed(), branch));
  assertEquals([service.seen[0].input, service.seen[0].headers, service.seen[0].verified.removedHeaders], [
    DEPOSIT,
    {},
    [BRANCH],
  ]);
  assertEquals(service.warnings.length, 1);
  await service.refuses(withHeader(await signed(), '<order xmlns="urn:x" soap:mustUnderstand="1"/>'), "unsigned-part");
  const excusing = await guarded({ unsignedHeaders: ["{urn:test:vault}*"] });
  await excusing.accepts(withHeader(await signed(), branch));
  assertEquals(excusing.seen[0].headers, { branch: "Porto" });
  await excusing.refuses(withHeader(await signed(true, { headers }), branch), "unsigned-part");
});

test("a prefix that only a value uses is signed, and signedPrefixesOnly removes one that is not", async () => {
  const typed = '<thing xmlns:t="urn:types" xmlns:unused="urn:unused" kind="t:Tug"/>';
  const sent = await signed(true, { headers: { $any: [typed] } });
  await (await guarded()).refuses(changed(sent, "urn:types", "urn:other"), "bad-digest");
  for (const signedPrefixesOnly of [false, true]) {
    let passedOn;
    const look = { stage: "secure", wrap: (next) => async (call) => (passedOn = await call.body.text(), next(call)) };
    const plugins = [{ name: "look", after: ["ws-security"], server: [look] }];
    const service = await vault({ demand: { signature: { trust: ca.cert, signedPrefixesOnly } } }, { plugins });
    await service.accepts(changed(sent, "<soap:Envelope ", '<soap:Envelope xml:lang="added" '));
    assertEquals(["urn:types", "urn:unused", "added", "Security"].map((word) => passedOn.includes(word)), [
      true,
      !signedPrefixesOnly,
      false,
      false,
    ]);
  }
});

test("a second Security header, timestamp or signature is refused", async () => {
  const [service, sent, other] = [await guarded(), await signed(), await signed()];
  await service.refuses(withHeader(sent, cut(other, "Security")), "malformed");
  for (const [local, check] of [["Timestamp", "malformed"], ["Signature", "unsupported-token"]]) {
    await service.refuses(changed(sent, "</wsse:Security>", `${cut(other, local)}</wsse:Security>`), check);
  }
});

test("faults are signed, the operation's and the plugin's own, with the standard's code in either version", async () => {
  const service = await guarded({}, { ...bank, send: { sign: true } });
  const wary = { send: { sign: true }, demand: { signature: { trust: bank.cert } } };
  const full = await assertRejects(
    () => service.client({ ...kiosk, ...wary }).Deposit({ ...DEPOSIT, note: "full" }),
    SoapFault,
  );
  assertEquals([full.declared, full.detail], ["Full", 40]);
  const codes = [];
  for (const port of ["Soap11", "Soap12"]) {
    const fault = await assertRejects(
      () => service.client({ ...stranger, ...wary }, { port }).Deposit(DEPOSIT),
      SoapFault,
    );
    codes.push([fault.code, ...fault.subcodes].map((code) => code.replace(/\{.*\}/, "")));
  }
  assertEquals(codes, [["FailedAuthentication"], ["Sender", "FailedAuthentication"]]);
});

test("a client refuses the replies that a server would refuse as requests", async () => {
  const service = await guarded({}, { ...kiosk, send: { sign: true } });
  let alter;
  const transport = async (call) => {
    const reply = await inProcess(service.app)(call);
    return { ...reply, body: alter(reply.body) };
  };
  const options = { ...kiosk, send: { sign: true }, demand: { signature: { trust: ca.cert } }, onWarning() {} };
  const client = clientOf(transport, options);
  let first;
  alter = (text) => first = withHeader(text, '<branch xmlns="urn:test:vault">Porto</branch>');
  assertEquals((await client.$exchange("Deposit", DEPOSIT)).headers, {});
  const moved = (text) =>
    withHeader(changed(text, /(?<=<soap:Body[^>]*) wsu:Id="[^"]*"/, ""), `<w>${cut(text, "Body")}</w>`);
  const cases = {
    "wss-bad-digest": (text) => changed(text, ">100<", ">900<"),
    "wss-missing-signature": (text) => changed(text, cut(text, "Security"), ""),
    "wss-moved-part": moved,
    "wss-duplicate-id": (text) => withHeader(text, `<w>${cut(text, "Body")}</w>`),
    "wss-replay": () => first,
    "not-soap": () => "",
  };
  for (const [code, change] of Object.entries(cases)) {
    alter = change;
    const error = await assertRejects(() => client.Deposit(DEPOSIT), Fault);
    assertEquals([error.code, error.status], [code, 502]);
  }
  alter = cases["wss-missing-signature"];
  const unsigned = await assertRejects(
    () => client.Deposit({ ...DEPOSIT, note: "full" }),
    Fault,
    'unverified: "No room"',
  );
  assert(!(unsigned instanceof SoapFault));
  const distrustful = service.client({ ...options, demand: { signature: { trust: bank.cert } } });
  assertEquals((await assertRejects(() => distrustful.Deposit(DEPOSIT))).code, "wss-untrusted-certificate");
});

test("with confirmSignatures, a client refuses the reply to another request", async () => {
  const options = {
    ...kiosk,
    send: { sign: true },
    demand: { signature: { trust: ca.cert } },
    confirmSignatures: true,
  };
  const service = await vault(options);
  assertEquals(await service.client(options).Deposit(DEPOSIT), DEPOSIT);
  const body = await service.accepts(await signed());
  const client = clientOf(() => ({ status: 200, headers: { "content-type": "text/xml" }, body }), options);
  assertEquals((await assertRejects(() => client.Deposit(DEPOSIT))).code, "wss-unconfirmed");
});

test("a message with too many nodes, or whose canonical form would be vast, is refused", async () => {
  const service = await guarded({}, { limits: { maxNodes: 2000, maxBytes: 50_000 } });
  const sent = await signed();
  const stuffed = (count) =>
    changed(sent, /<soap:Body ([^>]*)>/, `<soap:Body xmlns:n="urn:${"n".repeat(1000)}" $1>${"<n:a/>".repeat(count)}`);
  assertStringIncludes((await service.post(stuffed(2000))).text, "maxNodes");
  assertStringIncludes((await service.post(stuffed(1000))).text, "canonical form");
});
