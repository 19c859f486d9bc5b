import { assert, assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { lacks } from "#dev/programs.ts";
import { Fault } from "@castile/kernel";
import { soapClient } from "@castile/soap";
import { inProcess } from "@castile/testing";
import { addressing } from "@castile/ws-addressing";
import { reliableMessaging } from "@castile/ws-reliable";
import { keys } from "../../ws-security/testdata/keys.ts";
import { DEPOSIT, vault } from "../../ws-security/testdata/vault.ts";
import { withPolicy } from "../mod.ts";
import * as sample from "../testdata/policies.ts";

const { ADDRESSING, contractWith, nest, oneOf, policy, USER } = sample;
const INES = { username: "ines", password: "sésame" };
const USERS = { usernameToken: { users: [{ name: "ines", password: "sésame" }], digest: true } };
const GCM = '<c:Basic256GCMSha256 xmlns:c="http://cxf.apache.org/custom/security-policy"/>';

/** `sent` collects each request's content type and text. */
async function clientFor(service, policies, options = {}) {
  const sent = [];
  const transport = async (call) => {
    sent.push(`${call.headers.get("content-type")}\n${new TextDecoder().decode(await call.body.bytes())}`);
    return inProcess(service.app)(call);
  };
  const contract = await contractWith(policies);
  return { client: soapClient(contract, withPolicy(contract, { transport, ...options })), sent };
}

Deno.test("a client takes up addressing, MTOM and a sequence from the policy", async () => {
  const service = await vault({ send: { timestamp: false }, demand: USERS }, {
    plugins: [addressing({ required: true }), reliableMessaging()],
  });
  const binding = policy(ADDRESSING, sample.RELIABLE, USER, "<wsoma:OptimizedMimeSerialization/>");
  const { client, sent } = await clientFor(service, { binding }, { credentials: INES });
  assertEquals(await client.Deposit(DEPOSIT), DEPOSIT);
  assertStringIncludes(sent[0], "CreateSequence");
  for (const words of ["multipart/related", "MessageNumber", "PasswordDigest"]) assertStringIncludes(sent[1], words);
  client.$close();
});

Deno.test("only the operation whose policy asks for a password sends it, or fails for want of it", async () => {
  const policies = { operation: policy(USER) };
  const guarded = await clientFor(await vault({ demand: USERS }), policies, { credentials: INES });
  assertEquals(await guarded.client.Deposit(DEPOSIT), DEPOSIT);
  await assertRejects(() => guarded.client.Knock({}));
  assertEquals(guarded.sent.map((text) => text.includes("ines")), [true, false]);

  const { client, sent } = await clientFor(await vault({ send: { timestamp: true } }), policies);
  const fault = await assertRejects(() => client.Deposit(DEPOSIT), Fault, "give credentials.username");
  assertEquals([fault.code, sent], ["policy-unmet", []]);
  await client.Knock({});
  assertEquals(sent.length, 1);
});

Deno.test("of several alternatives, a client picks the one that its credentials meet", async () => {
  const policies = { binding: policy(oneOf("<x:Odd/>", ADDRESSING, USER)) };
  const plain = await clientFor(await vault({ send: { timestamp: true } }, { plugins: [addressing()] }), policies);
  await plain.client.Knock({});
  const known = await clientFor(await vault({ demand: USERS }), policies, { credentials: INES });
  await known.client.Knock({});
  assertEquals([plain, known].map(({ sent }) => /MessageID|UsernameToken/.exec(sent[0])[0]), [
    "MessageID",
    "UsernameToken",
  ]);
});

Deno.test("an asymmetric binding is met with a key and the service's certificate", {
  ignore: lacks("openssl"),
}, async () => {
  const { shop, bank, ca } = await keys();
  const parts = { input: policy(sample.SIGNED, sample.ENCRYPTED), output: policy(sample.SIGNED, sample.ENCRYPTED) };
  const demand = { signature: { trust: ca.cert }, encryption: true };
  const credentials = { ...shop, serverCert: bank.cert };
  const service = await vault({ ...bank, demand, send: { sign: true, encrypt: { to: "signer" } } });
  const policies = { binding: policy(sample.asymmetric(GCM)), ...parts };
  const { client, sent } = await clientFor(service, policies, { credentials });
  assertEquals(await client.Deposit(DEPOSIT), DEPOSIT);
  assertEquals(service.seen[0].principal.name, "shop");
  assert(sent[0].includes("ThumbprintSHA1") && sent[0].includes("aes256-gcm") && !sent[0].includes("rent"));

  const careless = await clientFor(await vault({ ...bank, demand, send: { sign: true } }), policies, { credentials });
  assertEquals((await assertRejects(() => careless.client.Deposit(DEPOSIT))).code, "wss-unencrypted-part");

  const weak = { binding: policy(sample.asymmetric("<sp:Basic128/>")), ...parts };
  const allow = ["sha1", "cbc"];
  const send = { sign: { hash: "sha1" }, encrypt: { to: "signer", cipher: "aes128-cbc" } };
  const old = await clientFor(await vault({ ...bank, demand, send }), weak, { credentials, security: { allow } });
  assertEquals(await old.client.Deposit(DEPOSIT), DEPOSIT);
  assert(old.sent[0].includes("rsa-sha1") && old.sent[0].includes("aes128-cbc"));
});

Deno.test("a client names what it lacks or cannot do, before anything is sent", async () => {
  const signed = (suite) => sample.asymmetric(suite) + sample.SIGNED + sample.ENCRYPTED;
  const cases = [
    [USER, {}, "a username and a password"],
    [sample.HTTPS, { endpoint: "http://bank.example/vault" }, "HTTPS, and the address is at http://bank.example"],
    ["<http:NtlmAuthentication/>", {}, "HTTP ntlm authentication"],
    [nest("sp:SymmetricBinding"), {}, "SymmetricBinding (the document, line 32"],
    [signed(GCM), {}, "your private key"],
    [signed(GCM), {}, "the service's certificate"],
    [signed("<sp:Basic256/>"), {}, "SHA-1 for the suite Basic256, which is weak"],
    [signed("<sp:TripleDes/>"), {}, "encryption by the suite TripleDes, which is unsupported"],
    [oneOf(), {}, "has no alternative"],
    [USER, { credentials: { usrname: "ines" } }, 'Did you mean "username"?'],
  ];
  for (const [terms, options, words] of cases) {
    const contract = await contractWith({ binding: policy(terms) });
    assertThrows(() => withPolicy(contract, options), Fault, words);
  }
});

Deno.test("an unsupported assertion can be passed over by name", async () => {
  const service = await vault({ send: { timestamp: true } });
  const { client } = await clientFor(service, { binding: policy("<x:Odd/>") }, { ignore: ["{urn:x}*"] });
  await client.Knock({});
  assertEquals(service.seen, ["knock"]);
});
