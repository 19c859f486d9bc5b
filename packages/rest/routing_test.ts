import { assertEquals, assertInstanceOf, assertStringIncludes, assertThrows } from "@std/assert";
import { Fault } from "@castile/kernel";
import fc from "fast-check";
import * as v from "valibot";
import { z } from "zod";
import { answer, created, described, href, moved, resource, rest, route } from "./mod.ts";
import { restEndpoint } from "./internal.ts";
import { Router } from "./router.ts";
import { parseTemplate } from "./template.ts";
import { api, echo, transactions } from "./testdata/api.ts";

Deno.test("parameters of every kind arrive typed, with their defaults", async () => {
  const { send } = await api([resource("/shops/{shop}", [resource("/orders", [route("GET /{id}", {
    path: z.object({ id: z.int() }),
    query: z.object({ limit: z.int().default(20), tag: z.array(z.string()), all: z.boolean(), code: z.string() }),
    matrix: z.object({ year: z.array(z.int()), colour: z.string().default("red") }),
    headers: z.object({ "X-Weight": z.number() }),
    cookies: z.object({ visits: z.int() }),
    handle: echo,
  })])])], { mount: "/api" });
  const reply = await send("GET /api/shops/caf%C3%A9;year=1,2/orders/7;year=3?tag=a+b&all=true&code=007&limit=", {
    "x-weight": "1.5",
    cookie: "other=%ff; visits=3; visits=4",
  });
  assertEquals(reply.json, {
    path: { shop: "café", id: 7 },
    query: { limit: 20, tag: ["a b"], all: true, code: "007" },
    matrix: { year: [1, 2, 3], colour: "red" },
    headers: { "X-Weight": 1.5 },
    cookies: { visits: 3 },
  });
  assertEquals(reply.headers.vary, "Accept, X-Weight, Cookie");
});

Deno.test("a bad parameter gets a 400 that names it, and nothing runs", async () => {
  let runs = 0;
  const query = z.object({ n: z.number().optional(), s: z.string().optional() });
  const { send } = await api([route("GET /a", { query, handle: () => ++runs })]);
  for (const search of ["n=x", "n=1&n=2", "n=0x10", "n=Infinity", "n=9007199254740993", "s=%E9", "s=a&s=b"]) {
    const { status, json } = await send(`GET /a?${search}`);
    assertEquals([status, json.errors[0].in, json.errors[0].field], [400, "query", search[0]], search);
  }
  assertEquals(runs, 0);
});

Deno.test("any Standard Schema validates, and a ready-made JSON Schema types its text", async () => {
  const query = described({ properties: { n: { $ref: "#/components/schemas/Count" } } }, v.object({ n: v.number() }));
  const body = v.objectAsync({ lines: v.array(v.object({ price: v.number() })) });
  const components = { schemas: { Count: { type: "integer" } } };
  const { send } = await api([route("POST /a", { query, body, handle: echo })], { openapi: { components } });
  assertEquals((await send("POST /a?n=2", { json: { lines: [] } })).json, { query: { n: 2 }, body: { lines: [] } });
  const { json } = await send("POST /a?n=2", { json: { lines: [{ price: 1 }, { price: "x" }] } });
  assertEquals(json.errors[0].field, "lines[1].price");
});

Deno.test("HEAD, OPTIONS, 404 and 405 come without being declared", async () => {
  const { send } = await api([route("GET /a/{id}", { handle: () => "é" }), route("POST /a/batch", { handle() {} })]);
  const head = await send("HEAD /a/1");
  assertEquals([head.status, head.text, head.headers["content-length"]], [200, "", "4"]);
  assertEquals((await send("OPTIONS /a/batch")).headers.allow, "GET, HEAD, OPTIONS, POST");
  const refused = await send("DELETE /a/1");
  assertEquals([refused.status, refused.headers.allow], [405, "GET, HEAD, OPTIONS"]);
  assertEquals((await send("POST /a/batch")).status, 204);
  for (const path of ["/b", "/a/", "/a/1/2", "/A/1"]) assertEquals((await send(`GET ${path}`)).json.code, "not-found");
});

