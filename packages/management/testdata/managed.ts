/** A managed gateway and its API, in this process. */
import { assertEquals } from "@std/assert";
import { apigee, bundleOf } from "@castile/apigee";
import { zipBundle } from "@castile/apigee/internal";
import { openCatalog } from "@castile/catalog";
import { createApp } from "@castile/kernel";
import { memoryStore } from "@castile/store";
import { FakeClock } from "@castile/testing";
import { management } from "../mod.ts";

export { until } from "../../store/testdata/backends.ts";

export const ORG = "/organizations/default";
export const ENV = `${ORG}/environments/test`;
export const PASSWORD = "correct horse";
export const VERIFY = '<VerifyAPIKey name="Key"><APIKey ref="request.queryparam.key"/></VerifyAPIKey>';
export const PUBLIC = [{ name: "access", value: "public" }];

/** A proxy with no backend, which runs `policies` on the request and answers with `says`. */
export function proxyFiles(name, says = name, { basePath = `/${name}`, policies = [] } = {}) {
  const names = policies.map((xml) => /\bname="([^"]+)"/.exec(xml)[1]);
  const steps = (some) => some.map((each) => `<Step><Name>${each}</Name></Step>`).join("");
  return {
    [`apiproxy/${name}.xml`]: `<APIProxy name="${name}"/>`,
    "apiproxy/proxies/default.xml": `<ProxyEndpoint name="default">
      <PreFlow><Request>${steps(names)}</Request><Response>${steps(["Say"])}</Response></PreFlow>
      <HTTPProxyConnection><BasePath>${basePath}</BasePath></HTTPProxyConnection><RouteRule name="none"/>
    </ProxyEndpoint>`,
    "apiproxy/policies/Say.xml": `<AssignMessage name="Say"><Set><Payload>${says}</Payload></Set></AssignMessage>`,
    ...Object.fromEntries(policies.map((xml, index) => [`apiproxy/policies/${names[index]}.xml`, xml])),
  };
}

export const zipOf = (...args) => zipBundle(bundleOf(proxyFiles(...args)));

export async function startManaged({ store, clock, bundles, key } = {}) {
  store ??= memoryStore({ clock });
  const catalog = await openCatalog({ store, clock, key });
  const gateway = apigee({ store, catalog, clock, bundles, onWarning() {} });
  const managed = management({ gateway, store, catalog, clock, adminPassword: PASSWORD });
  const logged = [];
  const onError = (error) => logged.push(error);
  const app = await createApp([gateway, managed], { onError });
  const admin = await createApp([managed.api()], { onError });

  /** `line` is such as `GET /organizations`. Bytes, text and forms go as they are, and any other body as JSON. */
  async function send(line, body, { as = "admin", headers = {} } = {}) {
    const [, method, path] = /^(\w+) (.*)$/.exec(line);
    const isRaw = body === undefined || typeof body === "string" || body instanceof Uint8Array || body instanceof FormData;
    const signedIn = as && { authorization: `Basic ${btoa(`${as}:${PASSWORD}`)}` };
    const init = { method, body: isRaw ? body : JSON.stringify(body), headers: { ...signedIn, ...headers } };
    const response = await admin.fetch(new Request(`http://localhost/v1${path}`, init));
    const bytes = await response.bytes();
    const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
    const json = response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : undefined;
    return { status: response.status, etag: response.headers.get("etag"), bytes, text, json };
  }

  /** Asserts a success, and gives its JSON. */
  async function api(line, body, options) {
    const { status, text, json } = await send(line, body, options);
    assertEquals(status < 300, true, `${line}: ${status} ${text} ${logged.at(-1)?.stack ?? ""}`);
    return json;
  }

  return {
    managed,
    gateway,
    app,
    store,
    logged,
    send,
    api,
    /** Gives the status and the message. */
    async refusal(line, body, options) {
      const { status, json } = await send(line, body, options);
      return `${status} ${json?.message}`;
    },
    /** Gives the text of a success, or else the status. */
    async call(path, host = "localhost") {
      const response = await app.fetch(new Request(`http://${host}${path}`));
      const text = await response.text();
      return response.ok ? text : response.status;
    },
    async deploy(name, ...rest) {
      const { revision } = await api(`POST ${ORG}/apis?action=import&name=${name}`, await zipOf(name, ...rest));
      await api(`POST ${ENV}/apis/${name}/revisions/${revision}/deployments?override=true`);
    },
    /** Gives the key of a new developer's app. */
    async keyFor(email, apiProducts, name = "shop") {
      await api(`POST ${ORG}/developers`, { email });
      return (await api(`POST ${ORG}/developers/${email}/apps`, { name, apiProducts })).credentials[0].consumerKey;
    },
    async [Symbol.asyncDispose]() {
      await admin.stop();
      await app.stop();
      catalog.close();
    },
  };
}

/** A clock that is set by hand, and wakes no background job however far it jumps. */
export function setClock(start) {
  const never = new FakeClock();
  let now = Date.parse(start);
  return { now: () => now, sleep: (ms, signal) => never.sleep(ms, signal), set: (time) => now = new Date(time).getTime() };
}
