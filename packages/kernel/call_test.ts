import fc from "fast-check";
import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { Body, Call, Fault, fromResponse, systemClock, toResponse } from "@castile/kernel";

const pathOf = (path) => new Call({ url: `http://localhost${path}` }).path;
const streamOf = (...parts) => ReadableStream.from(parts.map((part) => new TextEncoder().encode(part)));

Deno.test("a call's path has one spelling", () => {
  const cases = {
    "": "/",
    "?next=/a": "/",
    "/a/b/../c?x=/../#/..": "/a/c",
    "/a/%2E%2e/%2e/b": "/b",
    "/../../a": "/a",
    "//a///b//": "/a/b/",
    "/a\\..\\b": "/b",
    "/a/b/..": "/a/",
    "/%41%7e/a%2fb/%252e%252e": "/A~/a%2Fb/%252e%252e",
    "/%%32%65%2%65/a": "/%252e%252e/a",
    "/.well-known/100%": "/.well-known/100%25",
  };
  for (const [path, expected] of Object.entries(cases)) assertEquals(pathOf(path), expected, path);
});

Deno.test("a normalized path means the same to anyone who normalizes it again", () => {
  const piece = fc.constantFrom("/", "\\", ".", "..", "%2e", "%2E", "%2f", "%25", "%", "%32", "%65", "2", "e", "a");
  const isSettled = (pieces) => {
    const path = pathOf(`/${pieces.join("")}`);
    assertEquals([pathOf(path), new URL(`http://localhost${path}`).pathname], [path, path]);
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 10 }), isSettled), { seed: 1, numRuns: 5000 });
});

Deno.test("a call's path and query follow its URL", () => {
  const call = new Call({ url: "http://localhost/a?x=1&x=2#y=3" });
  assertEquals([call.path, call.query.getAll("x"), call.query.has("y")], ["/a", ["1", "2"], false]);
  call.url = "http://localhost/b#?x=1";
  assertEquals([call.path, call.query.size], ["/b", 0]);
});

Deno.test("a call uses its Request as it is, and reads none of it unasked", () => {
  const request = new Request("http://localhost/", { method: "PUT", body: "x" });
  const call = new Call(request, { address: "127.0.0.1" });
  assertStrictEquals(call.headers, request.headers);
  assertStrictEquals(call.signal, request.signal);
  assertEquals([call.method, call.peer.address, request.bodyUsed], ["PUT", "127.0.0.1", false]);
  assertStrictEquals(call.body.stream(Infinity), request.body);
});

Deno.test("a streamed body can be read once, or kept and then read again", async () => {
  const once = new Body(streamOf("a"));
  once.stream();
  assertEquals([once.replayable, assertThrows(() => once.stream(), Fault).code], [false, "body-used"]);

  const kept = new Body(streamOf("é", "b"));
  assertEquals(kept.length, undefined);
  assertEquals(await Promise.all([kept.text(), kept.text(), new Response(kept.stream()).text()]), ["éb", "éb", "éb"]);
  assertEquals([kept.replayable, kept.length], [true, 3]);

  const reopened = new Body(() => streamOf("a"));
  for (let i = 0; i < 2; i++) assertEquals(await new Response(reopened.stream()).text(), "a");
});

Deno.test("a body's cap counts bytes, from any source", async () => {
  const request = (headers) => new Request("http://localhost/", { method: "POST", body: streamOf("éé"), headers });
  const sources = [
    () => "éé",
    () => new Uint8Array(4),
    () => streamOf("é", "é"),
    () => request({}),
    () => request({ "content-length": "1" }),
  ];
  for (const source of sources) {
    assertEquals((await new Body(source(), 4).bytes()).length, 4);
    const fault = await assertRejects(async () => await new Body(source(), 3).bytes(), Fault);
    assertEquals([fault.code, fault.status], ["too-large", 413]);
    await assertRejects(async () => await new Response(new Body(source(), 3).stream()).text(), Fault, "limit of 3");
  }
});

