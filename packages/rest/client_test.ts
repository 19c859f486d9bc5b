import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { retry } from "@castile/http";
import { Fault } from "@castile/kernel";
import { inProcess } from "@castile/testing";
import { Hono } from "hono";
import { z } from "zod";
import { restClient, route } from "./mod.ts";
import { api, echo } from "./testdata/api.ts";

Deno.test("the client calls another framework's server, through a client plugin", async () => {
  let tries = 0;
  const peer = new Hono()
    .put("/api/orders/:id", async (c) => {
      if (++tries === 1) return c.text("Busy", 503);
      return c.json([c.req.param("id"), c.req.queries("tag"), await c.req.json()]);
    })
    .post("/api/form", async (c) => c.json(await c.req.parseBody()))
    .post("/api/busy", (c) => c.html(`<p>Try ${++tries}</p>`, 503))
    .get("/api/big", (c) => c.body('{"id": 9007199254740993}', 200, { "content-type": "application/json" }));
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, peer.fetch);
  const client = restClient({ url: `http://127.0.0.1:${server.addr.port}/api/`, plugins: [retry({ delayMs: 0 })] });
  try {
    const input = { path: { id: "a/b?" }, query: { tag: ["x&y", 2], none: undefined }, body: { n: 1 } };
    assertEquals((await client.operation("PUT /orders/{id}")(input)).value, ["a/b?", ["x&y", "2"], { n: 1 }]);
    const multipart = new FormData();
    multipart.set("a", "é +");
    for (const form of [{ a: "é +" }, multipart]) {
      assertEquals((await client.operation("POST /form")({ form })).value, { a: "é +" });
    }
    const busy = await assertRejects(() => client.operation("POST /busy")(), Fault);
    assertEquals([busy.status, busy.code, busy.detail], [503, "service-unavailable", "<p>Try 3</p>"]);
    assertEquals((await assertRejects(() => client.operation("GET /big")(), Fault, '"id"')).code, "bad-reply");
    const { value } = await client.operation("GET /big", { stream: true })();
    assertEquals(await new Response(value).text(), '{"id": 9007199254740993}');
  } finally {
    client.close();
    await server.shutdown();
  }
});

Deno.test("the client takes the options of HTTP, but not beside another transport", async () => {
  const tell = ({ headers }) => Response.json(headers.get("authorization"));
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, tell);
  const options = { url: `http://127.0.0.1:${server.addr.port}`, http: { auth: { scheme: "bearer", token: "t" } } };
  const client = restClient(options);
  assertEquals((await client.operation("GET /who")().finally(client.close)).value, "Bearer t");
  assertThrows(() => restClient({ ...options, transport() {} }), Fault, "not both");
});

Deno.test("the client speaks XML, checks replies, and turns problems into faults", async () => {
  const Input = z.object({
    matrix: z.object({ year: z.array(z.int()) }),
    cookies: z.object({ a: z.string(), b: z.int() }),
    body: z.object({ n: z.int() }),
  });
  const { app } = await api([route("POST /a", { ...Input.shape, handle: echo })]);
  const client = restClient({ url: "http://localhost", transport: inProcess(app) });
  const input = { matrix: { year: [1] }, cookies: { a: "x; y", b: 2 }, body: { n: 3 } };
  const post = client.operation("POST /a", { mediaType: "application/xml", response: Input });
  assertEquals((await post(input)).value, input);
  const refusal = await assertRejects(() => post({ ...input, body: { n: "x" } }), Fault, 'body field "n"');
  assertEquals([refusal.status, refusal.code, refusal.expose], [400, "invalid-input", false]);
  await assertRejects(() => client.operation("POST /a", { response: z.int() })(input), Fault, "expected number");
  for (const id of ["..", "", undefined]) {
    await assertRejects(() => client.operation("DELETE /a/{id}")({ path: { id } }), TypeError, "{id}");
  }
});

Deno.test("the client refuses a parameter that would go as [object Object], and sends nothing", async () => {
  const calls = [];
  const send = restClient({ url: "http://127.0.0.1:1", transport: (call) => calls.push(call) }).operation("POST /{id}");
  const path = { id: 1 };
  for (const input of [{ path: { id: {} } }, { path, query: { id: { a: 1 } } }, { path, form: { id: new Blob() } }]) {
    await assertRejects(() => send(input), TypeError, 'parameter "id"');
  }
  assertEquals(calls, []);
});
