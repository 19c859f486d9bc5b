import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { createApp } from "@castile/kernel";
import { apigee, BundleError, bundleOf, checkBundles } from "../mod.ts";
import { describeProblem, inspectBundle } from "../internal.ts";
import { problemsOf, proxyBundle, steps } from "../testdata/harness.ts";

/** In each of these, the fault is on the line after the `\n`, and is the bundle's only one. */
async function assertNamed(path, wrap, table) {
  for (const [inside, cause] of Object.entries(table)) {
    const problems = await problemsOf({
      files: { "policies/log.xml": '<RaiseFault name="raise"/>', [path]: wrap(inside) },
    });
    assertEquals(problems.map((line) => line.split(": ")[0]), [`apiproxy/${path}:2`], `${inside}: ${problems}`);
    assertStringIncludes(problems[0], cause);
  }
}

Deno.test("check names the file, line and cause of what cannot run in a policy", async () => {
  await assertNamed("policies/p.xml", (xml) => xml, {
    '\n<Teleport name="p"/>': "The policy type Teleport is not supported",
    '\n<constructor name="p"/>': "The policy type constructor is not supported",
    '\n<RaiseFault name="raise"/>': 'also named "raise"',
    '<AssignMessage name="p"><Set>\n</AssignMessage>': "Set",
    '\n<AssignMessage name="p" enabled="yes"/>': "Expected true or false for enabled",
    '\n<AssignMessage name="p" enable="false"/>': "The attribute enable of <AssignMessage> is not supported",
    '<AssignMessage name="p"><Set>\n<Heders/></Set></AssignMessage>': "<Heders> is not supported in <Set>",
    '<AssignMessage name="p">\n<Remove>all</Remove></AssignMessage>': "<Remove> takes no text",
    '<AssignMessage name="p"><AssignTo>a</AssignTo>\n<AssignTo>b</AssignTo></AssignMessage>':
      "more than one <AssignTo>",
    '<AssignMessage name="p"><Set>\n<StatusCode>OK</StatusCode></Set></AssignMessage>': "from 200 to 599",
    '<AssignMessage name="p"><Set>\n<Payload>{nope(a)}</Payload></Set></AssignMessage>': "nope()",
    '<AssignMessage name="p"><Add><Headers>\n<Header name="a b"/></Headers></Add></AssignMessage>': "a header's name",
    '<AssignMessage name="p">\n<AssignVariable/></AssignMessage>': "needs <Name>",
    '<AssignMessage name="p"><AssignVariable><Name>a</Name>\n<ResourceURL>jsc://a</ResourceURL></AssignVariable></AssignMessage>':
      "no resource jsc://a",
    '<HTTPModifier name="p">\n<Copy/></HTTPModifier>': "<Copy> is not supported",
    '\n<ExtractVariables name="p"/>': "nothing to extract",
    '<ExtractVariables name="p"><XMLPayload><Variable name="a">\n<XPath>/s:a</XPath></Variable></XMLPayload></ExtractVariables>':
      'prefix "s"',
    '<ExtractVariables name="p"><JSONPayload><Variable name="a">\n<JSONPath>$[</JSONPath></Variable></JSONPayload></ExtractVariables>':
      "JSONPath",
    '\n<ServiceCallout name="p"/>': "needs <HTTPTargetConnection>",
    '\n<FlowCallout name="p"/>': "needs <SharedFlowBundle>",
    '\n<CORS name="p"/>': "needs <AllowOrigins>",
    '\n<MessageLogging name="p"/>': "needs <Syslog>",
    '<StatisticsCollector name="p"><Statistics>\n<Statistic name="a" type="date"/></Statistics></StatisticsCollector>':
      'not "date"',
  });
});

