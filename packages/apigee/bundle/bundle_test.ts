import { Buffer } from "node:buffer";
import { dirname, join } from "node:path";
import { assertEquals, assertInstanceOf, assertRejects } from "@std/assert";
import fc from "fast-check";
import { fuzzing } from "#dev/fuzzing.ts";
import { zipSync } from "fflate";
import { createApp } from "@castile/kernel";
import { apigee, BundleError, checkBundles, readBundle } from "../mod.ts";
import { zipBundle } from "../internal.ts";

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const FILES = {
  "apiproxy/any name.xml": `${DECLARATION}<APIProxy name="café" revision="3"><Description>Old</Description></APIProxy>`,
  "apiproxy/proxies/entrée.xml": `${DECLARATION}<ProxyEndpoint name="default">
    <PreFlow><Response><Step><Name>
      Say hello
    </Name></Step></Response></PreFlow>
    <HTTPProxyConnection><BasePath>/café/</BasePath><VirtualHost>secure</VirtualHost></HTTPProxyConnection>
  </ProxyEndpoint>`,
  "apiproxy/policies/other name.XML": `${DECLARATION}<!-- A licence -->
  <AssignMessage async="false" continueOnError="false" enabled="true" name="Say hello">
    <DisplayName>Say hello</DisplayName><FaultRules/><Properties/>
    <AssignVariable><Name>text</Name><ResourceURL>jsc://résumé 1.txt</ResourceURL></AssignVariable>
    <Set><Payload>{text} à
{apiproxy.name} {apiproxy.revision}</Payload></Set>
  </AssignMessage>`,
  "apiproxy/resources/jsc/résumé 1.txt": "{propertyset.words.greeting}",
  "apiproxy/resources/properties/words.properties": "# Words\ngreeting = Bonne \\\n   journ\\u00e9e\n",
};
const GREETING = "Bonne journée à\ncafé 3";

const mapFiles = (change) => Object.fromEntries(Object.entries(FILES).map(([path, text]) => change(path, text)));
const zipOf = (files, options) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([path, each]) => [path, Buffer.from(each)])), options),
  );

async function greeting(source) {
  const app = await createApp([apigee({ bundles: [source] })]);
  try {
    return await (await app.fetch(new Request("http://localhost/café"))).text();
  } finally {
    await app.stop();
  }
}

async function folderWith(files) {
  const path = await Deno.makeTempDir({ prefix: "mes données " });
  for (const [name, content] of Object.entries(files)) {
    await Deno.mkdir(dirname(join(path, name)), { recursive: true });
    await Deno.writeFile(join(path, name), Buffer.from(content));
  }
  return { path, [Symbol.asyncDispose]: () => Deno.remove(path, { recursive: true }) };
}

const refused = (source, message) => assertRejects(() => readBundle(source), BundleError, message);

Deno.test("a bundle runs from its folder, the folder above, a zip file, or the zip that it writes", async () => {
  await using folder = await folderWith({ ...FILES, "my bundle.zip": zipOf(FILES) });
  for (const name of ["", "apiproxy", "apiproxy/", "my bundle.zip"]) {
    assertEquals(await greeting(join(folder.path, name)), GREETING, name);
  }
  assertEquals(await greeting(await zipBundle(await readBundle(folder.path))), GREETING);
});

Deno.test("files give the same result however an editor has saved them", async () => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
  const ofXml = (change) => (text) => text.startsWith("<") ? change(text) : text;
  const ways = {
    "a byte order mark": (text) => `\ufeff${text}`,
    "CRLF": (text) => text.replaceAll("\n", "\r\n"),
    "UTF-16 that still says UTF-8": utf16,
    "big-endian UTF-16": (text) => utf16(text.replace("UTF-8", "UTF-16")).swap16(),
    "UTF-8 that still says UTF-16": (text) => text.replace("UTF-8", "UTF-16"),
    "Latin-1": ofXml((text) => Buffer.from(text.replace("UTF-8", "ISO-8859-1"), "latin1")),
    "a blank line first": ofXml((text) => `\r\n  ${text}\n\n`),
    "a byte order mark and a blank line": ofXml((text) => `\ufeff\n${text}`),
    "no declaration": (text) => text.replace(DECLARATION, ""),
  };
  for (const [way, save] of Object.entries(ways)) {
    assertEquals(await greeting(zipOf(mapFiles((path, text) => [path, save(text)]))).catch(String), GREETING, way);
  }
});

