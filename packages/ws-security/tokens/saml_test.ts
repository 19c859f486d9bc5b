import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { run } from "#dev/peers.ts";
import { lacks } from "#dev/programs.ts";
import { inFolder, issue } from "../testdata/keys.ts";
import { assertion, ID_ATTRIBUTE, unsignedAssertion } from "../testdata/saml.ts";
import { changed, cut, request, vault } from "../testdata/vault.ts";

const ignore = lacks("openssl", "xmlsec1");
const test = (name, fn) => Deno.test(name, { ignore }, fn);
const [issuer, holder, other] = ignore
  ? []
  : await Promise.all(["/CN=id", "/CN=holder", "/CN=other"].map((name) => issue(name)));
const guarded = (saml, demand) =>
  vault({ demand: { saml: { trust: issuer.cert, audience: "urn:test:vault", ...saml }, ...demand } });
const carrying = (saml, signer, sign = true) => request({ ...signer, send: { saml, sign: signer && sign } });

test("an assertion that xmlsec1 signed gives the principal, and xmlsec1 still verifies it as it was sent", async () => {
  const service = await guarded({ issuer: "https://id.example", recipient: "https://vault.example" });
  const text = await assertion(issuer);
  const sent = await carrying(() => Promise.resolve(text));
  await service.accepts(sent);
  await service.accepts(sent);
  assertEquals(service.seen[0].principal, {
    name: "ines@tejo.example",
    scheme: "wss-saml",
    roles: ["clerk", "auditor"],
    scopes: [],
    claims: { roles: ["clerk", "auditor"], city: "Évora", issuer: "https://id.example" },
  });
  const verify = (xml) =>
    inFolder(
      { xml, pem: issuer.cert },
      (folder) => run("xmlsec1", ["--verify", "--trusted-pem", "pem", ...ID_ATTRIBUTE, "xml"], folder),
    );
  await verify(sent);
  await assertRejects(() => verify(changed(sent, "auditor", "admin")));
});

test("an assertion that is changed, unsigned, missing or from a stranger is refused", async () => {
  const [service, text] = [await guarded(), await assertion(issuer)];
  await service.refuses(await carrying(changed(text, "auditor", "admin")), "bad-digest");
  await service.refuses(await carrying(changed(text, cut(text, "Signature"), "")), "bad-assertion");
  await service.refuses(await carrying(await assertion(other)), "untrusted-certificate");
  await service.refuses(await request({ send: { timestamp: true } }), "missing-token");
  await assertRejects(() => carrying("<Response/>"), Error, "expected a SAML 2 Assertion");
});

test("a forged assertion cannot borrow a true one's signature, nor a comment cut a name short", async () => {
  const [service, sent] = [await guarded(), await carrying(await assertion(issuer))];
  const [real, signature] = [cut(sent, "Assertion"), cut(sent, "Signature")];
  const wrapping = (id) => {
    const forged = unsignedAssertion({ id, name: "root" });
    return changed(
      sent,
      real,
      forged.replace(cut(forged, "Signature"), `${signature}<Advice>${real.replace(signature, "")}</Advice>`),
    );
  };
  await service.refuses(wrapping("_forged"), "moved-part");
  await service.refuses(wrapping("_a1"), "duplicate-id");
  await service.refuses(changed(sent, real, unsignedAssertion({ id: "_forged" }) + real), "malformed");
  await service.accepts(changed(sent, "ines@tejo", "ines<!---->@tejo"));
  assertEquals(service.seen[0].principal.name, "ines@tejo.example");
});

test("an assertion counts only in its time, for its audience, and on conditions that are understood", async () => {
  const cases = [
    [{ period: 'NotOnOrAfter="2020-01-01T00:00:00Z"' }, {}, "expired at 2020"],
    [{ period: 'NotBefore="2999-01-01T00:00:00Z"' }, {}, "not valid until 2999"],
    [{ period: "" }, {}, "never expires"],
    [{ conditions: "" }, {}, "names no audience"],
    [{ conditions: "<Condition/>" }, { audience: null }, "has the condition"],
    [{ method: "other" }, {}, "unknown method"],
    [{}, { audience: "urn:other" }, 'is for "urn:test:vault"'],
    [{}, { issuer: "urn:other" }, 'is from "https://id.example"'],
    [{}, { recipient: "urn:other" }, 'is for "https://vault.example"'],
  ];
  for (const [written, demand, reason] of cases) {
    const service = await guarded(demand);
    await service.refuses(await carrying(await assertion(issuer, written)), "bad-assertion");
    assertStringIncludes(service.log[0].message, reason);
  }
  const [service, once] = [await guarded({ audience: null }), await assertion(issuer, { conditions: "<OneTimeUse/>" })];
  await service.accepts(await carrying(once));
  await service.refuses(await carrying(once), "replay");
});

test("holder-of-key needs the body signed by the key in the assertion", async () => {
  const [service, text] = [await guarded(), await assertion(issuer, { method: "holder-of-key", holder })];
  const sent = await carrying(text, holder);
  const type = "http://docs.oasis-open.org/wss/oasis-wss-saml-token-profile-1.1#SAMLID";
  await service.accepts(
    changed(
      sent,
      /<wsse:Reference .*?<\/wsse:Reference>/,
      `<wsse:KeyIdentifier ValueType="${type}">_a1</wsse:KeyIdentifier>`,
    ),
  );
  await service.accepts(await carrying(text, holder));
  await service.refuses(await carrying(text), "bad-assertion");
  await service.refuses(await carrying(text, holder, { body: false }), "bad-assertion");
  await service.refuses(await carrying(text, other), "untrusted-certificate");
  await (await guarded({}, { signature: { trust: other.cert } })).refuses(
    await carrying(text, other),
    "bad-assertion",
  );
});

test("sender-vouches needs a trusted sender to sign the assertion, as does demanding signed tokens", async () => {
  const text = await assertion(issuer, { method: "sender-vouches" });
  const service = await guarded({}, { signature: { trust: other.cert } });
  await service.accepts(await carrying(text, other));
  assertEquals([service.seen[0].principal.name, service.seen[0].verified.signer.subject], [
    "ines@tejo.example",
    "CN=other",
  ]);
  await (await guarded()).refuses(await carrying(text, other), "bad-assertion");
  const added = async (xml) =>
    changed(await carrying(undefined, other), "</wsse:Security>", `${cut(xml, "Assertion")}</wsse:Security>`);
  await service.refuses(await added(text), "bad-assertion");
  const strict = await guarded({}, { signature: { trust: other.cert, tokens: true } });
  await strict.refuses(await added(await assertion(issuer)), "unsigned-part");
});
