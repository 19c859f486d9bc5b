import { Buffer } from "node:buffer";
import { createPrivateKey } from "node:crypto";
import { assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import fc from "fast-check";
import { lacks } from "#dev/programs.ts";
import { retry } from "@castile/http";
import { Fault } from "@castile/kernel";
import { security } from "@castile/security-auth";
import { handlerChain } from "@castile/soap/handlers";
import { fetchFrom, textEndpoint } from "@castile/testing";
import { addressing } from "@castile/ws-addressing";
import { receivedCertificate } from "./keys/certificate.ts";
import { wsSecurity } from "./mod.ts";
import { issue } from "./testdata/keys.ts";
import { BRANCH, changed, clientOf, DEPOSIT, request, vault } from "./testdata/vault.ts";

const ignore = lacks("openssl");
const test = (name, fn) => Deno.test(name, { ignore }, fn);
const [own, other] = ignore
  ? []
  : await Promise.all([issue("/C=PT/O=Tejo, Lda./CN=Zoë \\+ Co/emailAddress=z@tejo.example"), issue("/CN=other")]);
const both = () => ({ ...own, send: { sign: true }, demand: { signature: { trust: own.cert } } });
const derOf = (pem) => Buffer.from(pem.replace(/-----.*-----/g, ""), "base64");

test("headers from handlers and from addressing are signed, in whichever order the plugins are given", async () => {
  const seen = [];
  const tenant = handlerChain([{
    outbound: (message) => message.addHeader('<tenant xmlns="urn:shop">north</tenant>', { mustUnderstand: true }),
    inbound: (message) => void seen.push(message.takeHeader("{urn:shop}tenant").children[0].text),
  }]);
  const options = { ...both(), demand: { signature: { trust: own.cert, headers: ["*"] } } };
  const service = await vault(options, { plugins: [tenant, addressing({ required: true })] });
  assertEquals(await service.client(options, { plugins: [addressing(), tenant] }).Deposit(DEPOSIT), DEPOSIT);
  assertEquals(seen, ["north", "north"]);
});

test("a call that is sent again is signed anew", async () => {
  const service = await vault(both());
  const twice = {
    name: "twice",
    client: [{ stage: "retry", wrap: (next) => async (call) => (await next(call), next(call)) }],
  };
  for (const mtom of [false, true]) {
    await service.client(both(), { plugins: [twice], mtom }).Deposit({ ...DEPOSIT, scan: new Blob(["deed"]) });
  }
  assertEquals([service.seen.length, service.log], [4, []]);
});

test("retry() takes a balancer's page, which nobody signed, for the outage that it is", async () => {
  const service = await vault(both());
  const statuses = [503, 502];
  const balancer = (next) => (call) => {
    call.operation.idempotent = true;
    return statuses.length > 0 ? { status: statuses.pop(), headers: {}, body: "<h1>Back soon</h1>" } : next(call);
  };
  const plugins = [retry({ delayMs: 0 }), { name: "balancer", client: [{ stage: "authenticate", wrap: balancer }] }];
  assertEquals(await service.client(both(), { plugins }).Deposit(DEPOSIT), DEPOSIT);
});

test("a certificate's name gets its roles from users, which security-auth's rules then go by", async () => {
  const signature = { trust: [own.cert, other.cert], users: [{ name: "Zoë + Co", roles: ["clerk"] }] };
  const service = await vault({ demand: { signature } }, { plugins: [security({ rules: [{ roles: ["clerk"] }] })] });
  await service.accepts(await request(both()));
  await service.refuses(await request({ ...other, send: { sign: true } }), "bad-credentials");
});

test("the WSDL and other protocols stay open, and a message in UTF-16 or gzip is verified like any", async () => {
  const text = { name: "text", endpoints: [textEndpoint({ shout: (words) => words.toUpperCase() })] };
  const service = await vault(both(), { plugins: [text] });
  const ask = fetchFrom(service.app);
  assertStringIncludes(await (await ask("/vault?wsdl")).text(), "definitions");
  assertEquals(await (await ask("/shout", { method: "POST", body: "hi" })).text(), "HI");
  await service.accepts(
    Buffer.from(`\uFEFF${changed(await request(both()), "UTF-8", "UTF-16")}`, "utf16le"),
    "text/xml",
  );
  const body = new Blob([await request(both())]).stream().pipeThrough(new CompressionStream("gzip"));
  const headers = { "content-type": "text/xml", "content-encoding": "gzip" };
  assertEquals((await ask("/vault", { method: "POST", body, headers })).status, 200);
});

test("a client says what came in place of an envelope", async () => {
  const answering = (status, body) => clientOf(() => ({ status, headers: {}, body }), both()).Deposit(DEPOSIT);
  await assertRejects(() => answering(503, "<html><title>Back soon</title><br></html>"), Fault, "Back soon");
  assertEquals((await assertRejects(() => answering(502, "Bad gateway"))).code, "http-error");
});

test("keys and certificates are read as people save them", async () => {
  const forms = [
    (pem) => `\uFEFFBag Attributes\r\n${pem.replaceAll("\n", "\r\n")}\r\n`,
    (pem) => Buffer.from(`\uFEFF${pem}`, "utf16le"),
    (pem) => Buffer.from(`\uFEFF${pem}`, "utf16le").swap16(),
    (pem) => pem.replaceAll("\n", "\\n"),
    (pem) => pem.replaceAll("\n", " "),
    (pem) => pem.replaceAll("\n", "\n    "),
    (pem) => derOf(pem).toString("base64"),
    () => other.cert + own.key + own.cert,
    derOf,
  ];
  const locked = (type) =>
    createPrivateKey(own.key).export({ type, format: "pem", cipher: "aes-256-cbc", passphrase: "sesame" });
  const pairs = [
    ...forms.map((form) => ({ key: form(own.key), cert: form(own.cert) })),
    ...["pkcs8", "sec1"].map((type) => ({ ...own, key: locked(type), passphrase: "sesame" })),
  ];
  const service = await vault(both());
  for (const pair of pairs) await service.accepts(await request({ ...pair, send: { sign: true } }));
  assertThrows(() => wsSecurity({ ...own, key: locked("pkcs8") }), Fault, "needs its passphrase");
  assertThrows(() => wsSecurity({ ...own, key: locked("pkcs8"), passphrase: "guess" }), Fault, "passphrase is wrong");
});

test("an issuer's name is matched as each toolkit writes it", () => {
  const { subject } = receivedCertificate(derOf(own.cert));
  const written = [
    subject.text,
    'E=z@tejo.example, CN="Zoë + Co", O="Tejo, Lda.", C=PT',
    "C=PT,O=Tejo\\2C Lda.,CN=Zo\\C3\\AB \\+ Co,emailAddress=z@tejo.example",
    "CN=Zoë \\+ Co,O=Tejo\\, Lda.,C=PT",
  ];
  assertEquals(written.map((text) => subject.isWrittenAs(text)), [true, true, true, false]);
  assertEquals(
    subject.text,
    "1.2.840.113549.1.9.1=#160e7a4074656a6f2e6578616d706c65,CN=Zoë \\+ Co,O=Tejo\\, Lda.,C=PT",
  );
});

test("a damaged certificate is refused as one, or read as one that its issuer did not sign", () => {
  const der = derOf(own.cert);
  const issuer = receivedCertificate(der);
  const signedBytes = 4 + 4 + der.readUInt16BE(6);
  const property = fc.property(fc.nat(signedBytes - 1), fc.integer({ min: 1, max: 255 }), (at, bits) => {
    let certificate;
    try {
      certificate = receivedCertificate(Buffer.from(Uint8Array.from(der).with(at, der[at] ^ bits)));
    } catch (error) {
      return error.code === "wss-unfit-certificate";
    }
    return at < 4 || !certificate.isSignedBy(issuer);
  });
  fc.assert(property, { seed: 8, numRuns: 150 });
});

test("options that cannot work stop the start", () => {
  const cases = [
    [{}, "nothing to do"],
    [{ demands: {} }, 'no option "demands"'],
    [{ demand: { signature: { trust: own.cert, header: [] } } }, 'demand.signature has no option "header"'],
    [{ demand: { signature: { trust: undefined } } }, "demand.signature needs trust"],
    [{ demand: { signature: { trust: [] } } }, "at least one"],
    [{ demand: { signature: { trust: "ca.pem" } } }, "not its path"],
    [{ demand: { signature: { trust: own.key } } }, "got a PRIVATE KEY"],
    [{ demand: { saml: { trust: own.cert } } }, "needs audience"],
    [{ ...own, demand: { encryption: true } }, "needs an RSA key"],
    [{ send: { sign: true } }, "needs key and cert"],
    [{ ...own, send: { sign: { headers: ["To"] } } }, "{namespace}local"],
    [{ ...own, send: { sign: { hash: "md5" } } }, '"sha256"'],
    [{ send: { encrypt: { to: own.cert } } }, "must have an RSA key"],
    [{ send: { usernameToken: { username: "ines" } } }, "needs password"],
    [{ key: own.key, cert: other.cert }, 'not that of the certificate "CN=other"'],
  ];
  for (const [options, words] of cases) {
    assertEquals(assertThrows(() => wsSecurity(options), Fault, words).code, "bad-setup");
  }
});

test("the plugin says what it demands, for a published policy", () => {
  const demand = {
    signature: { trust: own.cert, headers: [BRANCH] },
    usernameToken: { users: [], digest: true },
  };
  assertEquals(JSON.parse(JSON.stringify(wsSecurity({ ...both(), demand }).demands.security)), {
    usernameToken: "digest",
    samlToken: false,
    timestamp: true,
    request: { signed: { body: true, headers: [BRANCH] } },
    reply: { signed: { body: true, headers: [] } },
    algorithmSuite: "Basic256GCMSha256",
  });
});
