import { assertEquals } from "@std/assert";
import { lacks } from "#dev/programs.ts";
import { createApp } from "@castile/kernel";
import { loadWsdl, soapClient, soapService } from "@castile/soap";
import { fetchFrom, inProcess } from "@castile/testing";
import { addressing } from "@castile/ws-addressing";
import { reliableMessaging } from "@castile/ws-reliable";
import { keys } from "../../ws-security/testdata/keys.ts";
import { contract, DEPOSIT, vault } from "../../ws-security/testdata/vault.ts";
import { publishPolicy, withPolicy } from "../mod.ts";
import { describePolicy, policyOf } from "../read/mod.ts";
import { ADDRESSING, contractWith, policy } from "../testdata/policies.ts";

const wsdlOf = async (app) => await (await fetchFrom(app)("/vault?wsdl")).text();
const published = async (app) => await loadWsdl(await wsdlOf(app));
const appWith = (plugins, served = contract) => createApp([soapService(served, {}, { plugins })]);

Deno.test("a service publishes what its plugins demand, on each of its bindings", async () => {
  const cases = [
    [[addressing()], {}, "optionally WS-Addressing 1.0"],
    [[addressing({ required: true })], { mtom: true, https: true }, "WS-Addressing 1.0; MTOM; HTTPS"],
    [[addressing(), reliableMessaging()], {}, "WS-Addressing 1.0; reliable messaging (exactly-once, in order)"],
    [[], {}, ""],
  ];
  for (const [plugins, options, words] of cases) {
    const { ports } = await published(await appWith([...plugins, publishPolicy(options)]));
    assertEquals(ports.map((port) => describePolicy(policyOf(port))), [words, words]);
  }
});

Deno.test("what the contract already demands is not published twice", async () => {
  const own = await contractWith({ binding: policy(ADDRESSING) });
  const wsdl = await wsdlOf(await appWith([addressing({ required: true }), publishPolicy()], own));
  assertEquals([wsdl.includes("Vault11Policy"), wsdl.includes("Vault12Policy")], [false, true]);
});

Deno.test("a client given only ?wsdl and its credentials passes a service's WS-Security", {
  ignore: lacks("openssl"),
}, async () => {
  const { shop, bank, ca } = await keys();
  const usernameToken = { users: [{ name: "ines", password: "sésame" }] };
  const signature = { trust: ca.cert };
  const credentials = { ...shop, serverCert: bank.cert, username: "ines", password: "sésame" };
  for (
    const options of [
      { demand: { usernameToken, timestamp: true } },
      { demand: { signature } },
      { ...bank, demand: { encryption: true } },
      { ...bank, send: { sign: true } },
      {
        ...bank,
        demand: { signature, usernameToken, encryption: true },
        send: { sign: true, encrypt: { to: "signer" } },
      },
    ]
  ) {
    const { app } = await vault(options, { plugins: [addressing({ required: true }), publishPolicy()] });
    const learned = await published(app);
    const client = soapClient(learned, withPolicy(learned, { transport: inProcess(app), credentials }));
    assertEquals(await client.Deposit(DEPOSIT), DEPOSIT, JSON.stringify(Object.keys(options.demand ?? {})));
  }
});
