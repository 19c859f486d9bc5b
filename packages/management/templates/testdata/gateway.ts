import { apigee, bundleOf } from "@castile/apigee";
import { zipBundle } from "@castile/apigee/internal";
import { createApp } from "@castile/kernel";
import { createProxy } from "../create.ts";

/** The bridge's shop, which PHP can serve. */
export const shopFile = (name) => new URL(`../../../bridge/testdata/${name}`, import.meta.url);
export const SHOP = await Deno.readTextFile(shopFile("shop.wsdl"));

export const textOf = (files, path) => new TextDecoder().decode(files.get(`apiproxy/${path}`));
export const zipOf = (files) => zipBundle(bundleOf(Object.fromEntries(files)));

export function edited(files, path, from, to) {
  return new Map(files).set(`apiproxy/${path}`, new TextEncoder().encode(textOf(files, path).replace(from, to)));
}

/** A backend that keeps what it is sent. */
export function startBackend(answer = () => new Response("from the backend")) {
  const seen = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname, search } = new URL(request.url);
    seen.push({ method: request.method, uri: pathname + search, headers: request.headers, body: await request.text() });
    return answer(seen.at(-1));
  });
  return { url: `http://127.0.0.1:${server.addr.port}`, seen, [Symbol.asyncDispose]: () => server.shutdown() };
}

/** Runs a new proxy, or some files, from a zip. `records` has each call that reached it. */
export async function run(specOrFiles, options = {}) {
  const files = specOrFiles instanceof Map ? specOrFiles : await createProxy(specOrFiles);
  const [records, errors] = [[], []];
  const gateway = apigee({ ...options, bundles: [await zipOf(files)] });
  const app = await createApp([gateway], { onError: (error) => errors.push(error) });
  gateway.onCall((record) => records.push(record));
  return {
    ...{ files, app, records, errors },
    async send(path, init) {
      const response = await app.fetch(new Request(`http://gateway.test${path}`, init), { address: "127.0.0.1" });
      return { status: response.status, headers: response.headers, text: await response.text() };
    },
    [Symbol.asyncDispose]: () => app.stop(),
  };
}
