import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { run } from "#dev/peers.ts";
import { lacks } from "#dev/programs.ts";
import { keys } from "../../packages/ws-security/testdata/keys.ts";
import { ORDER, workspace } from "./testdata/cli.ts";

const env = { CASTILE_PASSWORD: "sésame" };
const SHOP = "--wss-user ines --wss-digest --wss-key shop.key --wss-cert shop.pem --wss-encrypt-to bank.pem";
const BANK = "--wss-user ines --wss-digest --wss-key bank.key --wss-cert bank.pem --wss-trust ca.pem";
const PLACE = "orders.wsdl PlaceOrder --data @order.json";

Deno.test("the --wss-* flags", { ignore: lacks("openssl") }, async (test) => {
  const pairs = Object.entries(await keys());
  using folder = workspace({
    ...Object.fromEntries(
      pairs.flatMap(([name, pair]) => [[`${name}.key`, pair.key], [`${name}.pem`, pair.cert]]),
    ),
    "order.json": JSON.stringify(ORDER),
    "impl.ts": "export default { PlaceOrder() { throw new Error('reached'); } };",
  });
  const openssl = (line) => run("openssl", [...line.split(" "), "-passout", "pass:sésame"], folder.path);
  await openssl("pkcs8 -topk8 -v2 des3 -in shop.key -out locked.key");
  await openssl("pkcs12 -export -inkey shop.key -in shop.pem -out shop.p12");
  await using mock = await folder.start(`mock orders.wsdl ${BANK} --wss-encrypt-to signer`, { env });
  const post = (url, body) => fetch(url, { method: "POST", body, headers: { "content-type": "text/xml" } });

  await test.step("call and mock sign, encrypt and check a password", async () => {
    const line = `call ${PLACE} --endpoint ${mock.url} ${SHOP}`;
    const [good, guess, wary] = await Promise.all([
      folder.run(`${line} --wss-trust bank.pem --wss-timestamp`, { env }),
      folder.run(`${line} --wss-trust bank.pem`, { env: { CASTILE_PASSWORD: "guess" } }),
      folder.run(`${line} --wss-trust ca.pem`, { env }),
    ]);
    assertEquals([good.code, good.err, guess.code, wary.code, wary.out], [0, "", 3, 1, ""]);
    assertStringIncludes(wary.err, '"CN=bank"');
  });
  await test.step("what encode prints is served once", async () => {
    const { out } = await folder.run(`encode ${PLACE} ${SHOP}`, { env });
    assert(!out.includes("ROP-00001"));
    await using server = await folder.start(`serve orders.wsdl --impl impl.ts ${BANK}`, { env });
    assertStringIncludes(await (await post(server.url, out)).text(), "could not complete the call");
    assertStringIncludes(await (await post(server.url, out)).text(), "FailedCheck");
    const { err } = await server.stop();
    assertEquals([err.match(/Error: reached/g).length, err.includes("is a replay")], [1, true]);
  });
  await test.step("bridge protects its calls to the service", async () => {
    await using bridge = await folder.start(`bridge orders.wsdl --endpoint ${mock.url} ${SHOP} --wss-trust bank.pem`, {
      env,
    });
    const headers = { "content-type": "application/json" };
    const response = await fetch(`${bridge.url}/PlaceOrder`, { method: "POST", headers, body: JSON.stringify(ORDER) });
    assertEquals(response.status, 200, await response.text());
  });
  await test.step("a sender of SHA-1 is told what to do, and --wss-allow takes it", async () => {
    const line = `call ${PLACE} --wss-key shop.p12 --wss-hash sha1 --endpoint`;
    const flags = "--wss-trust ca.pem --wss-allow sha1 --wss-unsigned-header {urn:t}*";
    await using lenient = await folder.start(`mock orders.wsdl ${flags}`);
    const [refused, taken] = await Promise.all([mock, lenient].map(({ url }) => folder.run(`${line} ${url}`, { env })));
    assertEquals([refused.code, taken.code, taken.err], [3, 0, ""]);
    assertStringIncludes(refused.out, "--wss-allow sha1");
    const { out } = await folder.run(`encode ${PLACE} --wss-key shop.p12`, { env });
    const added = '<t:trace xmlns:t="urn:t"/><u:other xmlns:u="urn:u"/>';
    await (await post(lenient.url, out.replace("</wsse:Security>", `$&${added}`))).text();
    assertEquals((await lenient.stop()).err.match(/\{urn:.\}\w+/g), ["{urn:u}other"]);
  });
  await test.step("a flag that cannot work is refused", async () => {
    const cases = [
      ["--wss-key shop.key", 2, "--wss-key needs --wss-cert"],
      ["--wss-key shop.key --wss-cert shop.pem --wss-hash md5", 2, "--wss-hash expects sha256 or"],
      ["--wss-trust ca.pem --wss-unsigned-header To", 2, "{namespace}local"],
      ["--wss-key locked.key --wss-cert shop.pem", 1, "CASTILE_KEY_PASSPHRASE"],
      ["--wss-user ines", 2, "CASTILE_PASSWORD"],
      ["--wss-key shop.key --wss-cert bank.pem", 1, 'not that of the certificate "CN=bank"'],
    ];
    await Promise.all(cases.map(async ([flags, status, words]) => {
      const { code, out, err } = await folder.run(`encode ${PLACE} ${flags}`, { env: { CASTILE_PASSWORD: "" } });
      assertEquals([code, out], [status, ""]);
      assertStringIncludes(err, words);
    }));
  });
});