Deno.test("a zip gives the same result whichever archiver made it, and from whichever folder", async () => {
  const litter = { "apiproxy/policies/._a.xml": "\0\x05", "apiproxy/.DS_Store": "\0", "apiproxy/policies/a.xml~": "<" };
  const dos = zipOf(mapFiles((path, text) => [path.replaceAll("é", "#"), text])).toString("latin1");
  const zips = {
    "macOS": zipOf({
      ...mapFiles((path, text) => [path.normalize("NFD"), text]),
      ...litter,
      "__MACOSX/apiproxy/proxies/._entrée.xml": "\0",
    }),
    "backslashes": zipOf(mapFiles((path, text) => [path.replaceAll("/", "\\"), text])),
    "a DOS code page": Buffer.from(dos.replaceAll("r#sum#", "r\x82sum\x82"), "latin1"),
    "a folder above": zipOf(mapFiles((path, text) => [`./orders v2/${path}`, text])),
    "no folder at all": zipOf(mapFiles((path, text) => [path.replace("apiproxy/", ""), text])),
    "no compression": zipOf(FILES, { level: 0 }),
  };
  for (const [way, zip] of Object.entries(zips)) assertEquals(await greeting(zip).catch(String), GREETING, way);
  await using folder = await folderWith({ ...FILES, ...litter });
  assertEquals(await greeting(folder.path), GREETING);
});

Deno.test("what is no bundle is refused by its name", async () => {
  await using folder = await folderWith({ "notes.txt": "Hello", "both/apiproxy/a": "", "both/sharedflowbundle/a": "" });
  await refused(join(folder.path, "gone"), "gone: There is no such file or folder");
  await refused(folder.path, "Found no apiproxy or sharedflowbundle folder");
  await refused(join(folder.path, "notes.txt"), "notes.txt: Expected a bundle's folder or a zip");
  await refused(join(folder.path, "both"), "Found both");
  await refused(zipOf({ "a/apiproxy/a.xml": "<a/>", "b/apiproxy/b.xml": "<b/>" }), "Expected one bundle");
  await refused(zipOf(FILES).subarray(0, 500), "not a whole zip");
});

Deno.test("a zip entry that points outside the zip is refused", async () => {
  for (const path of ["../evil", "apiproxy/../../evil", "apiproxy\\..\\..\\evil", "/tmp/evil", "C:\\evil"]) {
    await refused(zipOf({ ...FILES, [path]: "x" }), "points outside the zip");
  }
});

Deno.test("a zip that would unpack without bound is refused, whether or not it tells the truth", async () => {
  const patched = (change) => {
    const zip = zipOf({ "apiproxy/resources/zeros": Buffer.alloc(1_000_000) });
    change(zip, zip.lastIndexOf("PK\x01\x02"));
    return zip;
  };
  await refused(patched((zip, entry) => zip.writeUInt32LE(2 ** 31, entry + 24)), "larger than the limit");
  await refused(patched((zip, entry) => zip.writeUInt32LE(10, entry + 24)), "larger than it says");
  await refused(patched((zip, entry) => zip[entry + 16] ^= 1), "zeros: The entry is damaged");
  await refused(patched((zip, entry) => zip[entry + 8] |= 1), "encrypted");
  await refused(patched((zip, entry) => zip[entry + 10] = 12), "Compression method 12");
  const many = Object.fromEntries(Array.from({ length: 10_001 }, (_, index) => [`apiproxy/${index}`, ""]));
  await refused(zipOf(many, { level: 0 }), "more than the limit of 10000 files");
});

Deno.test("a damaged zip gives its files unchanged, or a BundleError", async () => {
  const zip = zipOf(FILES);
  const contents = Object.values(FILES);
  const edits = fc.array(fc.tuple(fc.nat(zip.length - 1), fc.constantFrom(0, 1, 0x2f, 0x80, 0xff)), { maxLength: 4 });
  const property = fc.asyncProperty(edits, fc.nat(40), async (all, cut) => {
    const damaged = Buffer.from(zip);
    for (const [place, byte] of all) damaged[place] = byte;
    const read = await readBundle(damaged.subarray(cut > 30 ? cut : 0)).catch((error) => error);
    if (read instanceof Error) return assertInstanceOf(read, BundleError);
    assertEquals([...read.files.values()].filter((bytes) => !contents.includes(Buffer.from(bytes).toString())), []);
  });
  await fc.assert(property, fuzzing(500));
});

Deno.test("a file with a piece cut out gives problems that name a file, and no exception", async () => {
  const property = fc.asyncProperty(fc.nat(2), fc.nat(400), fc.nat(40), async (index, start, length) => {
    const [path, text] = Object.entries(FILES)[index];
    const problems = await checkBundles([
      zipOf({ ...FILES, [path]: text.slice(0, start) + text.slice(start + length) }),
    ]);
    assertEquals(problems.filter(({ file, line }) => !(file in FILES) || !(line > 0)), []);
  });
  await fc.assert(property, fuzzing(60));
});
