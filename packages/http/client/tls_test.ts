import { assert, assertEquals, assertFalse, assertStringIncludes } from "@std/assert";
import { Body, Call } from "@castile/kernel";
import { lacks } from "#dev/programs.ts";
import { certificates } from "../testdata/certificates.ts";
import { client, freePort, httpServer, rawServer, tinyproxy } from "../testdata/servers.ts";
import { megabytesTaken } from "../testdata/wire.ts";

const ignore = lacks("openssl");
const { ca, otherCa, server: identity, misnamed, alice, stranger, alicePfx, aliceLockedKey } = ignore
  ? {}
  : await certificates();

const tellCaller = ({ socket }, response) => response.end(socket.getPeerCertificate()?.subject?.CN ?? "nobody");

Deno.test("a server is trusted only through the given CA and under its own name", { ignore }, async () => {
  using server = await httpServer(undefined, identity);
  using impostor = await httpServer(undefined, misnamed);
  using trusting = client({ tls: { ca: otherCa + ca } });
  assertEquals((await trusting.send(server.url)).text, "ok");
  for (const [tls, { url }] of [[undefined, server], [{ ca: otherCa }, server], [{ ca }, impostor]]) {
    using http = client({ tls });
    const fault = await http.fault(url, { body: "secret" });
    assertEquals([fault.code, fault.detail.sent], ["bad-certificate", false], fault.message);
    assertStringIncludes(fault.message, url);
  }
  assertEquals([server.seen.length, impostor.seen.length], [1, 0]);
});

Deno.test("serverName and checkServerName replace the check of the name, never of the chain", { ignore }, async () => {
  using server = await httpServer(undefined, misnamed);
  const isOrders = (host, certificate) => host === "127.0.0.1" && certificate.subject === "CN=orders.example";
  for (const tls of [{ ca, serverName: "orders.example" }, { ca, checkServerName: isOrders }]) {
    using http = client({ tls });
    assertEquals((await http.send(server.url)).text, "ok");
  }
  const refusing = [
    { ca, serverName: "billing.example" },
    { ca, checkServerName: () => false },
    { ca, checkServerName: () => Promise.resolve(false) },
    { ca, checkServerName: () => JSON.parse("{") },
    { ca: otherCa, checkServerName: () => true },
  ];
  for (const tls of refusing) {
    using http = client({ tls });
    assertEquals((await http.fault(server.url)).code, "bad-certificate");
  }
});

Deno.test("a client certificate works as PEM, with a locked key, and as PKCS#12", { ignore }, async () => {
  using server = await httpServer(tellCaller, { ...identity, ca, requestCert: true });
  const locked = { cert: alice.cert, key: aliceLockedKey, passphrase: "sesame" };
  for (const tls of [alice, locked, { pfx: alicePfx, passphrase: "sesame" }]) {
    using http = client({ tls: { ca, ...tls } });
    assertEquals((await http.send(server.url)).text, "alice");
  }
  using anonymous = client({ tls: { ca } });
  assertEquals((await anonymous.fault(server.url)).code, "tls-failed");
});

Deno.test("a client certificate is not shown to another origin", { ignore }, async () => {
  using away = await httpServer(tellCaller, { ...identity, ca, requestCert: true, rejectUnauthorized: false });
  using home = await httpServer((_, response) => response.writeHead(302, { location: away.url }).end(), identity);
  using http = client({ tls: { ca, ...alice } });
  assertEquals((await http.send(home.url)).text, "nobody");
  assertEquals((await http.send(away.url, { operation: { name: "Who" } })).text, "alice");
});

Deno.test("keys and certificates that cannot work are refused with the reason", { ignore }, async () => {
  using server = await httpServer(undefined, identity);
  const cases = [
    [{ ca: "ca.pem" }, "CA certificate: expected PEM"],
    [{ cert: alice.cert }, "must come together"],
    [{ cert: alice.cert, key: stranger.key }, "does not belong"],
    [{ cert: alice.cert, key: aliceLockedKey }, "passphrase is wrong or missing"],
    [{ pfx: alicePfx, passphrase: "open" }, "passphrase is wrong or missing"],
    [{ pfx: new Uint8Array(9) }, "PKCS#12"],
  ];
  for (const [tls, reason] of cases) {
    using http = client({ tls });
    const fault = await http.fault(server.url);
    assertEquals(fault.code, "bad-setup");
    assertStringIncludes(fault.message, reason);
  }
});

