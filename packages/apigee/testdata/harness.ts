/** Runs a bundle that is given as strings, at /test, with no listener in front of it. */
import { openCatalog } from "@castile/catalog";
import { createApp } from "@castile/kernel";
import { memoryStore } from "@castile/store";
import { apigee, bundleOf, checkBundles } from "../mod.ts";
import { describeProblem } from "../internal.ts";

/** A backend on loopback. By default it answers with the request as JSON, and `/status/NNN` with that status. */
export function startBackend(handler = undefined, tls = {}) {
  const seen = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {}, ...tls }, async (request) => {
    if (handler) return handler(request);
    const [, path, querystring = ""] = /^\w+:\/\/[^/]*([^?]*)(?:\?(.*))?$/.exec(request.url);
    const query = Object.fromEntries(new URLSearchParams(querystring));
    const { method } = request;
    const echo = { method, path, query, querystring, headers: Object.fromEntries(request.headers), body: await request.text() };
    seen.push(echo);
    return Response.json({ ...echo, hits: seen.length }, { status: Number(/\/status\/(\d{3})$/.exec(path)?.[1] ?? 200) });
  });
  const { port } = server.addr;
  return { url: `http://127.0.0.1:${port}`, port, seen, [Symbol.asyncDispose]: () => server.shutdown() };
}

export const nameOf = (xml) => /\bname="([^"]+)"/.exec(xml)[1];

/** Steps from names. `[name, condition]` gives one a condition, and XML is taken as it stands. */
export function steps(...names) {
  return names.map((step) => {
    if (typeof step === "string" && step.startsWith("<")) return step;
    const [name, condition] = [step].flat();
    return `<Step><Name>${name}</Name>${condition ? `<Condition><![CDATA[${condition}]]></Condition>` : ""}</Step>`;
  }).join("");
}

const policyFiles = (policies) => Object.fromEntries(policies.map((xml) => [`policies/${nameOf(xml)}.xml`, xml]));
const under = (root, files) =>
  bundleOf(Object.fromEntries(Object.entries(files).map(([path, content]) => [`${root}/${path}`, content])));

/**
 * `request` defaults to every policy that `response` does not name. `proxy` and `targetXml` are more XML for inside the
 * endpoints, and `connection` for inside HTTPTargetConnection. `target` is a URL.
 */
export function proxyBundle(spec) {
  const { name = "test", basePath = `/${name}`, policies = [], response = [], proxy = "", target, files = {} } = spec;
  const { request = policies.map(nameOf).filter((each) => !response.flat().includes(each)) } = spec;
  const hasTarget = target || spec.connection || files["targets/default.xml"];
  return under("apiproxy", {
    [`${name}.xml`]: `<APIProxy name="${name}"/>`,
    "proxies/default.xml": spec.proxyEndpoint ?? `<ProxyEndpoint name="default">
      <PreFlow><Request>${steps(...request)}</Request><Response>${steps(...response)}</Response></PreFlow>
      <HTTPProxyConnection><BasePath>${basePath}</BasePath></HTTPProxyConnection>
      ${proxy}
      <RouteRule name="default">${hasTarget ? "<TargetEndpoint>default</TargetEndpoint>" : ""}</RouteRule>
    </ProxyEndpoint>`,
    ...hasTarget && {
      "targets/default.xml": `<TargetEndpoint name="default">${spec.targetXml ?? ""}
        <HTTPTargetConnection>${target ? `<URL>${target}</URL>` : ""}${spec.connection ?? ""}</HTTPTargetConnection>
      </TargetEndpoint>`,
    },
    ...policyFiles(policies),
    ...files,
  });
}

export function sharedFlowBundle(name, policies, order = policies.map(nameOf)) {
  return under("sharedflowbundle", {
    [`${name}.xml`]: `<SharedFlowBundle name="${name}"/>`,
    "sharedflows/default.xml": `<SharedFlow name="default">${steps(...order)}</SharedFlow>`,
    ...policyFiles(policies),
  });
}

/** `target: true` starts an echo backend, and a function a backend with that handler. `bundles` are deployed beside. */
export async function runBundle(spec) {
  await using cleanup = new AsyncDisposableStack();
  const { options = {}, seed, bundles = [], plugins = [] } = spec;
  const startsBackend = spec.target === true || typeof spec.target === "function";
  const backend = startsBackend ? cleanup.use(startBackend(spec.target === true ? undefined : spec.target)) : undefined;
  const store = options.store ?? cleanup.adopt(memoryStore({ clock: options.clock }), (own) => own.close());
  const catalog = options.catalog ?? cleanup.use(await openCatalog({ store, clock: options.clock }));
  const environment = await catalog.ensure("default", "test");
  if (seed) await environment.seed(seed);

  const errors = [];
  const logs = [];
  const warnings = [];
  let lastFlow;
  // A step of its own is the only way to get at a call's variables from outside.
  const spy = { compile: () => (flow) => void (lastFlow = flow) };
  const bundle = withSpy(proxyBundle({ ...spec, target: backend?.url ?? spec.target }));
  const gateway = apigee({
    onLog: (entry) => logs.push(entry),
    onWarning: (problem) => warnings.push(describeProblem(problem)),
    ...options,
    policies: { ...options.policies, Spy: spy },
    store,
    catalog,
    bundles: [bundle, ...bundles],
  });
  const app = await createApp([gateway, ...plugins], { onError: (error) => errors.push(error) });
  cleanup.defer(() => app.stop());
  const stack = cleanup.move();
  return {
    ...{ app, gateway, catalog, environment, store, backend, errors, logs, warnings },
    fetch: async (path, init, peer = { address: "127.0.0.1" }) =>
      await app.fetch(new Request(new URL(path, "http://localhost"), init), peer),
    variable: (name) => lastFlow.get(name),
    get flow() {
      return lastFlow;
    },
    [Symbol.asyncDispose]: () => stack.disposeAsync(),
  };
}

function withSpy(bundle) {
  const files = new Map(bundle.files);
  const encode = (text) => new TextEncoder().encode(text);
  const endpoint = new TextDecoder().decode(files.get("proxies/default.xml"));
  const step = steps("Spy");
  const spied = /<PreFlow[^>/]*>\s*<Request>/.test(endpoint)
    ? endpoint.replace(/<PreFlow[^>/]*>\s*<Request>/, `$&${step}`)
    : endpoint.includes("<PreFlow")
    ? endpoint
    : endpoint.replace("</ProxyEndpoint>", `<PreFlow><Request>${step}</Request></PreFlow>$&`);
  files.set("proxies/default.xml", encode(spied)).set("policies/Spy.xml", encode('<Spy name="Spy"/>'));
  return { ...bundle, files };
}

/** Each problem of a bundle as a line. Warnings have "warning: " before their message. */
export async function problemsOf(spec) {
  const target = spec.target === true ? "http://127.0.0.1:1" : spec.target;
  return (await checkBundles([proxyBundle({ ...spec, target }), ...spec.bundles ?? []], spec.options)).map(describeProblem);
}

export async function faultCode(response) {
  return (await response.json()).fault?.detail.errorcode;
}
