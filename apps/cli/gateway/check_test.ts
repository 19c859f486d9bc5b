import { assertEquals, assertFalse, assertMatch, assertStringIncludes } from "@std/assert";
import { proxyBundle, steps } from "../../../packages/apigee/testdata/harness.ts";
import { zipBundle } from "@castile/apigee/internal";
import { workspace } from "../testdata/cli.ts";
import { answering, bundle, reply } from "./testdata/gateway.ts";

const JAVA =
  '<JavaCallout name="Sign"><ClassName>a.Sign</ClassName><ResourceURL>java://a.jar</ResourceURL></JavaCallout>';
const FILES = {
  ...answering("good", "hello"),
  ...bundle({
    name: "caller",
    policies: ['<FlowCallout name="F"><SharedFlowBundle>far</SharedFlowBundle></FlowCallout>'],
  }),
  ...bundle({
    name: "bad",
    policies: ['<MadeUp name="Odd"/>', reply("hello")],
    request: ["Odd", `\n${steps("Absent")}\n`.replace("\n", "<!-- -->\n"), ["Reply", "a = = b"]],
  }),
  ...bundle({ name: "java", policies: [JAVA] }),
  "zipped.zip": await zipBundle(proxyBundle({ name: "zipped" })),
  "functions.ts": "export const functions = { Sign() {} };",
};

Deno.test("check passes folders and zips that can run, and keeps warnings out of its result", async () => {
  using here = workspace(FILES);
  const { code, out, err } = await here.run("check good/apiproxy zipped.zip caller java functions.ts");
  assertEquals([code, out], [0, "No problems in 4 bundles\n"]);
  assertMatch(err, /^caller\/apiproxy\/policies\/F.xml:1: warning: .*"far"/m);
});

Deno.test("check names the file, line and cause of each problem, and start-up refuses the same ones", async () => {
  using here = workspace(FILES);
  const [checked, started] = await Promise.all(
    ["check", "gateway --listen 127.0.0.1:0"].map((command) => here.run(`${command} good bad java absent`)),
  );
  const lines = checked.out.trimEnd().split("\n");
  const expected = [
    /^absent: /,
    /^bad\/apiproxy\/policies\/Odd.xml:1: .*MadeUp/,
    /^bad\/apiproxy\/proxies\/default.xml:3: .*"Absent"/,
    /^bad\/apiproxy\/proxies\/default.xml:4: .*a = = b/,
  ];
  expected.forEach((pattern, index) => assertMatch(lines[index], pattern));
  assertMatch(lines.at(-1), new RegExp(`^${lines.length - 1} problems in 4 bundles$`));
  assertEquals([checked.code, started.code, started.out], [1, 1, ""]);
  for (const line of lines.slice(0, -1)) assertStringIncludes(started.err, line);
  assertFalse(/\n\s+at /.test(started.err), started.err);
});