Deno.test("the router picks the most specific template, as a plain search does", () => {
  const steps = (...words) => fc.array(fc.constantFrom(...words), { maxLength: 3 });
  const template = fc.tuple(steps("a", "b", "a.b", "a:b", "(a)", "{}"), fc.boolean()).map(([parts, rest]) =>
    "/" + [...parts.map((part, index) => part === "{}" ? `{v${index}}` : part), ...rest ? ["{rest*}"] : []].join("/")
  );
  const operation = fc.record({ template, method: fc.constantFrom("GET", "ALL") });
  const operations = fc.uniqueArray(operation, { selector: (each) => each.method + each.template, maxLength: 6 });
  const paths = fc.array(steps("a", "b", "a.b", "axb", "a:b", "(a)", ":one0", "*"), { minLength: 8 });
  const rank = ({ segments, method }) =>
    segments.map((each) => each.text ? 0 : each.isRest ? 2 : 1).join("") + (method === "GET" ? "-0" : "-1");
  const fits = ({ segments }, parts) =>
    (segments.at(-1)?.isRest ? parts.length >= segments.length : parts.length === segments.length) &&
    segments.every((each, index) => !each.text || each.text === parts[index]);
  fc.assert(
    fc.property(operations, paths, (declared, asked) => {
      const all = declared.map((each) => ({ ...each, segments: parseTemplate(each.template) }));
      const router = new Router(all);
      for (const parts of asked) {
        const best = all.filter((each) => fits(each, parts)).sort((a, b) => rank(a) < rank(b) ? -1 : 1)[0];
        assertEquals(router.find("GET", `/${parts.join("/")}`), best);
      }
    }),
    { seed: 1, numRuns: 1000 },
  );
});

Deno.test("rules see the path that is routed, however it was spelled", async () => {
  const seen = [];
  const wrap = (next) => (call) => (seen.push(call.path), next(call));
  const { send } = await api([route("GET /admin/{file*}", { handle: echo }), route("GET /users", { handle() {} })], {
    layers: [{ name: "rules", server: [{ stage: "authenticate", wrap }] }],
  });
  for (const path of ["/admin;a=b/x/y", "/%61dmin//x;j=1/y;", "/pub/%2e%2e/admin/x/y"]) {
    assertEquals((await send(`GET ${path}`)).json, { path: { file: "x/y" } });
  }
  assertEquals((await send("GET /users/")).status, 204);
  assertEquals(seen, ["/admin/x/y", "/admin/x/y", "/admin/x/y", "/users"]);
  for (const path of ["/pub/..;/admin/x", "/;a/admin/x", "/admin/.;/x", "/admin/x%2fy", "/admin/x%5cy"]) {
    assertEquals((await send(`GET ${path}`)).status, 400, path);
  }
});

Deno.test("operations are named, and are idempotent by their method", () => {
  const routes = ["GET", "PUT", "DELETE", "POST", "PATCH"].map((method) => route(`${method} /a`, { handle() {} }));
  routes.push(route("POST /b", { name: "Search", idempotent: true, handle() {} }));
  const { operations } = restEndpoint({ routes, mount: "/api/", docs: false });
  assertEquals(Object.fromEntries(operations.map((each) => [each.name, each.idempotent])), {
    "GET /api/a": true,
    "PUT /api/a": true,
    "DELETE /api/a": true,
    "POST /api/a": false,
    "PATCH /api/a": false,
    Search: true,
    OPTIONS: true,
  });
});

Deno.test("a transaction sees the bare result, and rolls back for an error or a broken result", async () => {
  class Missing extends Error {}
  class Gone extends Missing {}
  const outcomes = [];
  const fail = (error) => () => Promise.reject(error);
  const { send, logged } = await api([
    route("POST /ok", { handle: (_, call) => created(href(call, "/ok/{id}", { id: "a/b c" }), { id: 1 }) }),
    route("POST /gone", { handle: fail(new Gone("It left")) }),
    route("POST /bug", { handle: fail(new Error("the password is swordfish")) }),
    route("POST /schema", { response: z.object({ id: z.int() }), handle: () => ({ id: "1" }) }),
    route("POST /nan", { handle: () => ({ total: NaN }) }),
    route("POST /header", { handle: () => answer(1, { headers: { "x-name": "a\r\nset-cookie: b" } }) }),
    route("POST /empty", { status: 204, handle: () => 1 }),
  ], {
    mount: "/api",
    layers: [transactions(outcomes)],
    errors: [{ error: Missing, status: 404 }, { error: Gone, status: 410 }],
  });
  assertEquals((await send("POST /api/ok")).headers.location, "/api/ok/a%2Fb%20c");
  assertEquals(outcomes.pop(), { committed: { id: 1 }, status: 201 });
  const gone = await send("POST /api/gone");
  assertEquals(gone.headers["content-type"], "application/problem+json");
  assertEquals(gone.json, { type: "about:blank", title: "Gone", status: 410, detail: "It left", code: "gone" });
  assertInstanceOf(outcomes.pop().rolledBack, Gone);
  for (const path of ["bug", "schema", "nan", "header", "empty"]) {
    const { status, text } = await send(`POST /api/${path}`);
    assertEquals([status, text.includes("swordfish")], [500, false]);
    assertEquals(outcomes.pop().rolledBack, logged.pop());
  }
});

