import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { fuzzing } from "#dev/fuzzing.ts";
import { run } from "#dev/peers.ts";
import { lacks } from "#dev/programs.ts";
import { Fault } from "@castile/kernel";
import { wsSecurity } from "../mod.ts";
import { inFolder, issue, keys } from "../testdata/keys.ts";
import { request, vault } from "../testdata/vault.ts";

const test = (name, body) => Deno.test(name, { ignore: lacks("openssl") }, body);
const passphrase = "sésame 🙂";

/** What an openssl command makes of the files `key`, `pem` and `ca`. */
async function saved(line, { key, cert }, secret = passphrase) {
  return inFolder({ key, pem: cert, ca: (await keys()).ca.cert }, async (folder) => {
    const locking = /^(pkcs8|pkcs12|rsa)/.test(line) ? ["-passout", `pass:${secret}`] : [];
    await run("openssl", [...line.split(" "), ...locking, "-out", "out"], folder);
    return Deno.readFileSync(`${folder}/out`);
  });
}

async function signerOf(options, trust) {
  const service = await vault({ demand: { signature: { trust: trust ?? (await keys()).ca.cert } } });
  await service.accepts(await request({ ...options, send: { sign: true } }));
  return service.seen[0].principal.name;
}

test("a key is read however openssl has locked it, and a passphrase that is not needed does no harm", async () => {
  const { shop } = await keys();
  const lines = [
    "-v2 des3",
    "-v2 aes128 -v2prf hmacWithSHA1",
    "-v1 PBE-SHA1-3DES",
    "-outform der",
    "-outform der -nocrypt",
  ]
    .map((how) => `pkcs8 -topk8 -in key ${how}`);
  await Promise.all([...lines, "rsa -in key -traditional -des3", "pkey -in key -outform der"].map(async (line) => {
    const key = await saved(line, shop);
    assertEquals(await signerOf({ ...shop, key, passphrase }), "shop", line);
    if (/nocrypt|pkey/.test(line)) return;
    assertThrows(() => wsSecurity({ ...shop, key }), Fault, "needs its passphrase: set CASTILE_KEY_PASSPHRASE");
    assertThrows(() => wsSecurity({ ...shop, key, passphrase: "guess" }), Fault, "passphrase is wrong");
  }));
});

test("a PKCS #12 file or one PEM file gives both the key and its certificate", async () => {
  const { shop, kiosk } = await keys();
  const line = "pkcs12 -export -inkey key -in pem -certfile ca";
  for (const how of ["", " -keypbe PBE-SHA1-3DES -certpbe PBE-SHA1-3DES", " -keypbe NONE -certpbe NONE"]) {
    assertEquals(await signerOf({ key: await saved(line + how, shop), passphrase }), "shop");
  }
  assertEquals(await signerOf({ key: await saved(line, kiosk, "") }), "kiosk");
  assertEquals(await signerOf({ key: kiosk.cert + kiosk.key }), "kiosk");
  assertThrows(() => wsSecurity({ key: kiosk.key }), Fault, "needs its certificate");
  assertThrows(
    () => wsSecurity({ key: shop.key + shop.cert + kiosk.key + kiosk.cert }),
    Fault,
    "several",
  );

  const withRc2 = await saved(`${line} -legacy`, shop);
  assertThrows(() => wsSecurity({ key: withRc2, passphrase }), Fault, "openssl pkcs12 -legacy");
  assertEquals(await signerOf({ ...shop, key: withRc2, passphrase }), "shop");
});

test("a damaged PKCS #12 file stops the start with a reason, or is read", async () => {
  const file = await saved("pkcs12 -export -inkey key -in pem -keypbe NONE -certpbe NONE", (await keys()).kiosk);
  const property = fc.property(fc.nat(file.length - 1), fc.nat(255), (at, byte) => {
    try {
      wsSecurity({ key: file.with(at, byte), onWarning() {} });
    } catch (error) {
      assertEquals(error.code, "bad-setup", error.stack);
    }
  });
  fc.assert(property, fuzzing(300));
});

test("certificates to trust are read from PKCS #7 and from openssl's trusted form", async () => {
  const { kiosk, bank } = await keys();
  const bundle = "crl2pkcs7 -nocrl -certfile pem -certfile ca";
  for (const line of [bundle, `${bundle} -outform der`, "x509 -in ca -trustout -addtrust clientAuth"]) {
    assertEquals(await signerOf(kiosk, await saved(line, bank)), "kiosk");
  }
  assertThrows(() => wsSecurity({ key: Uint8Array.of(0xfe, 0xed, 0xfe, 0xed, 0) }), Fault, "keytool");
});

test("a key on P-521 signs with the defaults, and a certificate that has expired gets a warning", async () => {
  const pair = await issue("/CN=long", { kind: "-newkey ec -pkeyopt ec_paramgen_curve:P-521" });
  assertEquals(await signerOf(pair, pair.cert), "long");
  const warnings = [];
  const clock = { now: () => Date.now() + 9 * 86_400_000 };
  wsSecurity({ ...pair, clock, onWarning: ({ message }) => warnings.push(message.includes("expired at")) });
  assertEquals(warnings, [true]);
});
