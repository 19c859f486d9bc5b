import { posix } from "node:path";
import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { joinPath, splitUrl } from "./mod.ts";
import { queryOf } from "./internal.ts";

Deno.test("splitUrl() keeps a URL's path and query as written", () => {
  const parts = { origin: "https://example.com", path: "/a%2Fb/%C3%A9", query: "x=a%20b" };
  assertEquals(splitUrl(" HTTPS://Example.com:443/a%2Fb/é?x=a b#top\n"), parts);
  assertEquals(splitUrl("http://[::1]:81"), { origin: "http://[::1]:81", path: "", query: "" });
});

Deno.test("splitUrl() refuses a URL whose host or path could be read two ways", () => {
  for (const url of ["ftp://a/", "http://a@b/", "http://a\\.b/", "http:///a", "http://a:99999/", "http://a b/"]) {
    assertEquals(assertThrows(() => splitUrl(url)).code, "bad-url", url);
  }
  assertEquals(assertThrows(() => splitUrl("http://a/users/../admin")).code, "bad-path");
});

Deno.test("joinPath() leaves harmless dots and escapes alone", () => {
  for (const suffix of ["/.well-known/a..b", "/...", "/a%2Fb", "/100%25", "/a;v=1", "/"]) {
    assertEquals(joinPath("/base", suffix), `/base${suffix}`);
  }
  assertEquals([joinPath("", ""), joinPath("/", "//host"), joinPath("/a", "b?c#d")], ["/", "/host", "/a/b%3Fc%23d"]);
});

Deno.test("no path that joinPath() gives leaves its base, however often a server decodes it", () => {
  const piece = fc.constantFrom(".", "..", "/", "\\", "%2e", "%2F", "%5c", "%25", "2e", "%", ";", "a", "?", " ");
  const staysInside = (pieces) => {
    let path;
    try {
      path = joinPath("/base/in", pieces.join(""));
    } catch ({ code }) {
      return assertEquals(code, "bad-path");
    }
    for (let round = 0; round < 4; round++, path = unescape(path)) {
      const read = posix.normalize(path.replaceAll("\\", "/").replace(/;[^/]*/g, ""));
      assert(`${read}/`.startsWith("/base/in/"), read);
    }
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 8 }), staysInside), { seed: 7, numRuns: 2000 });
});

Deno.test("queryOf() gives the query as it was sent", () => {
  assertEquals(["http://a/?x=%2F+&y#z", "http://a/", "http://a/#?x"].map(queryOf), ["x=%2F+&y", "", ""]);
});
