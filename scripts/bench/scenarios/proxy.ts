/** A small POST through `proxy()` and through bundles, against a bare `fetch` and nginx. The backend is nginx too. */
import { assertEquals } from "@std/assert";
import { bundleOf } from "@castile/apigee";
import { zipBundle } from "@castile/apigee/internal";
import { locate } from "../../dev/programs.ts";
import { type Command, deno, type Scenario, type Setup } from "../scenario.ts";

const here = (path: string): URL => new URL(path, import.meta.url);
const REPLY = "x".repeat(1000);
const KEY = "bench-key";
const GUARDS = {
  Key: '<VerifyAPIKey name="Key"><APIKey ref="request.header.x-api-key"/></VerifyAPIKey>',
  Quota: `<Quota name="Quota">
    <Allow count="1000000000"/><Interval>1</Interval><TimeUnit>day</TimeUnit><Identifier ref="client_id"/>
  </Quota>`,
  Tag: `<AssignMessage name="Tag">
    <Set><Headers><Header name="x-app">{developer.app.name}</Header></Headers></Set>
  </AssignMessage>`,
};
const SEED = {
  products: [{ name: "all" }],
  developers: [{ email: "ada@example.test" }],
  apps: [{
    name: "shop",
    developerEmail: "ada@example.test",
    credentials: [{ consumerKey: KEY, apiProducts: [{ apiproduct: "all" }] }],
  }],
};

export default async function proxy({ scratch, start }: Setup): Promise<Scenario> {
  const address = `127.0.0.1:${await start(nginx(scratch, `add_header x-app $http_x_app; return 200 ${REPLY};`))}`;
  const backend = `http://${address}/`;
  const headers = { "content-type": "text/xml; charset=utf-8", "x-api-key": KEY };
  return {
    servers: {
      proxy: (port) => deno(here("../proxy/castile.ts"), port, backend),
      bundle: await gateway(`${scratch}/plain`, backend, {}),
      "guarded-bundle": await gateway(`${scratch}/guarded`, backend, GUARDS),
      fetch: (port) => deno(here("../proxy/fetch.ts"), port, backend),
      nginx: nginx(
        scratch,
        'proxy_pass http://backend; proxy_http_version 1.1; proxy_set_header Connection "";',
        `upstream backend { server ${address}; keepalive 64; keepalive_requests 1000000; }`,
      ),
    },
    peer: "fetch",
    limits: { proxy: 1, bundle: 1 },
    loads: [{ name: "small", path: "/orders", headers, body: Deno.readFileSync(here("../orders/small.xml")) }],
    async verify(send, _load, server) {
      const isGuarded = server === "guarded-bundle";
      const response = await send();
      assertEquals([await response.text(), response.headers.get("x-app")], [REPLY, isGuarded ? "shop" : null]);
      const stranger = await send({ headers: { ...headers, "x-api-key": "guess" } });
      await stranger.body?.cancel();
      assertEquals(stranger.status, isGuarded ? 401 : 200);
    },
  };
}

async function gateway(path: string, backend: string, policies: Record<string, string>): Promise<Command> {
  const steps = Object.keys(policies).map((name) => `<Step><Name>${name}</Name></Step>`).join("");
  const bundle = bundleOf({
    "apiproxy/orders.xml": '<APIProxy name="orders"/>',
    "apiproxy/proxies/default.xml": `<ProxyEndpoint name="default">
      <PreFlow><Request>${steps}</Request></PreFlow>
      <HTTPProxyConnection><BasePath>/orders</BasePath></HTTPProxyConnection>
      <RouteRule name="default"><TargetEndpoint>default</TargetEndpoint></RouteRule>
    </ProxyEndpoint>`,
    "apiproxy/targets/default.xml": `<TargetEndpoint name="default">
      <HTTPTargetConnection><URL>${backend}</URL></HTTPTargetConnection>
    </TargetEndpoint>`,
    ...Object.fromEntries(Object.entries(policies).map(([name, xml]) => [`apiproxy/policies/${name}.xml`, xml])),
  });
  await Deno.writeFile(`${path}.zip`, await zipBundle(bundle));
  await Deno.writeTextFile(`${path}.json`, JSON.stringify(SEED));
  const args = ["gateway", `${path}.zip`, "--seed", `${path}.json`, "--data-dir", path];
  return (port) => deno(here("../../../apps/cli/main.ts"), ...args, "--listen", port);
}

function nginx(scratch: string, location: string, upstream = ""): Command {
  const program = locate("nginx");
  if (!program) throw new Error("The proxy scenario needs nginx: apt-get install nginx-light");
  const folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((use) => `${use}_temp_path ${scratch};`);
  return (port) => {
    const file = `${scratch}/${port}.conf`;
    Deno.writeTextFileSync(
      file,
      `daemon off; master_process off; pid ${file}.pid; events {}
       http {
         access_log off; keepalive_requests 1000000; ${folders.join(" ")} ${upstream}
         server { listen 127.0.0.1:${port}; location / { ${location} } }
       }`,
    );
    return [program, "-e", "stderr", "-c", file];
  };
}