Deno.test("a body past its cap is left unread, or no longer read", async () => {
  const declared = new Request("http://localhost/", { method: "POST", body: "x", headers: { "content-length": "99" } });
  assertThrows(() => new Body(declared, 10).bytes(), Fault);
  assertEquals(declared.bodyUsed, false);

  const cancelled = Promise.withResolvers();
  const endless = new ReadableStream({ pull: (c) => c.enqueue(new Uint8Array(4)), cancel: cancelled.resolve });
  await assertRejects(() => new Body(endless, 10).bytes(), Fault);
  await cancelled.promise;
});

Deno.test("a transport's body is refused unread by its length, and is asked for once", async () => {
  const asked = [];
  const arriving = (length) => ({
    length,
    stream: () => (asked.push("stream"), new Blob(["abc"]).stream()),
    whole: (maxBytes) => (asked.push(maxBytes), Promise.resolve(new Uint8Array(3))),
  });
  assertThrows(() => new Body(arriving(3), 2).bytes(), Fault, "larger than the limit");
  assertEquals(asked, []);
  await assertRejects(() => new Body(arriving(undefined), 2).bytes(), Fault, "larger than the limit");
  const kept = new Body(arriving(3), 5);
  assertEquals([kept.length, kept.replayable, (await kept.bytes()).length, kept.replayable], [3, false, 3, true]);
  assertEquals((await new Response(kept.stream()).bytes()).length, 3);
  const streamed = new Body(arriving(3));
  assertEquals(await new Response(streamed.stream()).text(), "abc");
  assertThrows(() => streamed.bytes(), Fault, "already streamed");
  assertEquals(asked, [2, 5, "stream"]);
});

Deno.test("a body that was cut at its cap stays refused when the cap is raised meanwhile", async () => {
  const body = new Body(
    { length: undefined, stream() {}, whole: (cap) => Promise.resolve(new Uint8Array(cap + 1)) },
    4,
  );
  const reading = body.bytes();
  body.maxBytes = 1000;
  await assertRejects(() => reading, Fault, "limit of 4 bytes");
});

Deno.test("header() gives what headers.get() gives, and follows a change", () => {
  const headers = [["X-One", "1"], ["x-two", "a"], ["X-Two", "b"], ["x-spaced", " c "], ["x-empty", ""]];
  for (const name of ["x-one", "X-ONE", "x-two", "x-spaced", "x-empty", "x-none"]) {
    assertEquals(new Call({ url: "http://a/", headers }).header(name), new Headers(headers).get(name));
  }
  const call = new Call({ url: "http://a/", headers });
  call.headers.set("x-one", "2");
  assertEquals(call.header("x-one"), "2");
});

Deno.test("text that is not UTF-8 is the caller's fault, never replaced", () => {
  const fault = assertThrows(() => new Body(new Uint8Array([0x63, 0xe9])).text(), Fault);
  assertEquals([fault.code, fault.status], ["bad-encoding", 400]);
});

Deno.test("a reply survives the way through a Response, repeated cookies included", async () => {
  const headers = { "content-type": "text/xml", "set-cookie": ["a=1, x", "b=2"] };
  const reply = fromResponse(toResponse({ status: 201, headers, body: "<a/>" }));
  assertEquals([reply.status, reply.headers, await new Body(reply.body).text()], [201, headers, "<a/>"]);
  assertEquals(fromResponse(toResponse({ status: 204, headers: {} })).body, undefined);
});

Deno.test("systemClock.sleep() ends early with the signal's reason", async () => {
  const controller = new AbortController();
  const sleeping = systemClock.sleep(600_000, controller.signal);
  await systemClock.sleep(1);
  controller.abort(new Error("wake up"));
  await assertRejects(() => sleeping, Error, "wake up");
  await assertRejects(() => systemClock.sleep(600_000, controller.signal), Error, "wake up");
});

Deno.test("a path that an endpoint sets leaves the URL alone, and holds until the URL changes", () => {
  const call = new Call({ url: "http://a/v2/orders;x=1" });
  call.path = "/orders";
  assertEquals([call.path, call.url], ["/orders", "http://a/v2/orders;x=1"]);
  call.url = "http://a/other";
  assertEquals(call.path, "/other");
});
