import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { run, startServer, ZEEP } from "#dev/peers.ts";
import { lacks } from "#dev/programs.ts";
import { listen } from "@castile/http/deno";
import { encodeMessage } from "@castile/soap";
import { inFolder, keys } from "./testdata/keys.ts";
import { BRANCH, changed, clientOf, contract, DEPOSIT, request, vault, WSDL } from "./testdata/vault.ts";

const JARS = ["wss4j", "xmlsec", "commons-logging", "slf4j-api", "slf4j-nop"].map((name) =>
  `/usr/share/java/${name}.jar`
);
const USER = { name: "inês", password: "sésame" };
const TOKEN = { username: USER.name, password: USER.password };
const REFERENCES = {
  "binary-token": "BST_DIRECT_REFERENCE",
  "issuer-serial": "ISSUER_SERIAL",
  "subject-key-identifier": "SKI_KEY_IDENTIFIER",
  thumbprint: "THUMBPRINT_IDENTIFIER",
};
const headers = { branch: "Évora" };
const fixture = (name) => `${import.meta.dirname}/testdata/${name}`;

async function withKeyFiles(use) {
  const all = await keys();
  const files = Object.entries(all).flatMap((
    [name, pair],
  ) => [[`${name}.key`, pair.key], [`${name}.pem`, pair.cert]]);
  await inFolder(Object.fromEntries(files), (folder) => use(all, folder));
}

Deno.test("zeep's signatures and passwords are accepted, and zeep verifies the replies", {
  ignore: lacks(...ZEEP, "openssl", "/usr/share/doc/python3-xmlsec"),
}, () =>
  withKeyFiles(async ({ ca, bank }, folder) => {
    const service = await vault({
      ...bank,
      send: { sign: true },
      demand: { signature: { trust: ca.cert }, usernameToken: { users: [USER] } },
    });
    const listener = await listen(service.app, { address: "127.0.0.1:0" });
    try {
      assertEquals(JSON.parse(await run("/usr/bin/python3", [fixture("zeep_client.py"), listener.url, folder])), {
        "binary token": "Zoë <&>",
        "X509Data, SOAP 1.2, text password": "Zoë <&>",
        "ECDSA": "Zoë <&>",
        "signed fault": "fault: No room",
        "SHA-1": "fault: The DigestMethod uses SHA-1, which is weak: sign and digest with SHA-256, " +
          'or have the receiver pass --wss-allow sha1, or allow: ["sha1"] in code',
        "another signer": "unverified",
      });
      const callers = service.seen.map(({ principal, verified }) => `${principal.name} by ${verified.signer.subject}`);
      assertEquals(callers.slice(1, 3), ["inês by CN=shop,O=Shops", "inês by CN=kiosk"]);
    } finally {
      await listener.close();
    }
  }));