Deno.test("check names the file, line and cause of what cannot run in a ProxyEndpoint", async () => {
  const at = (path) => `<HTTPProxyConnection>${path}</HTTPProxyConnection>`;
  const wrap = (inside) =>
    `<ProxyEndpoint>${inside}${inside.includes("BasePath") ? "" : at("<BasePath>/a</BasePath>")}</ProxyEndpoint>`;
  await assertNamed("proxies/default.xml", wrap, {
    [`<PreFlow><Request>\n${steps("gone")}</Request></PreFlow>`]: 'The step names "gone", but no policy has that name',
    [`<PreFlow>\n${steps("raise")}</PreFlow>`]: "<Step> is not supported in <PreFlow>",
    "<PreFlow><Request>\n<Step/></Request></PreFlow>": "<Step> needs <Name>",
    "<Flows><Flow>\n<Condition>a = </Condition></Flow></Flows>": "Cannot read the condition `a =`",
    "<RouteRule>\n<TargetEndpoint>gone</TargetEndpoint></RouteRule>": "no TargetEndpoint has that name",
    "<RouteRule>\n<URL>ftp://127.0.0.1</URL></RouteRule>": "expected http://",
    [`<PostClientFlow><Response>\n${steps("raise")}</Response></PostClientFlow>`]: "cannot run in a PostClientFlow",
    "\n<EventFlow/>": "<EventFlow> is not supported",
    [at("\n<BasePath>/a/**</BasePath>")]: "The base path",
  });
});

Deno.test("check names the file, line and cause of what cannot run in a TargetEndpoint", async () => {
  const http = (inside) => `<HTTPTargetConnection><URL>http://127.0.0.1</URL>${inside}</HTTPTargetConnection>`;
  const property = (name, value) => http(`<Properties>\n<Property name="${name}">${value}</Property></Properties>`);
  await assertNamed("targets/default.xml", (inside) => `<TargetEndpoint>${inside}</TargetEndpoint>`, {
    "\n<ScriptTarget/>": "<ScriptTarget> is not supported",
    "\n<HTTPTargetConnection/>": "needs <URL> or <LoadBalancer>",
    "\n<LocalTargetConnection/>": "needs <APIProxy> or <Path>",
    [http("\n<Authentication><GoogleAccessToken/></Authentication>")]: "<Authentication> is not supported",
    [http("<SSLInfo>\n<Enabled>on</Enabled></SSLInfo>")]: "Expected true or false",
    [property("success.codes", "2xx,ok")]: 'not "ok"',
    [property("io.timeout.millis", "5s")]: "a number of milliseconds",
    [property("made.up", "1")]: "The property made.up is not supported",
    "<HTTPTargetConnection><LoadBalancer>\n<Algorithm>Random</Algorithm></LoadBalancer></HTTPTargetConnection>":
      "must be one of",
  });
});

Deno.test("one run names every problem of every bundle, and a start is refused with the same lines", async () => {
  const broken = proxyBundle({ policies: ['<Teleport name="a"/>'], request: ["a", "gone", ["a", "("]] });
  const sources = ["no such folder", broken, bundleOf({ "apiproxy/a.xml": '<APIProxy name="a"/>' })];
  const lines = (await checkBundles(sources)).map(describeProblem);
  const causes = ["no such file", "Teleport", '"gone"', "condition", "no ProxyEndpoint"];
  assertEquals(lines.map((line) => causes.find((cause) => line.includes(cause))), causes);
  const error = await assertRejects(() => createApp([apigee({ bundles: sources })]), BundleError);
  assertEquals(error.message.split("\n"), lines);
});

Deno.test("a setting that is accepted but not applied is a warning", async () => {
  const connection = '<Properties><Property name="compression.algorithm">gzip</Property></Properties>';
  const [warning, ...others] = await problemsOf({ target: true, connection });
  assertStringIncludes(warning, "targets/default.xml:2: warning: The property compression.algorithm is not applied");
  assertEquals(others, []);
});

Deno.test("inspectBundle() gives a bundle's outline without deploying it", async () => {
  const bundle = proxyBundle({
    policies: ['<RaiseFault name="no"/>'],
    request: [["no", "a = 1"]],
    target: "http://127.0.0.1:1",
  });
  const { outline: { proxyEndpoints: [proxy], targetEndpoints: [target], policies }, problems } = await inspectBundle(
    bundle,
  );
  assertEquals([proxy.basePath, proxy.preFlow.request], ["/test", [{ policy: "no", condition: "a = 1" }]]);
  assertEquals([target.backend, policies[0].type, problems], ["http://127.0.0.1:1", "RaiseFault", []]);
});
