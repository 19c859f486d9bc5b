import { Buffer } from "node:buffer";
import { assert, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { fuzzing } from "#dev/fuzzing.ts";
import { Fault } from "@castile/kernel";
import { encryptionKey, openCatalog } from "./mod.ts";
import { ADA, assertRefused, SEED, seeded } from "./testdata/fixture.ts";

function temporaryFolder() {
  const path = Deno.makeTempDirSync({ prefix: "castile señor " });
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

Deno.test("seeding again undoes nothing, and applies what the file has changed", async () => {
  const { env, org } = await seeded();
  await org.keys.update("key-shop", { status: "revoked" });
  await env.maps.put("backend", { name: "entry-name", value: "changed" });
  await env.targetServers.delete("echo");
  await env.seed({ ...SEED, products: [{ name: "gold", quota: "7" }] });
  const { credential, products } = await org.keys.client("key-shop");
  assertEquals([credential.status, products[0].quota], ["revoked", "7"]);
  assertEquals(await env.maps.value("backend", "entry-name"), "changed");
  assertEquals(await env.targetServers.list(), []);
});

Deno.test("workers that seed a large file together end with one copy of it", async () => {
  const { store, env, org } = await seeded({});
  const apps = Array.from(
    { length: 50 },
    (_, n) => ({ name: `a${n}`, developerEmail: ADA, credentials: [{ consumerKey: `k${n}` }] }),
  );
  using second = await openCatalog({ store });
  await Promise.all([env, await second.ensure("acme", "test")].map((each) => each.seed({ ...SEED, apps })));
  const { developerId } = await org.developers.get(ADA);
  for (const { name, credentials } of apps) {
    const { app } = await org.keys.client(credentials[0].consumerKey);
    assertEquals([app.name, app.developerId, await org.appWithId(app.appId)], [name, developerId, app]);
  }
});

Deno.test("a bad seed names the place and the cause, and applies nothing", async () => {
  const { env, catalog } = await seeded({});
  const before = await catalog.export();
  const app = (fields) => ({ apps: [{ name: "a", developerEmail: ADA, ...fields }] });
  for (
    const [changes, message] of [
      [{ products: {} }, "products: expected array, got object"],
      [{ products: [{ name: "a" }, { name: "a" }] }, "products[1]: repeats products[0]"],
      [{ products: [{ name: "a", quota: "many" }] }, "products[0]: quota: expected a whole number"],
      [{ products: [{ name: "a", grpcOperationGroup: {} }] }, "grpcOperationGroup: not supported"],
      [{ developers: [{}] }, "developers[0]: email: is missing"],
      [app({ developerEmail: undefined }), "apps[0]: developerEmail: is missing"],
      [app({ developerEmail: "bob@example.test" }), 'apps[0]: There is no developer "bob@example.test"'],
      [app({ status: "banned" }), "apps[0]: status: expected approved or pending or revoked"],
      [app({ credentials: [{}] }), "apps[0]: credentials[0].consumerKey: is missing"],
      [app({ credentials: [{ consumerKey: "k", apiProducts: ["tin"] }] }), 'apps[0]: A key names the product "tin"'],
      [app({ credentials: [{ consumerKey: 2 ** 64 }] }), "consumerKey: expected string, got number"],
      [{ kvms: [{ name: "m", scope: "apiproxy" }] }, "kvms[0]: proxy: is missing"],
      [{ targetServers: [{ name: "t", host: "h", port: 70000 }] }, "targetServers[0]: port: expected a port"],
    ]
  ) await assertRejects(() => env.seed({ ...SEED, ...changes }), Fault, message);
  assertEquals(await catalog.export(), before);
});

Deno.test("whatever stands in a seed's field, it is applied or refused as bad input", async () => {
  const { env } = await seeded();
  const places = Object.entries(SEED).flatMap(([section, [item]]) =>
    [...Object.keys(item), "attributes"].map((field) => [section, field])
  );
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.string({ unit: "binary" }), fc.constant({ toString: 1 }));
  const property = fc.asyncProperty(fc.constantFrom(...places), value, async ([section, field], value) => {
    await env.seed({ [section]: [{ ...SEED[section][0], [field]: value }] })
      .catch((error) => assert(error instanceof Fault && error.status < 500, error));
  });
  await fc.assert(property, fuzzing(300));
});

Deno.test("a seed file may have a byte order mark, CRLF or UTF-16, and a broken one is located", async () => {
  using folder = temporaryFolder();
  const path = `${folder.path}/seed.json`;
  const text = `\ufeff\r\n${JSON.stringify(SEED, null, 2).replaceAll("\n", "\r\n")}`;
  for (const bytes of [Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()]) {
    const { env, org } = await seeded({});
    Deno.writeFileSync(path, bytes);
    await env.seedFile(path);
    assertEquals((await org.developers.get(ADA)).firstName, "Adá");
  }

  const { env } = await seeded({});
  for (
    const [content, message] of [
      ['{\n  "apps": [1,]\n}', "not JSON at line 2, column 14"],
      ['{\n  "apps" []}', "not JSON at line 2, column 10"],
      ['{"apps": [', "not JSON at line 1, column 11"],
      ["[]", "expected object, got array"],
      ["", "the file is empty"],
      [Buffer.from('{"é": 1}', "latin1"), "the file is not in UTF-8 or UTF-16"],
    ]
  ) {
    Deno.writeFileSync(path, Buffer.from(content));
    await assertRefused(() => env.seedFile(path), 400, `${path}: ${message}`);
  }
  await assertRefused(() => env.seedFile(`${path}.none`), 400, "there is no such file");
});

Deno.test("the encryption key is made once beside the data, and a shared store demands the variable", async () => {
  using folder = temporaryFolder();
  const dataDir = `${folder.path}/data`;
  const keys = await Promise.all([1, 2, 3].map(() => encryptionKey({ dataDir })));
  assertEquals(new Set([...keys, await encryptionKey({ dataDir })]).size, 1);
  assertEquals([...Deno.readDirSync(dataDir)].map(({ name }) => name), ["encryption.key"]);
  assertEquals(Deno.statSync(`${dataDir}/encryption.key`).mode & 0o777, 0o600);
  await assertRejects(() => encryptionKey({ dataDir, shared: true }), Fault, "CASTILE_ENCRYPTION_KEY");
  Deno.writeTextFileSync(`${dataDir}/encryption.key`, "short\n");
  await assertRejects(() => encryptionKey({ dataDir }), Fault, "has 5 characters");
});