Deno.test("https to a plain port fails as TLS, and a redirect never gives TLS up", { ignore }, async () => {
  using plain = await rawServer((socket) => socket.end("HTTP/1.1 400 Bad Request\r\n\r\n"));
  using secure = await httpServer((_, response) => response.writeHead(302, { location: plain.url }).end(), identity);
  using http = client({ tls: { ca } });
  assertEquals((await http.fault(`https://127.0.0.1:${plain.port}`)).code, "tls-failed");
  assertEquals((await http.fault(secure.url)).code, "redirect-refused");
});

Deno.test("through tinyproxy", { ignore: ignore || lacks("tinyproxy") }, async (t) => {
  await using running = await tinyproxy();
  const { options: proxy, port } = running;
  using plain = await httpServer(({ headers, text }, response) => response.end(headers.via ? `via ${text}` : "direct"));
  using secure = await httpServer(tellCaller, { ...identity, ca, requestCert: true });

  await t.step("plain calls are forwarded and TLS is tunnelled, and no server sees the proxy's password", async () => {
    using http = client({ proxy, tls: { ca, ...alice }, credentialOrigins: [secure.url] });
    assertEquals((await http.send(plain.url, { body: "hello" })).text, "via hello");
    for (let i = 0; i < 2; i++) assertEquals((await http.send(secure.url, { body: "hello" })).text, "alice");
    assertEquals(secure.sockets.size, 1);
    for (const { headers } of [...plain.seen, ...secure.seen]) assertFalse("proxy-authorization" in headers);
  });

  await t.step("a server's name is still checked inside the tunnel", async () => {
    using impostor = await httpServer(undefined, misnamed);
    using http = client({ proxy: { url: `http://pat:s3cret@127.0.0.1:${port}` }, tls: { ca } });
    assertEquals((await http.fault(impostor.url)).code, "bad-certificate");
  });

  await t.step("missing or wrong credentials are the proxy's refusal", async () => {
    for (const refused of [{ url: proxy.url }, { ...proxy, password: "wrong" }]) {
      using http = client({ proxy: refused, tls: { ca } });
      const fault = await http.fault(secure.url);
      assertEquals([fault.code, fault.detail.sent], ["proxy-refused", false]);
    }
    using http = client({ proxy: { url: proxy.url } });
    assertEquals((await http.fault(plain.url)).code, "proxy-refused");
  });

  await t.step("a bypassed host is reached directly", async () => {
    using http = client({ proxy: { ...proxy, bypass: ["127.0.0.0/8"] } });
    assertEquals((await http.send(plain.url)).text, "direct");
  });
});

Deno.test("a proxy that is down is named, and one that never answers runs into the timeout", async () => {
  using server = await httpServer();
  const port = await freePort();
  using silent = await rawServer(() => {});
  for (const url of [server.url, server.url.replace("http", "https")]) {
    using http = client({ proxy: { url: `127.0.0.1:${port}` } });
    assertStringIncludes((await http.fault(url)).message, `refused through the proxy at 127.0.0.1:${port}`);
    using waiting = client({ proxy: { url: silent.url }, timeoutMs: 100 });
    assertEquals((await waiting.fault(url)).code, "timeout");
  }
});

Deno.test("a server is held back while its reply is not read, and goes on when it is", { ignore }, async () => {
  const sent = Promise.withResolvers();
  using server = await httpServer(async (_request, response) => {
    sent.resolve(await megabytesTaken(response));
    response.end(new Uint8Array(1_000_000));
  }, identity);
  using http = client({ tls: { ca } });
  const { body } = await http.transport(new Call({ url: server.url, method: "GET" }));
  const megabytes = await sent.promise;
  assert(megabytes < 50, `it sent ${megabytes} MB`);
  assertEquals((await new Body(body).bytes()).length, (megabytes + 2) * 1_000_000);
});
