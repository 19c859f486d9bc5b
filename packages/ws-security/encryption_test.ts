import { Buffer } from "node:buffer";
import { constants, createCipheriv, privateDecrypt } from "node:crypto";
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { lacks } from "#dev/programs.ts";
import { SoapFault } from "@castile/soap";
import { keys } from "./testdata/keys.ts";
import { BRANCH, changed, cut, DEPOSIT, packedRequest, request, spoiled, vault } from "./testdata/vault.ts";

const ignore = lacks("openssl");
const test = (name, fn) => Deno.test(name, { ignore }, fn);
const { ca, shop, kiosk, bank } = ignore ? {} : await keys();
const headers = { branch: "Évora" };
const scan = Uint8Array.from({ length: 100_001 }, (_, index) => index % 251);
const latin1 = (bytes) => Buffer.from(bytes).toString("latin1");

const encrypted = (encrypt, more) => request({ send: { encrypt: { to: bank.cert, ...encrypt } } }, more);
const serverOptions = () => ({
  ...bank,
  send: { sign: true, encrypt: { to: "signer", headers: [BRANCH] } },
  demand: { signature: { trust: ca.cert }, encryption: { headers: [BRANCH] } },
});
const clientOptions = (encrypt) => ({
  ...shop,
  send: { sign: true, encrypt: { to: bank.cert, headers: [BRANCH], ...encrypt } },
  demand: { signature: { trust: bank.cert }, encryption: { headers: [BRANCH] } },
});

test("the body, chosen headers and faults travel encrypted both ways", async () => {
  const service = await vault(serverOptions());
  const wires = [];
  for (const encrypt of [{}, { oaepHash: "sha256", tokens: true }, { beforeSigning: true }]) {
    const client = service.client(clientOptions(encrypt), {
      onWire: (wire) => wires.push(wire),
      mustUnderstand: ["branch"],
    });
    const reply = await client.$exchange("Deposit", DEPOSIT, { headers });
    assertEquals([reply.body, reply.headers], [DEPOSIT, headers]);
    await assertRejects(() => client.Deposit({ ...DEPOSIT, note: "full" }), SoapFault, "No room");
  }
  const passed = wires.map(({ request, response }) => latin1(request.body) + latin1(response.body)).join("");
  assertEquals(passed.match(/amount|:branch|No room/g), null);
  const unanswerable = await request({ ...clientOptions(), ...kiosk, demand: {} });
  await service.refuses(unanswerable, "unfit-certificate");
});

test("what must be encrypted is refused in plain text, also beside what is encrypted", async () => {
  const service = await vault({ ...bank, demand: { encryption: { headers: [BRANCH] } } });
  const plain = await request({ send: { timestamp: true } });
  await service.refuses(plain, "unencrypted-part");
  await service.refuses(await encrypted({}, { headers }), "unencrypted-part");
  await service.refuses(
    changed(await encrypted(), "<soap:Body>", () => `<soap:Body>${cut(plain, "Deposit")}`),
    "unencrypted-part",
  );
  const sent = await encrypted();
  await service.refuses(changed(sent, cut(sent, "Security"), ""), "bad-reference");
  await service.accepts(sent);
});

