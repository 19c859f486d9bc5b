/**
 * Times reports over a million calls, which 100 apps made to 10 proxies over 30 days, from Deno KV on disk.
 * Exits with 1 if one takes over a second.
 */
import { setImmediate } from "node:timers/promises";
import { apigee, type Bundle, bundleOf } from "@castile/apigee";
import { openCatalog } from "@castile/catalog";
import { Call, createApp, systemClock } from "@castile/kernel";
import { management } from "@castile/management";
import type { Report } from "@castile/management/internal";
import { openStore } from "@castile/store";

const [CALLS, APPS, PROXIES] = [1_000_000, 100, 10];
const SPAN_MS = 30 * 24 * 3_600_000;
const LIMIT_MS = 1_000;
const QUERIES = [
  "dimensions=apiproxy",
  "dimensions=developer_app,response_status_code&timeUnit=day",
  "dimensions=apiproxy,developer_app&filter=response_status_code+lt+400",
  "timeUnit=hour",
];

function proxyNumbered(number: number): Bundle {
  return bundleOf({
    "apiproxy/proxy.xml": `<APIProxy name="proxy${number}"/>`,
    "apiproxy/policies/Key.xml": '<VerifyAPIKey name="Key"><APIKey ref="request.queryparam.key"/></VerifyAPIKey>',
    "apiproxy/proxies/default.xml": `<ProxyEndpoint name="default">
      <PreFlow><Request><Step><Name>Key</Name></Step></Request></PreFlow>
      <HTTPProxyConnection><BasePath>/${number}</BasePath></HTTPProxyConnection><RouteRule name="none"/>
    </ProxyEndpoint>`,
  });
}

await using cleanup = new AsyncDisposableStack();
const folder = cleanup.adopt(await Deno.makeTempDir(), (path) => Deno.remove(path, { recursive: true }));
const start = Date.now() - SPAN_MS;
let now = start;
const clock = { now: () => now, sleep: systemClock.sleep };
const store = cleanup.use(await openStore(`${folder}/gateway.db`));
const catalog = cleanup.use(await openCatalog({ store }));
const developerEmail = "ada@example.test";
await (await catalog.ensure("default", "test")).seed({
  products: [{ name: "all" }],
  developers: [{ email: developerEmail }],
  apps: Array.from({ length: APPS }, (_, index) => {
    return { name: `app${index}`, developerEmail, credentials: [{ consumerKey: `key${index}`, apiProducts: ["all"] }] };
  }),
});
const gateway = apigee({
  store,
  catalog,
  clock,
  bundles: Array.from({ length: PROXIES }, (_, index) => proxyNumbered(index)),
});
const managed = management({ gateway, store, catalog, clock, adminPassword: "bench" });
const app = cleanup.adopt(await createApp([gateway, managed]), (each) => each.stop());
const admin = await createApp([managed.api()]);

async function report(query: string): Promise<Report> {
  const select = "sum(message_count),p99(total_response_time)";
  const url = `http://localhost/v1/o/default/e/test/report?from=${start}&select=${select}&${query}`;
  return await (await admin.fetch(new Request(url, { headers: { authorization: `Basic ${btoa("admin:bench")}` } })))
    .json();
}

const pick = (count: number): number => Math.floor(Math.random() * count);
for (let count = 0; count < CALLS; count++) {
  now = start + Math.floor(count * SPAN_MS / CALLS);
  await app.handle(new Call({ method: "GET", url: `http://localhost/${pick(PROXIES)}?key=key${pick(APPS + 1)}` }));
  if (count % 1000 === 0) await setImmediate();
}
// The first writes what is still in memory, which 30 real days would have done by now.
const [{ values: [counted] }] = (await report("")).rows;
if (counted !== CALLS) throw new Error(`The report has ${counted} calls`);

for (const query of QUERIES) {
  const began = performance.now();
  const { rows } = await report(query);
  const ms = performance.now() - began;
  console.log(`${ms.toFixed(0).padStart(5)} ms ${String(rows.length).padStart(5)} rows  ${query}`);
  if (ms > LIMIT_MS) Deno.exitCode = 1;
}
