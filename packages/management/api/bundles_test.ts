import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { bundleOf, readBundle } from "@castile/apigee";
import { zipBundle } from "@castile/apigee/internal";
import { memoryStore } from "@castile/store";
import { ENV, ORG, proxyFiles, startManaged, until, zipOf } from "../testdata/managed.ts";

const deployments = (name, revision, place = ENV) => `${place}/apis/${name}/revisions/${revision}/deployments`;
const say = (text) => ({ files: { "policies/Say.xml": proxyFiles("a", text)["apiproxy/policies/Say.xml"] } });

Deno.test("a zip is imported, deployed, replaced, rolled back, exported and deleted by Edge's paths", async () => {
  await using it = await startManaged();
  const form = new FormData();
  form.set("file", new Blob([await zipOf("shop", "two")]), "shop.zip");
  const first = await it.api("POST /o/default/apis?action=import&name=shop&validate=true", await zipOf("shop", "one"));
  const second = await it.api(`POST ${ORG}/apis?action=import&name=shop`, form);
  assertEquals([first.revision, second.revision, first.policies, await it.call("/shop")], ["1", "2", ["Say"], 404]);

  const deployed = await it.api("POST /o/default/e/test/apis/shop/revisions/1/deployments");
  assertEquals([deployed.state, deployed.aPIProxy, deployed.revision, await it.call("/shop")], [
    "deployed",
    "shop",
    "1",
    "one",
  ]);
  assertMatch(await it.refusal(`POST ${deployments("shop", 2)}`), /^409 Revision 1 .* override=true/);
  await it.api(`POST ${deployments("shop", 2)}?delay=15`, "override=true");
  assertEquals(await it.call("/shop"), "two");
  assertEquals((await it.api(`GET ${ORG}/apis/shop/deployments`)).environment[0].revision[0].name, "2");
  await it.api(`POST ${deployments("shop", 1, ORG)}?action=deploy&env=test&override=true`);
  assertEquals(await it.call("/shop"), "one");
  assertEquals((await it.api(`GET ${ENV}/deployments`)).aPIProxy.map(({ name }) => name), ["shop"]);

  const { bytes } = await it.send(`GET ${ORG}/apis/shop/revisions/2?format=bundle`);
  assertEquals((await readBundle(bytes)).files, bundleOf(proxyFiles("shop", "two")).files);
  assertStringIncludes((await it.send(`GET ${ORG}/apis/shop/revisions/2/policies/Say`)).text, ">two<");
  assertMatch(await it.refusal(`DELETE ${ORG}/apis/shop`), /^409 .* undeploy it first/);
  await it.api(`DELETE ${ORG}/apis/shop/revisions/2`);
  assertEquals(await it.api(`GET ${ORG}/apis/shop/revisions`), ["1"]);
  await it.api(`DELETE ${deployments("shop", 1)}`);
  await it.api(`DELETE ${ORG}/apis/shop`);
  assertEquals([await it.call("/shop"), await it.api(`GET ${ORG}/apis`), it.logged], [404, [], []]);
});

Deno.test("no call is dropped while revisions are deployed and rolled back", async () => {
  await using it = await startManaged();
  await it.deploy("shop", "one");
  await it.deploy("shop", "two");
  const seen = new Set();
  let isDone = false;
  const calling = (async () => {
    while (!isDone) seen.add(await it.call("/shop")), await new Promise((resolve) => setImmediate(resolve));
  })();
  for (const [revision, text] of [[1, "one"], [2, "two"], [1, "one"]]) {
    seen.delete(text);
    await it.api(`POST ${deployments("shop", revision)}?override=true`);
    await until(() => seen.has(text));
  }
  isDone = true;
  await calling;
  assertEquals(seen, new Set(["one", "two"]));
});

