import { assertEquals, assertMatch } from "@std/assert";
import { createApp, Fault } from "@castile/kernel";
import { answer, rest, route } from "@castile/rest";
import { loadWsdl, soapService } from "@castile/soap";
import { fetchFrom, pluginSuite } from "@castile/testing";
import { z } from "zod";
import { currentTransaction, transaction, transactional } from "./mod.ts";
import { openBank } from "./testdata/bank.ts";
import { elsewhere } from "./testdata/support.ts";

for (const check of pluginSuite("transactional()", () => transactional({ attempts: 2 }))) Deno.test(check);

const contract = await loadWsdl(`${import.meta.dirname}/testdata/bank.wsdl`);

/** Each serves the same operation, and makes a request for it. */
const PROTOCOLS = {
  SOAP: {
    serve: (open) => soapService(contract, { Open: (input) => open(input) }),
    path: "/soap",
    type: "text/xml",
    body: (id) =>
      `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>` +
      `<Open xmlns="urn:bank"><id>${id}</id></Open></s:Body></s:Envelope>`,
    failure: /Fault>/,
  },
  REST: {
    serve(open) {
      const schemas = { body: z.object({ id: z.int() }), response: z.object({ balance: z.int().min(0) }) };
      return rest({ routes: [route("POST /accounts", { ...schemas, handle: ({ body }) => open(body) })] });
    },
    path: "/accounts",
    type: "application/json",
    body: (id) => JSON.stringify({ id }),
    failure: /"status":[45]/,
  },
};

async function bankService(protocol, resource, handle, options = {}) {
  const { serve, path, type, body } = PROTOCOLS[protocol];
  const bank = await openBank(resource, ":memory:");
  const logged = [];
  const plugins = [transactional(options), serve((input) => handle(input, bank))];
  const fetch = fetchFrom(await createApp(plugins, { onError: (error) => logged.push(error) }));
  return {
    ...bank,
    logged,
    async call(id) {
      const response = await fetch(path, { method: "POST", headers: { "content-type": type }, body: body(id) });
      return { ok: response.ok, text: await response.text() };
    },
    ids: () => transaction(async () => (await bank.accounts()).map(({ id }) => id)),
  };
}

const ENDINGS = {
  1: () => ({ balance: 1 }),
  2: () => Promise.reject(new Fault("refused", "Not today", { status: 409 })),
  3: () => Promise.reject(new Error("A bug")),
  4: () => ({ balance: -1 }),
  5: () => ({}),
};

for (const [protocol, { failure }] of Object.entries(PROTOCOLS)) {
  for (const resource of ["Deno KV", "SQLite"]) {
    Deno.test(`a fault, an error or a reply that breaks the schema rolls back (${protocol}, ${resource})`, async () => {
      await using service = await bankService(protocol, resource, async ({ id }, bank) => {
        await bank.open(id);
        await bank.add(id, 1);
        return ENDINGS[id]();
      });
      assertEquals((await service.call(1)).ok, true);
      for (const id of [2, 3, 4, 5]) assertMatch((await service.call(id)).text, failure);
      assertEquals(await service.ids(), [1]);
    });
  }

  Deno.test(`a commit that fails is a fault, not the reply that was ready (${protocol})`, async () => {
    await using service = await bankService(protocol, "SQLite", ({ id }, bank) => (bank.open(id), { balance: 1 }));
    assertEquals((await service.call(1)).ok, true);
    assertMatch((await service.call(1)).text, /must be unique/);
  });

  Deno.test(`a conflict runs the call again with its input unchanged (${protocol})`, async () => {
    const seen = [];
    await using service = await bankService(protocol, "Deno KV", async (input, bank) => {
      seen.push(input.id);
      await bank.accounts();
      await bank.open(input.id++);
      if (seen.length === 1) await elsewhere(() => bank.open(9));
      currentTransaction().afterCommit(() => Promise.reject(new Error("Mail is down")));
      return { balance: 1 };
    }, { attempts: 2 });
    assertEquals((await service.call(1)).ok, true);
    assertEquals([seen, await service.ids()], [[1, 1], [1, 9]]);
    assertEquals(service.logged.map(({ message }) => message), ["Mail is down"]);
  });
}

Deno.test("an error status that a route returns rolls back too", async () => {
  const refuse = async ({ id }, bank) => (await bank.open(id), answer({ balance: 0 }, { status: 402 }));
  await using service = await bankService("REST", "Deno KV", refuse);
  assertEquals([await service.call(1), await service.ids()], [{ ok: false, text: '{"balance":0}' }, []]);
});

Deno.test("an input that holds one value twice, or holds itself, keeps its shape for a retry", async () => {
  const tangle = ({ id }) => {
    const ring = { id, members: [] };
    ring.members.push(ring, ring);
    return ring;
  };
  const body = z.object({ id: z.int() }).transform(tangle);
  const handle = ({ body }) => body.members.map((member) => member === body);
  const app = await createApp([transactional({ attempts: 2 }), rest({ routes: [route("POST /", { body, handle })] })]);
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: '{"id":1}' };
  assertEquals(await (await fetchFrom(app)("/", init)).json(), [true, true]);
});

for (const protocol of Object.keys(PROTOCOLS)) {
  Deno.test(`an error of a commitOn class is a fault, and its work is kept (${protocol})`, async () => {
    class Declined extends Fault {}
    await using service = await bankService(protocol, "Deno KV", async ({ id }, bank) => {
      await bank.open(id);
      throw new (id === 1 ? Declined : Fault)("declined", "Not today", { status: 402 });
    }, { commitOn: [Declined] });
    for (const id of [1, 2]) assertMatch((await service.call(id)).text, /Not today/);
    assertEquals(await service.ids(), [1]);
  });
}
