/** A small SOAP call that is signed both ways, and one that is encrypted too, beside the RSA operations alone. */
import { assertEquals, assertStringIncludes } from "@std/assert";
import { Call, clientChain, fromResponse, type Handler } from "@castile/kernel";
import { wsSecurity } from "@castile/ws-security";
import { keys } from "../../../packages/ws-security/testdata/keys.ts";
import { type Command, deno, type Load, type Scenario, type Setup } from "../scenario.ts";

const SERVER = new URL("../../../packages/ws-security/testdata/bench_server.ts", import.meta.url);
const WSDL = new URL("../orders/orders.wsdl", import.meta.url);
const headers = { "content-type": "text/xml; charset=utf-8", soapaction: '"urn:castile:bench:orders/EchoOrder"' };

export default async function wsSecurityScenario({ scratch }: Setup): Promise<Scenario> {
  const { ca, shop, bank } = await keys();
  const keyFile = `${scratch}/keys.json`;
  Deno.writeTextFileSync(keyFile, JSON.stringify({ ca, bank }));
  const small = Deno.readFileSync(new URL("small.xml", WSDL));

  /** Sends the small order as the shop, and gives the reply once it is verified. */
  async function exchange(name: string, transport: Handler): Promise<string> {
    const encrypt = name === "encrypted" ? { to: bank.cert } : undefined;
    const demand = { signature: { trust: bank.cert }, encryption: encrypt !== undefined };
    const plugin = wsSecurity({ ...shop, send: { sign: true, encrypt, lifetimeMs: 3_600_000 }, demand });
    const call = new Call({ url: "http://127.0.0.1/", headers, body: small });
    return String((await clientChain(transport, [plugin], { name })(call)).body);
  }
  async function load(name: string): Promise<Load> {
    let body = "";
    await exchange(name, async (call) => {
      body = await call.body.text();
      return { status: 202, headers: {} };
    });
    return { name, path: `/${name}`, headers, body };
  }

  const server = (way: string): Command => (port) => deno(SERVER, port, WSDL.href, keyFile, way);
  return {
    servers: { rsa: server("rsa"), castile: server("castile") },
    peer: "rsa",
    limits: { castile: 3 },
    loads: [await load("signed"), await load("encrypted")],
    async verify(send, { name, body }, serverName) {
      if (serverName === "rsa") return assertEquals((await (await send()).bytes()).length, 256);
      assertStringIncludes(await exchange(name, async () => fromResponse(await send())), ">9007199254740993<");
      const changed = await send({ body: String(body).replace("<wsu:Expires>2", "<wsu:Expires>3") });
      assertStringIncludes(await changed.text(), "FailedCheck");
    },
  };
}