test("all failures to decrypt look alike to the caller, and the log says which check failed", async () => {
  const service = await vault({ ...bank, allow: ["cbc"], demand: { signature: { trust: ca.cert } } });
  const sealed = (encrypt) => request({ ...kiosk, send: { sign: true, encrypt: { to: bank.cert, ...encrypt } } });
  const [gcm, cbc] = [await sealed(), await sealed({ cipher: "aes128-cbc" })];
  const DATA = /(?<=<soap:Body.*<xenc:CipherValue>)[^<]*/s;
  const withData = (text, change) =>
    changed(text, DATA, (value) => Buffer.from(change(Buffer.from(value, "base64"))).toString("base64"));
  const flipped = (at) => (bytes) => Uint8Array.from(bytes).with(at, bytes.at(at) ^ 0x40);
  const wrapped = Buffer.from(/<xenc:CipherValue>([^<]*)/.exec(gcm)[1], "base64");
  const key = privateDecrypt({ key: bank.key, padding: constants.RSA_PKCS1_OAEP_PADDING }, wrapped);
  const withPlain = (plain) =>
    withData(gcm, () => {
      const cipher = createCipheriv("aes-256-gcm", key, Buffer.alloc(12));
      return Buffer.concat([Buffer.alloc(12), cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
    });
  const cases = [
    ["wrong-recipient", await sealed({ to: shop.cert })],
    ["bad-key", spoiled(gcm, "CipherValue")],
    ["bad-key", changed(gcm, "aes256-gcm", "aes128-gcm")],
    ["bad-ciphertext", withData(gcm, flipped(40))],
    ["bad-ciphertext", withData(gcm, (bytes) => bytes.subarray(0, 20))],
    ["bad-ciphertext", withData(cbc, flipped(-17))],
    ["bad-ciphertext", withData(cbc, (bytes) => bytes.subarray(1))],
    ["bad-plaintext", withPlain("<secret>")],
    ["bad-plaintext", withPlain(Buffer.of(0xff))],
    ["bad-plaintext", withPlain("</fragment><fragment>")],
    ["bad-digest", withPlain("<other/>")],
    ["bad-plaintext", withData(cbc, flipped(0))],
    ["duplicate-id", withPlain(`<other xml:id="${/Body[^>]* wsu:Id="([^"]*)/.exec(gcm)[1]}"/>`)],
    [
      "bad-reference",
      changed(
        gcm,
        /(?<=<soap:Body.*)<xenc:CipherValue>.*<\/xenc:CipherValue>/s,
        '<xenc:CipherReference URI="cid:part"/>',
      ),
    ],
    ["malformed", changed(gcm, DATA, "not base64")],
  ];
  const answers = new Set();
  for (const [check, sent] of cases) answers.add(await service.refuses(sent, check));
  assertEquals(answers.size, 1);
  assertStringIncludes([...answers][0], "FailedCheck");
  assert(service.log.every(({ message }) => !message.includes("secret")));
});

test("CBC is refused unless it is asked for", async () => {
  const sent = await encrypted({ cipher: "aes256-cbc" });
  await (await vault({ ...bank })).refuses(sent, "unsupported-algorithm");
  await (await vault({ ...bank, allow: ["cbc"] })).accepts(sent);
});

test("a signature covers the bytes of MTOM attachments, as if they were inline", async () => {
  const service = await vault({ demand: { signature: { trust: ca.cert } } }, { streamAttachments: true });
  const sign = async () => {
    const input = { ...DEPOSIT, scan: new Blob([scan], { type: "image/png" }) };
    const { bytes, contentType } = await packedRequest({ ...kiosk, send: { sign: true } }, { input, mtom: true });
    return { text: latin1(bytes), contentType };
  };
  const { text, contentType } = await sign();
  const bytesOf = (each) => Buffer.from(each, "latin1");
  await service.refuses(bytesOf(changed(text, "\x01\x02\x03", "\x01\x02\x04")), "bad-digest", contentType);
  const [boundary] = /--castile-[\w-]+/.exec(text);
  const added = changed(text, `${boundary}--`, `${boundary}\r\nContent-ID: <extra>\r\n\r\nadded\r\n${boundary}--`);
  await service.refuses(bytesOf(added), "unprotected-attachment", contentType);
  await service.accepts(bytesOf(changed(text, "image/png", "text/html")), contentType);
  assertEquals([service.seen[0].input.scan.size, service.seen[0].input.scan.type], [
    scan.length,
    "application/octet-stream",
  ]);

  const inline = changed(
    cut((await sign()).text, "Envelope"),
    /<(\w+):Include .*?<\/\1:Include>/,
    Buffer.from(scan).toString("base64"),
  );
  await service.accepts(bytesOf(inline));
  await service.app.stop();
});

test("with MTOM, attachments are encrypted too, and the ciphertext travels as one", async () => {
  const service = await vault(serverOptions());
  for (const port of ["Soap11", "Soap12"]) {
    const client = service.client(clientOptions(), { mtom: true, port });
    const { body, wire } = await client.$exchange("Deposit", { ...DEPOSIT, scan: new Blob([scan]).stream() });
    assertEquals(Buffer.compare(body.scan, scan), 0);
    for (const message of [wire.request, wire.response]) {
      assertStringIncludes(message.headers["content-type"], "application/xop+xml");
      assert(!latin1(message.body).includes(latin1(scan.subarray(0, 32))));
      assert(/<xenc:CipherValue><xop:Include/.test(latin1(message.body)));
    }
  }
});

test("an attachment that is not MTOM's is neither sent nor taken unprotected, unless that is allowed", async () => {
  const attachments = [{ id: "page", content: "Paid", contentType: "text/plain" }];
  const sign = { ...kiosk, send: { sign: true } };
  assertEquals((await assertRejects(() => packedRequest(sign, { attachments }))).code, "wss-unprotectable");
  const allow = ["unprotected-attachments"];
  const { bytes, contentType } = await packedRequest({ ...sign, allow }, { attachments });
  const demand = { signature: { trust: ca.cert } };
  await (await vault({ demand })).refuses(bytes, "unprotected-attachment", contentType);
  const lax = await vault({ demand, allow });
  await lax.accepts(bytes, contentType);
  assertEquals(await lax.seen[0].attachments[0].content.text(), "Paid");
});
