import { AsyncLocalStorage } from "node:async_hooks";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import net from "node:net";
import { assert, assertEquals, assertFalse, assertMatch, assertRejects, assertStringIncludes } from "@std/assert";
import { Fault } from "@castile/kernel";
import { lacks } from "#dev/programs.ts";
import * as deno from "./deno.ts";
import * as node from "./node.ts";
import { certificates } from "./testdata/certificates.ts";
import { accepts, client, rawServer, streamOf, textApp, until } from "./testdata/servers.ts";
import { appOf, dial, echo, megabytesTaken, reply } from "./testdata/wire.ts";

const ignore = lacks("openssl");

async function rawCall(url, text) {
  const socket = net.connect(Number(new URL(url).port), "127.0.0.1");
  socket.write(text);
  const [data] = await once(socket, "data");
  socket.destroy();
  return data.toString();
}

for (const [name, { listen }] of Object.entries({ deno, node })) {
  const serving = async (handlers, { tls, drainMs, maxCalls, stallMs, ...options } = {}) => {
    const listener = await listen(await textApp(handlers, options), { address: "0", tls, drainMs, maxCalls, stallMs });
    return { ...listener, [Symbol.asyncDispose]: listener.close };
  };

  Deno.test(`${name} listen() hands the app the URL, headers, peer and body`, async () => {
    const echo = (text, call) => [call.method, call.url, call.headers.get("x-a"), call.peer.address, text].join(" ");
    await using server = await serving({ echo });
    using http = client();
    assertMatch(server.url, /^http:\/\/127\.0\.0\.1:[1-9]\d+$/);
    for (const body of ["é", streamOf("é")]) {
      const { text } = await http.send(`${server.url}/echo?q=1`, { body, headers: { "x-a": "b" } });
      assertEquals(text, `POST ${server.url}/echo?q=1 b 127.0.0.1 é`);
    }
  });

  Deno.test(`${name} listen() refuses a call beyond maxCalls at once, and takes calls again as others end`, async () => {
    const held = [];
    const hold = () => new Promise((resolve, reject) => held.push({ resolve, reject }));
    await using server = await serving({ hold, echo: (text) => text }, { maxCalls: 2, onError() {} });
    using http = client();
    const waiting = [1, 2].map(() => http.send(`${server.url}/hold`, { body: "x" }));
    await until(() => held.length === 2);
    const refused = await http.send(`${server.url}/echo`, { body: "x" });
    assertEquals([refused.status, refused.headers["retry-after"]], [503, "1"]);
    held[0].resolve("done");
    held[1].reject(new Error("failed"));
    assertEquals((await Promise.all(waiting)).map(({ status }) => status).sort(), [200, 500]);
    const again = await Promise.all([1, 2].map(() => http.send(`${server.url}/echo`, { body: "x" })));
    assertEquals(again.map(({ status }) => status), [200, 200]);
  });

  Deno.test(`${name} listen() answers 500, and lives, when a reply's header has a control character`, async () => {
    const tagging = (next) => async (call) => ({ ...await next(call), headers: { "x-tag": call.query.get("tag") } });
    const plugins = [{ name: "tag", server: [{ stage: "observe", wrap: tagging }] }];
    await using server = await serving({ echo: (text) => text }, { plugins, onError() {} });
    using http = client();
    for (const [tag, status] of [["%01", 500], ["%7F", 500], ["%0A", 500], ["%09%C3%A9", 200]]) {
      assertEquals((await http.send(`${server.url}/echo?tag=a${tag}b`, { body: "x" })).status, status, tag);
    }
  });

  Deno.test(`${name} listen() gives no call the context of one that loaded a module`, async () => {
    const storage = new AsyncLocalStorage();
    const load = () =>
      storage.run("ada", async () => (await import(`data:text/javascript,export default "${name}"`)).default);
    await using server = await serving({ load, who: () => storage.getStore() ?? "nobody" });
    const textOf = async (path) => await (await fetch(`${server.url}/${path}`)).text();
    assertEquals([await textOf("load"), await textOf("who"), await textOf("who")], [name, "nobody", "nobody"]);
  });

  Deno.test(`${name} listen() sends the start of a stream before its end, and cuts one that fails`, async () => {
    let source;
    const stream = () =>
      new ReadableStream({ start: (controller) => (source = controller).enqueue(new Uint8Array(1)) });
    await using server = await serving({ stream }, { onError() {} });
    const reader = (await fetch(`${server.url}/stream`)).body.getReader();
    assertEquals((await reader.read()).value.length, 1);
    source.error(new Error("this stream fails on purpose"));
    await assertRejects(() => reader.read());
  });

  Deno.test(`${name} listen() refuses a body over the limit, unread if its length is declared`, async () => {
    await using server = await serving({ echo: (text) => text }, { maxBodyBytes: 10 });
    const head = "POST /echo HTTP/1.1\r\nHost: a\r\nContent-Length: 999999999\r\n\r\nx";
    assertStringIncludes(await rawCall(server.url, head), "413");
    using http = client();
    assertEquals((await http.send(`${server.url}/echo`, { body: streamOf("123456", "789012") })).status, 413);
    assertEquals((await http.send(`${server.url}/echo`, { body: "fits" })).text, "fits");
  });

  Deno.test(`${name} listen() aborts a call's signal when the caller leaves, and only then`, async () => {
    const signals = [];
    const leaving = new AbortController();
    await using server = await serving({
      quick: (_, call) => void signals.push(call.signal),
      async wait(_, call) {
        signals.push(call.signal);
        leaving.abort();
        await once(call.signal, "abort");
      },
    });
    using http = client();
    await http.send(`${server.url}/quick`);
    await assertRejects(() => http.send(`${server.url}/wait`, { signal: leaving.signal }));
    await until(() => signals[1].aborted);
    assertFalse(signals[0].aborted);
  });

  Deno.test(`${name} listen() blames the caller, not the service, for an upload that stops short`, async () => {
    const [logged, faults] = [[], []];
    let socket;
    const wrap = (next) => async (call) => {
      const answering = next(call);
      socket.destroy();
      const reply = await answering;
      faults.push(`${reply.status} ${reply.fault.code}`);
      return reply;
    };
    const plugins = [{ name: "hang-up", server: [{ stage: "observe", wrap }] }];
    await using server = await serving({ echo: (text) => text }, { plugins, onError: (error) => logged.push(error) });
    for (
      const [index, rest] of ["Content-Length: 9\r\n\r\nhalf", "Transfer-Encoding: chunked\r\n\r\n9\r\nhalf"].entries()
    ) {
      socket = net.connect(Number(new URL(server.url).port), "127.0.0.1");
      socket.write(`POST /echo HTTP/1.1\r\nHost: a\r\n${rest}`);
      await until(() => faults.length > index);
    }
    assertEquals([faults, logged], [["400 cut-off", "400 cut-off"], []]);
  });

  Deno.test(`${name} listen() hangs up on a caller who stalls in its headers or its body`, async () => {
    await using server = await serving({ echo: (text) => text }, { stallMs: 50 });
    for (const rest of ["Cont", "Content-Length: 9\r\n\r\nhalf"]) {
      using caller = await dial(server.url);
      caller.say(`POST /echo HTTP/1.1\r\nHost: a\r\n${rest}`);
      assertMatch(await caller.closed(), /^$|^HTTP\/1.1 408/);
    }
    await assertRejects(() => serving({}, { stallMs: 0 }), Fault, "stallMs must be from 1");
  });

  Deno.test(`${name} listen() waits for a slow app, and then hangs up on a caller who has stalled`, async () => {
    let isCancelled = false;
    const endless = new ReadableStream({
      pull: (controller) => controller.enqueue(new Uint8Array(1_000_000)),
      cancel: () => void (isCancelled = true),
    });
    const slow = async (call) => {
      await new Promise((resolve) => setTimeout(resolve, 1_300));
      return call.method === "GET" ? reply(endless) : echo(call);
    };
    const listener = await listen(appOf(slow), { address: "0", stallMs: 1_000 });
    using deaf = await dial(listener.url);
    using mute = await dial(listener.url);
    deaf.socket.pause().write("GET / HTTP/1.1\r\nHost: a\r\n\r\n");
    mute.say(`POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 200000\r\n\r\n${"x".repeat(150_000)}`);
    assertMatch(await mute.closed(), /^$|^HTTP\/1.1 408/);
    await until(() => isCancelled);
    await listener.close();
  });

  Deno.test(`${name} listen() answers 500 and tells the owner when a reply cannot be sent`, async () => {
    const logged = [];
    const wrap = () => () => ({ status: 200, headers: { "x-bad": "a\r\nb" }, body: "x" });
    const plugins = [{ name: "bad", server: [{ stage: "observe", wrap }] }];
    await using server = await serving({}, { plugins, onError: (error) => logged.push(error) });
    using http = client();
    assertEquals([(await http.send(server.url)).status, logged.length], [500, 1]);
  });

  Deno.test(`${name} close() refuses new calls and waits for those under way, but not for idle connections`, async () => {
    const gate = Promise.withResolvers();
    let isUnderWay = false;
    const server = await serving({ slow: () => (isUnderWay = true) && gate.promise, quick() {} }, { drainMs: 600_000 });
    using http = client();
    using idle = client();
    await idle.send(`${server.url}/quick`);
    const slow = http.send(`${server.url}/slow`);
    await until(() => isUnderWay);
    let isClosed = false;
    const closing = server.close().then(() => isClosed = true);
    await until(async () => !await accepts(Number(new URL(server.url).port)));
    assertFalse(isClosed);
    gate.resolve("finished");
    assertEquals((await slow).text, "finished");
    await closing;
  });

  Deno.test(`${name} close() gives up on a call that outlasts drainMs`, async () => {
    const gate = Promise.withResolvers();
    let isUnderWay = false;
    const server = await serving({ stuck: () => (isUnderWay = true) && gate.promise }, { drainMs: 20 });
    using http = client();
    let isAnswered = false;
    const stuck = http.send(`${server.url}/stuck`).then(() => isAnswered = true, () => {});
    await until(() => isUnderWay);
    await server.close();
    assertFalse(isAnswered);
    gate.resolve("late");
    await stuck;
  });

  Deno.test(`${name} listen() says what is wrong with an address`, async () => {
    const app = await textApp({});
    using taken = await rawServer(() => {});
    const address = `127.0.0.1:${taken.port}`;
    await assertRejects(() => listen(app, { address }), Fault, `Cannot listen on ${address}: the port is in use`);
    for (const address of ["localhost", "127.0.0.1:70000", "http://127.0.0.1:80", ""]) {
      await assertRejects(() => listen(app, { address }), Fault, "expected HOST:PORT");
    }
  });

  Deno.test(`${name} listen() serves HTTPS, and refuses a bad key before it listens`, { ignore }, async () => {
    const { ca, server: identity, alice } = await certificates();
    await using server = await serving({ where: (_, call) => call.url }, { tls: identity });
    using http = client({ tls: { ca } });
    assert(server.url.startsWith("https://"));
    assertEquals((await http.send(`${server.url}/where`)).text, `${server.url}/where`);
    await assertRejects(() => serving({}, { tls: { ...identity, key: alice.key } }), Fault, "does not belong");
    await assertRejects(() => serving({}, { tls: { ...identity, key: "key.pem" } }), Fault, "expected PEM");
    await assertRejects(() => serving({}, { tls: { ...identity, clientCa: "" } }), Fault, "expected PEM");
  });

  Deno.test(`${name} listen() over TLS holds a caller back while its body is not read`, { ignore }, async () => {
    const { ca, server: tls } = await certificates();
    const listener = await listen(appOf(() => new Promise(() => {})), { address: "0", tls, drainMs: 0 });
    using caller = await dial(listener.url, { ca });
    caller.say("POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 999999999\r\n\r\n");
    const taken = await megabytesTaken(caller.socket);
    await listener.close();
    assert(taken < 50, `it took ${taken} MB`);
  });

  Deno.test(`${name} listen() with clientCa admits only that authority's callers`, { ignore }, async () => {
    const { ca, server: identity, alice, stranger } = await certificates();
    const callers = [];
    const who = (_, call) => void callers.push(new X509Certificate(call.peer.certificate).subject);
    await using server = await serving({ who }, { tls: { ...identity, clientCa: ca } });
    for (const refused of [{}, stranger]) {
      using http = client({ tls: { ca, ...refused } });
      await http.fault(`${server.url}/who`);
    }
    using http = client({ tls: { ca, ...alice } });
    await http.send(`${server.url}/who`);
    assertEquals(callers, ["CN=alice"]);
  });

  Deno.test(`${name} listen() shares a port on request`, { ignore: Deno.build.os !== "linux" }, async () => {
    const app = await textApp({ hello: () => "hello" });
    const first = await listen(app, { address: "0", reusePort: true });
    const second = await listen(app, { address: new URL(first.url).host, reusePort: true });
    await first.close();
    assertEquals(await (await fetch(`${first.url}/hello`)).text(), "hello");
    await second.close();
  });

  Deno.test(`${name} listen() takes the path from the request line, whatever Host says`, async () => {
    await using server = await serving({ open: () => "open", admin: () => "admin" });
    for (const host of ["a/admin?", "a/admin#", "a:b:["]) {
      assertMatch(await rawCall(server.url, `GET /open HTTP/1.1\r\nHost: ${host}\r\n\r\n`), /^HTTP\/1.1 400/);
    }
  });
}
