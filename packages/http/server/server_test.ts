import { once } from "node:events";
import { assert, assertEquals, assertFalse, assertMatch, assertRejects, assertStringIncludes } from "@std/assert";
import { Fault } from "@castile/kernel";
import { lacks } from "#dev/programs.ts";
import { listen } from "../deno.ts";
import { holdBackSender } from "../secure_socket.ts";
import { certificates } from "../testdata/certificates.ts";
import { streamOf, until } from "../testdata/servers.ts";
import { appOf, dial, echo, reply, statusesIn } from "../testdata/wire.ts";

const GET = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";
const LAST = "GET / HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n";
const POST = "POST / HTTP/1.1\r\nHost: a\r\n";
const CHUNKED = `${POST}Transfer-Encoding: chunked\r\n\r\n`;
const undated = (text) => text.replace(/date: \w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT\r\n/g, "");
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

for (const scheme of ["http", "https"]) {
  const test = (name, fn) =>
    Deno.test(`over ${scheme}, ${name}`, { ignore: scheme === "https" && lacks("openssl") }, fn);

  const serving = async (handle, options = {}) => {
    const { ca, server: tls } = scheme === "https" ? await certificates() : {};
    const app = appOf(handle);
    const listener = await listen(app, { address: "0", tls, ...options });
    const connect = (more = {}) => dial(listener.url, { ca, ...more });
    const answerTo = async (text) => {
      using caller = await connect();
      if (text !== "") caller.say(text);
      return undated(await caller.closed());
    };
    return { ...listener, logged: app.logged, connect, answerTo, [Symbol.asyncDispose]: listener.close };
  };

  test("requests that come together are answered in their order", async () => {
    await using server = await serving(async (call) => (await pause(call.path === "/slow" ? 20 : 0), echo(call)));
    const slow = "POST /slow HTTP/1.1\r\nHost: a\r\nContent-Length: 3\r\n\r\none\r\n";
    assertEquals(
      await server.answerTo(`${slow}${CHUNKED}1;a=b\r\nt\r\n0002 \r\nwo\r\n0\r\nX-Sum: 1\r\n\r\n${LAST}`),
      "HTTP/1.1 200 OK\r\ncontent-length: 3\r\n\r\none" +
        "HTTP/1.1 200 OK\r\ncontent-length: 3\r\n\r\ntwo" +
        "HTTP/1.1 200 OK\r\ncontent-length: 0\r\nconnection: close\r\n\r\n",
    );
  });

  test("a request that a proxy might read otherwise is refused with its reason, and nothing after it runs", async () => {
    const paths = [];
    await using server = await serving((call) => (paths.push(call.path), echo(call)));
    const refusals = [
      [`${POST}Content-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n`, 400, "beside a Content-Length"],
      [`${POST}Content-Length: 0\r\nContent-Length: 0\r\n\r\n`, 400, "one number"],
      ...["+1", "-1", "0x1", "1 1", "", "1e0", "9".repeat(16)]
        .map((length) => [`${POST}Content-Length: ${length}\r\n\r\nx`, 400, "one number"]),
      ...["gzip, chunked", "identity", "chunked\r\nTransfer-Encoding: chunked", "chunked\xa0", ""]
        .map((coding) => [`${POST}Transfer-Encoding: ${coding}\r\n\r\n0\r\n\r\n`, 400, '"chunked" alone']),
      ["POST / HTTP/1.0\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n", 400, "in HTTP/1.0"],
      [`${POST}Content-Length : 0\r\n\r\n`, 400, "a name and a colon at the start of line 3"],
      [`${POST}X-A: b\r\n c\r\n\r\n`, 400, "a name and a colon at the start of line 4"],
      [`${POST}X-Key: se\rcret\r\n\r\n`, 400, "no control character in X-Key\n"],
      [`${POST}X-A: b\nContent-Length: 0\r\n\r\n`, 400, "CR and LF"],
      ["GET /a b HTTP/1.1\r\nHost: a\r\n\r\n", 400, "no space in the path"],
      ["GET / HTTP/1.1\r\n\r\n", 400, "a Host header"],
      [`${POST}Host: b\r\n\r\n`, 400, "host or path"],
      ["CONNECT a:1 HTTP/1.1\r\nHost: a\r\n\r\n", 400, "host or path"],
      ["PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", 505, "this is HTTP/2"],
      ["\x16\x03\x01", 400, "this is TLS"],
      [`${POST}Expect: more\r\n\r\n`, 417, "100-continue"],
      [`${POST}X-A: ${"a".repeat(200_000)}\r\n\r\n`, 431, "65536 bytes"],
      [`${POST}${"A: b\r\n".repeat(200)}\r\n`, 431, "200 lines"],
      ...["-1", "0x1", " 1", "1 1", "", "f".repeat(13)].map((
        size,
      ) => [`${CHUNKED}${size}\r\n`, 400, "size of a chunk"]),
      [`${CHUNKED}1\nx\r\n0\r\n\r\n`, 400, "CR and LF"],
      [`${CHUNKED}1\r\nxy\r\n0\r\n\r\n`, 400, "as long as its size"],
      [`${CHUNKED}1;${"x".repeat(5000)}\r\n`, 400, "under 4096 bytes"],
      [`${CHUNKED}0\r\n`, 400, "after the last chunk"],
    ];
    for (const [request, status, reason] of refusals) {
      const heard = await server.answerTo(request + GET.replace("/", "/next"));
      assertEquals(statusesIn(heard.split("\r\n\r\n")[0]), [status], request.slice(0, 99));
      assertMatch(heard, /connection: close\r\n\r\n[^\r]+$/);
      assertStringIncludes(heard, reason);
    }
    assertEquals([paths.includes("/next"), server.logged], [false, []]);
  });

  test("a call has its headers as they came, and accents in its target as escapes", async () => {
    let call;
    await using server = await serving((given) => (call = given, reply()));
    const headers = "X-A:\t1 \r\nx-a: 2\r\nX-B: \xc3\xa0\r\nX-C:\r\nCookie: a=1\r\nCookie: b=2\r\nConnection: close";
    await server.answerTo(`PURGE /caf\xc3\xa9?q=\xc3\xa0 HTTP/1.1\r\nHost: a:1\r\n${headers}\r\n\r\n`);
    assertEquals([call.method, call.url], ["PURGE", `${scheme}://a:1/caf%C3%A9?q=%C3%A0`]);
    const [names, values] = [["X-b", "x-c", "x-d", "cookie", "x-a"], ["\xc3\xa0", "", null, "a=1; b=2", "1, 2"]];
    assertEquals(names.map((name) => call.header(name)), values);
    assertEquals(names.map((name) => call.headers.get(name)), values);
  });

  test("a reply is framed by what it holds, whatever its headers claim", async () => {
    let next;
    await using server = await serving(() => next);
    const [typed, closing] = ["content-type: text/plain;charset=UTF-8\r\n", "connection: close\r\n\r\n"];
    const claims = { "content-length": "9", "transfer-encoding": "gzip" };
    const cases = [
      ["GET", reply("é", claims), `200 OK\r\n${typed}content-length: 2\r\n${closing}\xc3\xa9`],
      [
        "GET",
        reply("é", { "x-a": ["é", "b"] }),
        `200 OK\r\nx-a: \xe9\r\nx-a: b\r\n${typed}content-length: 2\r\n${closing}\xc3\xa9`,
      ],
      ["GET", reply(Uint8Array.of(65), { "x-a": "é" }), `200 OK\r\nx-a: \xe9\r\ncontent-length: 1\r\n${closing}A`],
      [
        "GET",
        reply(streamOf("a", "", "bc")),
        `200 OK\r\ntransfer-encoding: chunked\r\n${closing}1\r\na\r\n2\r\nbc\r\n0\r\n\r\n`,
      ],
      ["GET", reply(streamOf("1234", "56789"), claims), `200 OK\r\ncontent-length: 9\r\n${closing}123456789`],
      ["HEAD", reply(Uint8Array.of(65)), `200 OK\r\ncontent-length: 1\r\n${closing}`],
      ["HEAD", reply(undefined, claims), `200 OK\r\ncontent-length: 9\r\n${closing}`],
      ["HEAD", reply(streamOf("a")), `200 OK\r\n${closing}`],
      ["GET", reply(Uint8Array.of(65), claims, 204), `204 No Content\r\n${closing}`],
      ["GET", reply(streamOf("a"), {}, 205), `205 Reset Content\r\ncontent-length: 0\r\n${closing}`],
      ["GET", reply(undefined, {}, 304), `304 Not Modified\r\n${closing}`],
      ["GET", reply(undefined, {}, 599), `599 \r\ncontent-length: 0\r\n${closing}`],
    ];
    for (const [method, given, sent] of cases) {
      next = given;
      assertEquals(await server.answerTo(LAST.replace("GET", method)), `HTTP/1.1 ${sent}`);
    }
    next = reply(undefined, { connection: "close" });
    assertEquals(statusesIn(await server.answerTo(GET + GET)), [200]);
    assertEquals(server.logged, []);
  });

  test("a reply that HTTP cannot carry is a 500, and a stream of the wrong length is cut", async () => {
    let next;
    await using server = await serving(() => next);
    const unfit = [
      reply("", {}, 101),
      reply("", {}, "length"),
      reply("", { "a b": "c" }),
      reply("", { a: "€" }),
      reply({}),
      reply(streamOf("locked")),
    ];
    unfit.at(-1).body.getReader();
    for (next of unfit) assertEquals(statusesIn(await server.answerTo(LAST)), [500]);
    for (const [length, heard] of [["1", ""], ["3", "ab"]]) {
      next = reply(streamOf("a", "b"), { "content-length": length });
      assertEquals(await server.answerTo(GET + GET), `HTTP/1.1 200 OK\r\ncontent-length: ${length}\r\n\r\n${heard}`);
    }
    assertEquals(server.logged.length, unfit.length + 2);
  });

  test("an HTTP/1.0 caller gets no chunks, and keeps its connection only by asking", async () => {
    await using server = await serving((call) => reply(call.path === "/stream" ? streamOf("a", "b") : call.url));
    const staying = "HTTP/1.0\r\nConnection: Keep-Alive\r\n\r\n";
    const heard = await server.answerTo(`GET /x ${staying}GET /stream ${staying}`);
    assertStringIncludes(
      heard,
      `connection: keep-alive\r\n\r\n${server.url}/xHTTP/1.1 200 OK\r\nconnection: close\r\n\r\nab`,
    );
    assertEquals(statusesIn(await server.answerTo("GET / HTTP/1.0\r\n\r\n".repeat(2))), [200]);
  });

  test("a caller who waits for 100 Continue gets it only if its body is wanted", async () => {
    await using server = await serving((call) => call.path === "/" ? echo(call) : reply("no", {}, 401));
    using caller = await server.connect();
    const asking = `${POST}Expect: 100-Continue\r\nContent-Length: 4\r\n\r\n`;
    caller.say(asking);
    await caller.hears(/^HTTP\/1.1 100 Continue\r\n\r\n$/);
    caller.say(`body${asking.replace("/", "/guarded")}`);
    assertEquals(statusesIn(await caller.closed()), [100, 200, 401]);
  });

  test("a body that nobody reads is passed over, and never taken for a request", async () => {
    const calls = [];
    await using server = await serving((call) => reply(`call ${calls.push(call)}`));
    const body = GET.repeat(20_000);
    const requests = `${POST}Content-Length: ${body.length}\r\n\r\n${body}` +
      `${CHUNKED}${body.length.toString(16)}\r\n${body}\r\n0\r\n\r\n${LAST}`;
    assertEquals(statusesIn(await server.answerTo(requests)), [200, 200, 200]);
    for (const { body } of calls.slice(0, 2)) {
      await assertRejects(() => body.bytes(), Fault, "unread when its reply ended");
    }
  });

  test("a caller who sends all before it reads still sees the refusal that closes its connection", async () => {
    await using server = await serving(() => reply("too large", { connection: "close" }, 413));
    using caller = await server.connect({ allowHalfOpen: true });
    caller.socket.pause();
    await caller.say(`${POST}Content-Length: 20000000\r\n\r\n`);
    for (let sent = 0; sent < 200; sent++) assertFalse(await caller.say("x".repeat(100_000)));
    caller.socket.end().resume();
    assertMatch(await caller.closed(), /413[^]*too large$/);
  });

  test("a caller who has closed its sending half still gets its reply", async () => {
    await using server = await serving(async (call) => (await pause(20), echo(call)));
    using caller = await server.connect({ allowHalfOpen: true });
    caller.socket.end(`${POST}Content-Length: 2\r\n\r\nhi`);
    assertMatch(await caller.closed(), /200[^]*hi$/);
  });

  test("a caller who has closed its sending half still gets a streamed reply", async () => {
    const slowly = async function* () {
      for (const letter of "abc") yield await pause(20).then(() => new TextEncoder().encode(letter));
    };
    await using server = await serving(() => reply(ReadableStream.from(slowly())));
    using caller = await server.connect({ allowHalfOpen: true });
    caller.socket.end("GET / HTTP/1.0\r\n\r\n");
    assertMatch(await caller.closed(), /200[^]*\r\nabc$/);
  });

  test("a byte that comes late does not cut a closing reply short", async () => {
    await using server = await serving(() => reply(new Uint8Array(1_000_000)));
    using caller = await server.connect();
    holdBackSender(caller.socket);
    caller.socket.pause();
    await caller.say(LAST).then(() => pause(50));
    await caller.say("\r\n").then(() => pause(50));
    caller.socket.resume();
    assertEquals((await caller.closed()).split("\r\n\r\n")[1].length, 1_000_000);
  });

  test("a stream that has given its content-length and never ends is sent, and cancelled", async () => {
    let isCancelled = false;
    const open = new ReadableStream({
      start: (controller) => controller.enqueue(Uint8Array.of(65)),
      cancel: () => void (isCancelled = true),
    });
    await using server = await serving(() => reply(open, { "content-length": "1" }));
    assertMatch(await server.answerTo(LAST), /\r\nA$/);
    assert(isCancelled);
  });

  test("a streamed reply invites the body that it will come to read", async () => {
    const late = async function* (call) {
      await pause(20);
      yield* call.body.stream();
    };
    await using server = await serving((call) => reply(ReadableStream.from(late(call))));
    using caller = await server.connect();
    caller.say(`${POST}Expect: 100-continue\r\nContent-Length: 4\r\n\r\n`);
    await caller.hears(/^HTTP\/1.1 100/);
    caller.say("body");
    await caller.hears(/body\r\n0\r\n\r\n$/);
  });

  test("a large body streams back while it arrives, in any size of chunk", async () => {
    await using server = await serving((call) => reply(call.body.stream(), { "content-length": "900000" }));
    const body = Array.from({ length: 100_000 }, (_, index) => String(index).padStart(9)).join("");
    for (const size of [9, 4_000, 300_000]) {
      const chunks = body.match(new RegExp(`.{${size}}`, "g")).map((chunk) => `${size.toString(16)}\r\n${chunk}\r\n`);
      const heard = await server.answerTo(
        `${CHUNKED.replace("Host", "Connection: close\r\nHost")}${chunks.join("")}0\r\n\r\n`,
      );
      assert(heard.endsWith(`\r\n\r\n${body}`));
    }
  });

  test("a caller who stalls is cut off: before, in and after its headers, and over its reply", async () => {
    let isCancelled = false;
    const endless = new ReadableStream({
      pull: (controller) => controller.enqueue(new Uint8Array(1_000_000)),
      cancel: () => void (isCancelled = true),
    });
    await using server = await serving((call) => call.path === "/endless" ? reply(endless) : echo(call), {
      stallMs: 1_200,
    });
    using deaf = await server.connect();
    holdBackSender(deaf.socket);
    deaf.socket.pause().write(GET.replace("/", "/endless"));
    using trickling = await server.connect();
    const trickle = setInterval(() => trickling.isClosed || trickling.say("a"), 5);
    const requests = ["", "GET / HT", `${POST}Content-Length: 9\r\n\r\nhalf`, `${CHUNKED}9\r\nhalf`, `${GET}\r\n`];
    const heard = await Promise.all(requests.map(server.answerTo));
    // Nobody waits for such a caller to stop sending, so a reset may overtake its 408.
    assertMatch(await trickling.closed(), /^$|^HTTP\/1.1 408/);
    clearInterval(trickle);
    assertEquals(heard.map(statusesIn), [[], [408], [408], [408], [200]]);
    await until(() => isCancelled);
  });

  test("a slow call, and a body that keeps coming, may take longer than a stall", async () => {
    await using server = await serving(async (call) => (await pause(1_300), echo(call)), { stallMs: 1_000 });
    using caller = await server.connect();
    await caller.say(`${POST}Content-Length: 60\r\n\r\n`);
    for (let sent = 0; sent < 60; sent++) await pause(45).then(() => caller.say("x"));
    await caller.hears(/200 OK[^]*x{60}/);
  });

  test("a caller who leaves cancels a reply's stream that is waiting, and aborts a call that has read its body", async () => {
    let [isCancelled, isAborted, isRead] = [false, false, false];
    await using server = await serving(async (call) => {
      if (call.method === "GET") return reply(new ReadableStream({ cancel: () => void (isCancelled = true) }));
      call.signal.addEventListener("abort", () => isAborted = true);
      isRead = (await call.body.bytes()).length === 500_000;
      await once(call.signal, "abort");
      return reply();
    });
    const [watcher, sender] = [await server.connect(), await server.connect()];
    watcher.say(GET);
    sender.say(`${POST}Content-Length: 500000\r\n\r\n${"x".repeat(500_000)}`);
    await until(() => isRead && watcher.heard !== "");
    assertEquals([isCancelled, isAborted], [false, false]);
    for (const caller of [watcher, sender]) caller.socket.destroy();
    await until(() => isCancelled && isAborted);
    assertEquals(server.logged, []);
  });

  test("close() cuts a call that outlasts drainMs, and a connection that has said nothing", async () => {
    let signal;
    const server = await serving((call) => (signal = call.signal, new Promise(() => {})), { drainMs: 20 });
    using silent = await dial(server.url);
    using caller = await server.connect();
    caller.say(GET);
    await until(() => signal);
    await server.close();
    assertEquals([await caller.closed(), await silent.closed(), signal.aborted], ["", "", true]);
  });

  test("close() does not wait for a caller who has had its refusal", async () => {
    const server = await serving(echo, { drainMs: 600_000 });
    using caller = await server.connect({ allowHalfOpen: true });
    caller.say("nonsense\r\n\r\n");
    await caller.hears(/400/);
    await server.close();
  });

  test("a connection that never begins is closed", async () => {
    await using server = await serving(echo, { stallMs: 60 });
    using silent = await dial(server.url);
    assertEquals(await silent.closed(), "");
  });
}

Deno.test("OpenSSL sees a reply that closes its connection end cleanly", { ignore: lacks("openssl") }, async () => {
  const listener = await listen(appOf(() => reply("whole")), { address: "0", tls: (await certificates()).server });
  const args = ["s_client", "-quiet", "-connect", new URL(listener.url).host];
  const client = new Deno.Command("openssl", { args, stdin: "piped", stdout: "piped", stderr: "null" }).spawn();
  await streamOf(LAST).pipeTo(client.stdin);
  const { code, stdout } = await client.output();
  await listener.close();
  assertEquals([code, new TextDecoder().decode(stdout).slice(-5)], [0, "whole"]);
});
