import { assertEquals, assertLess, assertStringIncludes } from "@std/assert";
import { describeTrace } from "../internal.ts";
import { runBundle } from "../testdata/harness.ts";
import { assign, marks, outcome, post, setHeader, setVariable } from "../testdata/support.ts";

async function traceOf(spec, path, init) {
  await using run = await runBundle(spec);
  const traces = [];
  run.gateway.trace("another", (trace) => traces.push(trace));
  const stop = run.gateway.trace("test", (trace) => traces.push(trace));
  const traced = await outcome(run.fetch(path, init));
  stop();
  assertEquals([await outcome(run.fetch(path, init)), traces.length], [traced, 1]);
  return traces[0];
}

Deno.test("a trace shows what ran, what was skipped and what failed, with variables and changes", async () => {
  const trace = await traceOf({
    policies: [assign("tag", setHeader("x-tag", "{request.verb}")), ...marks("skipped"), '<RaiseFault name="stop"/>'],
    request: ["tag", ["skipped", 'request.verb = "PUT"']],
    response: ["stop"],
    target: true,
  }, "/test?a=%1B");
  assertEquals(trace.entries.slice(1).map(({ kind, outcome, phase }) => `${phase} ${kind} ${outcome}`), [
    "PROXY_REQ_FLOW step ran",
    "PROXY_REQ_FLOW step skipped",
    "PROXY_REQ_FLOW route ran",
    "TARGET_REQ_FLOW backend ran",
    "PROXY_RESP_FLOW step failed",
  ]);
  const text = describeTrace(trace);
  for (
    const line of ["GET /test?a=%1B -> 500 steps.raisefault.RaiseFault", "read request.verb = GET", "+ x-tag: GET"]
  ) {
    assertStringIncludes(text, line);
  }
});

Deno.test("a trace holds no credential, wherever it came from or was copied to", async () => {
  const spec = {
    policies: [
      '<VerifyAPIKey name="key" continueOnError="true"><APIKey ref="request.header.x-odd"/></VerifyAPIKey>',
      assign("hide", setVariable("private.value", "hush-private")),
      assign("copy", setVariable("plain", "{request.header.authorization} {request.queryparam.apikey}")),
      assign("derive", setHeader("x-derived", "{encodeBase64(private.value)}")),
      assign("read", setVariable("body", "{response.content}")),
    ],
    response: ["read"],
    target: true,
  };
  const headers = {
    authorization: "Bearer hush-token",
    cookie: "id=hush-cookie",
    "x-odd": "hush-odd",
    "x-open": "visible",
  };
  const bodies = {
    "application/json": '{"user":"ada","password":"hush-json"}',
    "text/xml": '<s:User>ada</s:User><s:Password Type="text">hush-xml</s:Password>',
    "application/x-www-form-urlencoded": "user=ada&client_secret=hush-form",
  };
  for (const [type, body] of Object.entries(bodies)) {
    const written = JSON.stringify(await traceOf(spec, "/test?apikey=hush-query", post(type, body, headers)));
    assertEquals(written.match(/hush-\w+|aHVzaC1w/g), null);
    assertStringIncludes(written, "visible");
    assertStringIncludes(written, "ada");
  }
});

Deno.test("a trace of a long call with a large body stays small, and says that it was cut", async () => {
  const spec = {
    policies: [assign("read", setVariable("body", "{request.content}"))],
    request: Array(600).fill("read"),
  };
  const trace = await traceOf(spec, "/test", post("text/plain", "x".repeat(100_000)));
  assertEquals(trace.isTruncated, true);
  assertLess(JSON.stringify(trace).length, 600_000);
});