Deno.test(
  "WSS4J and Castile read each other's messages",
  { ignore: lacks("java", "javac", "openssl", ...JARS) },
  (test) =>
    withKeyFiles(async ({ ca, shop, kiosk, bank }, folder) => {
      const options = ["-XX:TieredStopAtLevel=1", "-Dfile.encoding=UTF-8", "-cp", JARS.join(":")];
      await using peer = await startServer("java", [...options, fixture("Wss4jPeer.java"), folder]);
      async function ask(path, body) {
        const response = await fetch(`${peer.url}${path}`, { method: "POST", body });
        const text = await response.text();
        if (!response.ok) throw new Error(`WSS4J refused: ${text.slice(0, 1500)}\n${body}`);
        return { text, actions: response.headers.get("x-actions"), signed: response.headers.get("x-signed") };
      }
      const envelope = (way, port) =>
        encodeMessage(contract.operation("Deposit", port), way, DEPOSIT, { headers }).body;
      const protect = async (query, xml = envelope("input")) =>
        (await ask(`/protect?${new URLSearchParams(query)}`, xml)).text;
      const signature = { trust: ca.cert, known: [shop.cert, kiosk.cert], headers: [BRANCH] };
      const strict = { ...bank, demand: { signature, encryption: { headers: [BRANCH] } } };
      const both = { steps: "timestamp sign encrypt", signer: "shop", to: "bank" };
      async function acceptedFrom(query, serviceOptions) {
        const service = await vault(serviceOptions);
        await service.accepts(await protect(query));
        assertEquals([service.seen[0].input, service.seen[0].headers.branch], [DEPOSIT, "Évora"]);
        return service.seen[0];
      }
      async function checked(send, own = shop, more = {}) {
        const sent = await request({ ...own, send }, { headers, ...more });
        const result = await ask("/check", sent);
        assertStringIncludes(result.text, "amount>100<");
        assertStringIncludes(result.text, ">Évora<");
        assert(!send.encrypt || !sent.includes("amount"));
        return [result.actions, result.signed];
      }
      const ALL = ["encrypt sign timestamp", "Body Timestamp branch"];
      const encrypt = { to: bank.cert, headers: [BRANCH] };

      for (const [keyReference, theirs] of Object.entries(REFERENCES)) {
        await test.step(`signed and encrypted both ways, with keys named by ${keyReference}`, async () => {
          assertEquals(
            (await acceptedFrom({ ...both, signerAs: theirs, toAs: theirs }, strict)).principal.name,
            "shop",
          );
          assertEquals(await checked({ sign: { keyReference }, encrypt: { ...encrypt, keyReference } }), ALL);
        });
      }
      await test.step("WSS4J refuses a changed byte, so its word counts", async () => {
        const sent = changed(await request({ ...shop, send: { sign: true } }), ">100<", ">900<");
        await assertRejects(() => ask("/check", sent), Error, "signature or decryption was invalid");
      });
      await test.step("ECDSA both ways", async () => {
        const method = "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha384";
        assertEquals((await acceptedFrom({ ...both, signer: "kiosk", method }, strict)).principal.name, "kiosk");
        assertEquals(await checked({ sign: { hash: "sha384" }, encrypt }, kiosk), ALL);
      });
      await test.step("AES-128, and CBC and SHA-1 on request, both ways", async () => {
        await acceptedFrom({ ...both, cipher: "http://www.w3.org/2009/xmlenc11#aes128-gcm" }, strict);
        for (const bits of [128, 256]) {
          const cipher = `http://www.w3.org/2001/04/xmlenc#aes${bits}-cbc`;
          const sha1 = {
            method: "http://www.w3.org/2000/09/xmldsig#rsa-sha1",
            digest: "http://www.w3.org/2000/09/xmldsig#sha1",
          };
          await acceptedFrom({ ...both, cipher, ...sha1 }, { ...strict, allow: ["sha1", "cbc"] });
          await (await vault(strict)).refuses(await protect({ ...both, cipher }), "unsupported-algorithm");
          assertEquals(
            await checked({ sign: { hash: "sha1" }, encrypt: { ...encrypt, cipher: `aes${bits}-cbc` } }),
            ALL,
          );
        }
        assertEquals(await checked({ sign: { hash: "sha512" }, encrypt: { ...encrypt, cipher: "aes128-gcm" } }), ALL);
      });
      await test.step("RSA with PKCS #1 v1.5 padding is refused whatever is allowed", async () => {
        const sent = await protect({ ...both, transport: "http://www.w3.org/2001/04/xmlenc#rsa-1_5" });
        await (await vault({ ...strict, allow: ["sha1", "cbc"] })).refuses(sent, "unsupported-algorithm");
      });
      await test.step("encrypting before signing, both ways", async () => {
        const lax = {
          ...bank,
          demand: { signature: { trust: ca.cert, unsignedHeaders: [BRANCH] }, encryption: true },
        };
        await acceptedFrom({ ...both, steps: "timestamp encrypt sign", bodyOnly: true }, lax);
        const send = { sign: true, encrypt: { ...encrypt, beforeSigning: true } };
        assertEquals(await checked(send), [ALL[0], "Body EncryptedHeader Timestamp"]);
      });
      await test.step("encrypted signatures and tokens, both ways", async () => {
        await acceptedFrom({ ...both, tokens: true }, strict);
        const send = { usernameToken: TOKEN, sign: { token: true }, encrypt: { ...encrypt, tokens: true } };
        assertEquals(await checked(send), [
          `${ALL[0]} user`,
          "BinarySecurityToken Body Timestamp UsernameToken branch",
        ]);
      });
      await test.step("headers encrypted as in WS-Security 1.0, and a path of certificates", async () => {
        for (const headerAs of ["Element", "Content"]) await acceptedFrom({ ...both, headerAs, path: true }, strict);
      });
      await test.step("inclusive canonicalization, and SOAP 1.2", async () => {
        const signed = await checked({ sign: { canonicalization: "inclusive" } }, shop, { port: "Soap12" });
        assertEquals(signed, ["sign timestamp", ALL[1]]);
        await (await vault(strict)).accepts(await protect(both, envelope("input", "Soap12")), "application/soap+xml");
      });
      await test.step("passwords as text and as digests, both ways", async () => {
        for (const digest of [false, true]) {
          const demand = { usernameToken: { users: [USER], digest } };
          assertEquals((await acceptedFrom({ steps: digest ? "digest" : "text" }, { demand })).principal.name, "inês");
          assertEquals(await checked({ usernameToken: { ...TOKEN, digest } }), ["user", ""]);
        }
      });
      await test.step("a client reads WSS4J's reply, and WSS4J reads a service's reply and fault", async () => {
        const body = await protect({ ...both, signer: "bank", to: "shop" }, envelope("output"));
        const transport = () => ({ status: 200, headers: { "content-type": "text/xml" }, body });
        const client = clientOf(transport, {
          ...shop,
          demand: { signature: { trust: bank.cert }, encryption: true },
        });
        assertEquals(await client.Deposit(DEPOSIT), DEPOSIT);

        const service = await vault({
          ...strict,
          send: { sign: true, encrypt: { to: "signer" } },
          confirmSignatures: true,
        });
        const reply = await ask("/check", await service.accepts(await protect(both)));
        assertEquals([reply.actions, reply.signed], [
          `confirm ${ALL[0]}`,
          "Body SignatureConfirmation Timestamp branch",
        ]);
        const full = changed(envelope("input"), /Zoë.*🙂/s, "full");
        assertStringIncludes(
          (await ask("/check", (await service.post(await protect(both, full))).text)).text,
          "No room",
        );
      });
    }),
);

Deno.test("on Node 20, a client and a service sign, encrypt and refuse as on Deno", {
  ignore: lacks("node", "openssl"),
}, () =>
  withKeyFiles(async (_, folder) => {
    const line = "pkcs12 -export -inkey bank.key -in bank.pem -keypbe PBE-SHA1-3DES -passout pass:sesame -out bank.p12";
    await run("openssl", line.split(" "), folder);
    await run(Deno.execPath(), ["bundle", "-q", "-o", `${folder}/main.mjs`, fixture("on_node.ts")]);
    assertEquals(JSON.parse(await run("node", ["main.mjs", WSDL], folder)), {
      shop: "shop left 1,2,3",
      kiosk: "kiosk left 1,2,3",
      stranger: "The security token could not be authenticated or authorized",
    });
  }));