Deno.test("a response schema keeps undeclared fields from leaving", async () => {
  const handle = () => ({ id: 1, passwordHash: "x" });
  const { send } = await api([route("GET /a", { response: z.object({ id: z.int() }), handle })]);
  assertEquals((await send("GET /a")).json, { id: 1 });
});

Deno.test("a fault's detail extends the problem, in JSON and in XML", async () => {
  const detail = { type: "urn:credit", accounts: ["<a>", "\u0001"] };
  const handle = () => Promise.reject(new Fault("poor", "No credit", { status: 403, detail }));
  const { send } = await api([route("GET /a", { handle })]);
  assertEquals((await send("GET /a")).json, {
    title: "Forbidden",
    status: 403,
    detail: "No credit",
    code: "poor",
    ...detail,
  });
  const { headers, text } = await send("GET /a", { accept: "application/xml" });
  assertEquals([headers["content-type"], headers.vary], ["application/problem+xml", "Accept"]);
  assertStringIncludes(text, "<accounts><i>&lt;a&gt;</i><i>\ufffd</i></accounts></problem>");
});

Deno.test("an old URI redirects with its variables and its query", async () => {
  const { send } = await api([
    moved("/staff/{id}", "/employees/{id}"),
    moved("/old/{rest*}", "https://example.com/new/{rest*}?from=old", 301),
  ], { mount: "/api" });
  const inside = await send("PUT /api/staff/a%0D%0Ab?x=1");
  assertEquals([inside.status, inside.headers.location], [308, "/api/employees/a%0D%0Ab?x=1"]);
  const outside = await send("GET /api/old/a/b/?x=1");
  assertEquals([outside.status, outside.headers.location], [301, "https://example.com/new/a/b/?from=old&x=1"]);
});

Deno.test("mistakes in routes stop the start, by name", () => {
  const get = (path, spec = {}) => route(`GET ${path}`, { handle() {}, ...spec });
  const cases = [
    [() => [get("/a/{x}"), get("/a/{y}")], "two routes answer GET /a/{y}"],
    [() => [get("/a/:id")], "a segment is plain text"],
    [() => [get("/a/{id}.json")], "a segment is plain text"],
    [() => [get("/{rest*}/a")], "goes on after"],
    [() => [get("/a/{id}", { path: z.object({ key: z.int() }) })], '"key", which the path lacks'],
    [() => [get("/a", { body: z.int() })], "cannot take a body"],
    [() => [get("/a", { qeury: z.object({}) })], 'no option "qeury"'],
    [() => [get("/a", { query: { n: z.int() } })], "query must be a Standard Schema"],
    [() => [get("/a", { name: "A" }), get("/b", { name: "A" })], 'two routes are named "A"'],
    [() => [route("POST /a", { body: z.int(), consumes: ["text/csv"], handle() {} })], "none of the API's formats"],
    [() => [get("/docs")], "docs: false"],
  ];
  for (const [routes, message] of cases) assertThrows(() => rest({ routes: routes() }), Fault, message);
});

Deno.test("a route whose consumes would check nothing, or whose status cannot be sent, is refused", () => {
  const upload = { upload: { maxBytes: 1 }, consumes: ["image/png"], handle() {} };
  assertThrows(() => route("PUT /a", upload), Fault, "consumes needs a body or a form");
  assertThrows(() => route("PUT /a", { status: 2001, handle() {} }), Fault, "status 2001");
});