Deno.test("a bad bundle, a taken base path or a stale edit is refused with its cause, and changes nothing", async () => {
  await using it = await startManaged();
  await it.deploy("shop", "one");
  const odd = await it.send(
    `POST ${ORG}/apis?action=import&name=shop`,
    await zipOf("shop", "x", { policies: ['<Odd name="O"/>'] }),
  );
  assertEquals([odd.status, odd.json.problems[0].file, odd.json.problems[0].line], [400, "policies/O.xml", 1]);
  assertMatch(await it.refusal(`POST ${ORG}/apis?action=import&name=shop`, "no zip"), /^400 .*zip/);
  assertMatch(
    await it.refusal(`POST ${ORG}/sharedflows?action=import`, await zipOf("shop")),
    /^400 Expected a shared flow/,
  );
  assertMatch(await it.refusal(`POST ${ORG}/apis?action=import&name=../x`, await zipOf("x")), /^400 A proxy's name/);
  assertMatch(
    await it.refusal(`POST ${ORG}/apis?action=import&nmae=x`, await zipOf("x")),
    /^400 .*"nmae" is not supported/,
  );
  await it.api(`POST ${ORG}/apis?action=import`, await zipOf("rival", "rival", { basePath: "/shop" }));
  assertMatch(await it.refusal(`POST ${deployments("rival", 1)}`), /^400 .*\/shop/);

  const files = `${ORG}/apis/shop/revisions/1/files`;
  const headers = { "if-match": (await it.send(`GET ${ORG}/apis/shop/revisions/1`)).etag };
  await it.api(`PATCH ${files}`, say("mine"), { headers });
  assertMatch(await it.refusal(`PATCH ${files}`, say("theirs"), { headers }), /^412/);
  assertMatch(
    await it.refusal(`PATCH ${files}`, { files: { "policies/Say.xml": null } }),
    /^400 proxies\/default.xml:2: /,
  );
  assertMatch(await it.refusal(`PATCH ${files}`, { files: { "../x.xml": "" } }), /^400 Expected a path/);
  assertEquals((await it.api(`PATCH ${files}?action=validate`, say("<a>"))).problems[0].file, "policies/Say.xml");
  assertEquals([await it.call("/shop"), await it.api(`GET ${ORG}/apis/shop/revisions`)], ["mine", ["1"]]);
  assertEquals([(await it.api(`PATCH ${files}?action=copy`, say("copy"))).revision, await it.call("/shop")], [
    "2",
    "mine",
  ]);
});

Deno.test("an empty proxy is a draft until its files make it whole, and one can be generated", async () => {
  await using it = await startManaged();
  assert((await it.api(`POST ${ORG}/apis`, { name: "draft" })).isDraft);
  assertMatch(await it.refusal(`POST ${deployments("draft", 1)}`), /^400/);
  for (const [path, text] of Object.entries(proxyFiles("draft")).slice(1)) {
    await it.api(`PATCH ${ORG}/apis/draft/revisions/1/files`, { files: { [path.replace("apiproxy/", "")]: text } });
  }
  await it.api(`POST ${deployments("draft", 1)}`);
  assertEquals(await it.call("/draft"), "draft");
  const spec = { name: "made", from: "url", targetUrl: "http://127.0.0.1:1/", apiKey: true };
  await it.api(`POST ${ORG}/apis?action=generate`, spec);
  await it.api(`POST ${deployments("made", 1)}`);
  assertEquals(await it.call("/made"), 401);
  assertMatch(await it.refusal(`POST ${ORG}/apis?action=generate`, spec), /^409/);
});

Deno.test("a proxy calls the shared flow that is deployed beside it", async () => {
  await using it = await startManaged();
  const flow = bundleOf({
    "sharedflowbundle/sharedflows/default.xml": '<SharedFlow name="default"><Step><Name>No</Name></Step></SharedFlow>',
    "sharedflowbundle/policies/No.xml":
      '<RaiseFault name="No"><FaultResponse><Set><StatusCode>418</StatusCode></Set></FaultResponse></RaiseFault>',
  });
  await it.api(`POST ${ORG}/sharedflows?action=import&name=guard`, await zipBundle(flow));
  await it.api(`POST ${ENV}/sharedflows/guard/revisions/1/deployments`);
  await it.deploy("shop", "", {
    policies: ['<FlowCallout name="F"><SharedFlowBundle>guard</SharedFlowBundle></FlowCallout>'],
  });
  assertEquals([await it.call("/shop"), await it.api(`GET ${ORG}/sharedflows`)], [418, ["guard"]]);
});

Deno.test("organizations and environments are kept apart", async () => {
  await using it = await startManaged();
  await it.deploy("shop", "ours");
  await it.api("POST /organizations", { name: "acme" });
  await it.api("POST /o/acme/environments", { name: "prod" });
  assertEquals(await it.api("GET /o/acme/apis"), []);
  await it.api("POST /o/acme/apis?action=import", await zipOf("shop", "theirs"));
  await it.api(`POST ${deployments("shop", 1, "/o/acme/e/prod")}`);
  assertEquals([await it.call("/shop"), await it.call("/shop", "acme-prod.localhost")], ["ours", "theirs"]);
  const calls = async (place) => (await it.api(`GET ${place}/report`)).rows[0].values;
  assertEquals([await calls(ENV), await calls("/o/acme/e/prod")], [[1], [1]]);
  assertMatch(await it.refusal("GET /o/acme/e/test/report"), /^404/);
  assertMatch(await it.refusal("DELETE /o/acme/e/prod"), /^409 "shop" is deployed/);
  assertMatch(await it.refusal(`DELETE ${ENV}`), /^409/);

  for (const path of [deployments("shop", 1, "/e/prod"), "/apis/shop", "/e/prod", ""]) {
    await it.api(`DELETE /o/acme${path}`);
  }
  await it.api("POST /organizations", { name: "acme" });
  await it.api("POST /o/acme/environments", { name: "prod" });
  assertEquals([await calls("/o/acme/e/prod"), (await it.api("GET /audits/o/acme")).auditRecord.length], [[0], 1]);
});

Deno.test("another gateway on the store follows each change, and a new one starts with them all", async () => {
  const store = memoryStore();
  await using one = await startManaged({ store });
  await using other = await startManaged({ store });
  await one.deploy("shop", "one");
  await until(async () => await other.call("/shop") === "one");
  await other.deploy("shop", "two");
  await until(async () => await one.call("/shop") === "two");
  await using late = await startManaged({ store });
  assertEquals(await late.call("/shop"), "two");
  await late.api(`DELETE ${deployments("shop", 2)}`);
  await until(async () => await one.call("/shop") === 404);
});

Deno.test("a bundle that the gateway is given is a revision, which the API outranks until its files change", async () => {
  const store = memoryStore();
  const after = async (says, work = () => {}) => {
    await using it = await startManaged({ store, bundles: [bundleOf(proxyFiles("shop", says))] });
    await work(it);
    return [await it.call("/shop"), await it.api(`GET ${ORG}/apis/shop/revisions`)];
  };
  assertEquals(await after("given"), ["given", ["1"]]);
  assertEquals(await after("given", (it) => it.deploy("shop", "edited")), ["edited", ["1", "2"]]);
  assertEquals(await after("given"), ["edited", ["1", "2"]]);
  assertEquals(await after("changed"), ["changed", ["1", "2", "3"]]);
});
