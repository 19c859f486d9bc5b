import { once } from "node:events";
import http from "node:http";
import { gzipSync } from "node:zlib";
import { assertEquals, assertMatch, assertRejects } from "@std/assert";
import { XsdError } from "@castile/xsd";
import { loadWsdl } from "./mod.ts";

const XS = 'xmlns="http://www.w3.org/2001/XMLSchema"';
const wsdl = (...locations) =>
  `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/"><types><schema ${XS}>
    ${locations.map((location) => `<include schemaLocation="${location}"/>`).join("")}
  </schema></types></definitions>`;
const xsd = (name) => `<schema ${XS}><element name="${name}" type="int"/></schema>`;
const elementsOf = (contract) => contract.schemas.names("element").map(({ local }) => local);

/** Serves `pages` by path: a text, or a function that answers. */
async function site(pages) {
  const seen = [];
  const server = http.createServer((request, response) => {
    seen.push(request);
    const page = pages[request.url];
    if (typeof page === "function") page(response);
    else response.writeHead(page ? 200 : 503).end(page);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => server.close().closeAllConnections();
  return { pages, seen, url: `http://127.0.0.1:${server.address().port}`, [Symbol.dispose]: close };
}

function cacheFolder() {
  const folder = Deno.makeTempDirSync();
  const warnings = [];
  return {
    folder,
    warnings,
    options: (more) => ({
      cache: { folder: `${folder}/made`, ...more },
      onWarning: ({ message }) => warnings.push(message),
    }),
    file: () => `${folder}/made/${[...Deno.readDirSync(`${folder}/made`)][0].name}`,
    [Symbol.dispose]: () => Deno.removeSync(folder, { recursive: true }),
  };
}

Deno.test("credentials reach the contract's origin, and follow no import or redirect to another", async () => {
  using other = await site({ "/b": xsd("b"), "/c": xsd("c") });
  using home = await site({
    "/wsdl": wsdl("a", `${other.url}/b`, "moved"),
    "/a": (response) => response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(xsd("a"))),
    "/moved": (response) => response.writeHead(302, { location: `${other.url}/c` }).end(),
  });
  const options = { http: { auth: { scheme: "bearer", token: "t" }, headers: { "x-key": "k" } } };
  const secrets = ({ seen }) => seen.splice(0).map(({ headers }) => `${headers.authorization} ${headers["x-key"]}`);
  assertEquals(elementsOf(await loadWsdl(`${home.url}/wsdl`, options)).sort(), ["a", "b", "c"]);
  assertEquals([secrets(home), secrets(other)], [Array(3).fill("Bearer t k"), Array(2).fill("undefined undefined")]);

  await loadWsdl(`${home.url.replace("//", "//ann:pw@")}/wsdl`);
  assertEquals(secrets(home), Array(3).fill(`Basic ${btoa("ann:pw")} undefined`));
  await loadWsdl(wsdl(`${other.url}/b`), { ...options, allowRemoteImports: true });
  assertEquals(secrets(other), Array(3).fill("undefined undefined"));
});

Deno.test("the proxy and the timeout apply to fetching a contract, and a failure keeps its code", async () => {
  using home = await site({ "/silent": () => {} });
  using proxy = await site({ [`${home.url}/wsdl`]: wsdl() });
  await loadWsdl(`${home.url}/wsdl`, { http: { proxy: { url: proxy.url } } });
  assertEquals([home.seen.length, proxy.seen.length], [0, 1]);
  const error = await assertRejects(
    () => loadWsdl(`${home.url}/silent`, { http: { timeoutMs: 20 } }),
    XsdError,
    home.url,
  );
  assertEquals([error.code, error.cause.code], ["unreadable", "timeout"]);
});

Deno.test("a URL that cannot be parsed is not taken for a file, and its password is not shown", async () => {
  const words = "Cannot read http://127.0.0.1:1/wsdl: it is not a valid URL";
  await assertRejects(() => loadWsdl("http://ann:se#cret@127.0.0.1:1/wsdl"), XsdError, words);
});

Deno.test("a cached contract needs no network, and an old one is fetched again or else still used", async () => {
  using cache = cacheFolder();
  using home = await site({ "/wsdl": wsdl("a"), "/a": xsd("first") });
  const load = async (more) => elementsOf(await loadWsdl(`${home.url}/wsdl`, cache.options(more)));
  await load();
  home.pages["/a"] = xsd("second");
  assertEquals([await load(), home.seen.length], [["first"], 2]);
  assertEquals([await load({ ttlMs: 0 }), cache.warnings], [["second"], []]);
  for (const path of ["/a", "/wsdl"]) {
    delete home.pages[path];
    assertEquals(await load({ ttlMs: 0 }), ["second"]);
    assertMatch(cache.warnings.pop(), /although it is old.*503/);
  }
});

Deno.test("a contract with an import that failed is not cached", async () => {
  using cache = cacheFolder();
  using home = await site({ "/wsdl": wsdl("a") });
  await loadWsdl(`${home.url}/wsdl`, cache.options());
  assertMatch(cache.warnings[0], /not cached/);
  home.pages["/a"] = xsd("a");
  assertEquals(elementsOf(await loadWsdl(`${home.url}/wsdl`, cache.options())), ["a"]);
});

Deno.test("a cache file that is damaged, or of another format, is passed over with a warning and mended", async () => {
  using cache = cacheFolder();
  using home = await site({ "/wsdl": wsdl("a"), "/a": xsd("a") });
  const load = async () => elementsOf(await loadWsdl(`${home.url}/wsdl`, cache.options()));
  await load();
  const whole = Deno.readTextFileSync(cache.file());
  for (const damaged of [whole.slice(0, 50), "null", whole.replace('"format":1', '"format":2')]) {
    Deno.writeTextFileSync(cache.file(), damaged);
    assertEquals([await load(), await load(), cache.warnings.splice(0).length], [["a"], ["a"], 1]);
  }
});

Deno.test("a local contract's remote imports are cached, and an edit to its file is noticed", async () => {
  using cache = cacheFolder();
  using home = await site({ "/a": xsd("a"), "/more": xsd("more") });
  const path = `${cache.folder}/local.wsdl`;
  const load = async () => elementsOf(await loadWsdl(path, { ...cache.options(), allowRemoteImports: true }));
  Deno.writeTextFileSync(path, wsdl(`${home.url}/a`));
  assertEquals([await load(), await load(), home.seen.length], [["a"], ["a"], 1]);
  Deno.writeTextFileSync(path, wsdl(`${home.url}/more`));
  assertEquals(await load(), ["more"]);
});
