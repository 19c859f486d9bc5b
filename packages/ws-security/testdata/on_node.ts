/** Calls a service in this process as three callers, whose keys are in the current folder. Usage: WSDL */
import { readFileSync } from "node:fs";
import process from "node:process";
import { createApp, principal } from "@castile/kernel";
import { loadWsdl, soapClient, soapService } from "@castile/soap";
import { inProcess } from "@castile/testing";
import { wsSecurity } from "../mod.ts";

const pair = (name) => ({ key: readFileSync(`${name}.key`), cert: readFileSync(`${name}.pem`) });
const contract = await loadWsdl(process.argv[2]);
const bank = pair("bank");
const locked = { key: readFileSync("bank.p12"), passphrase: "sesame" };
const Deposit = ({ scan }, { call }) => ({ note: `${call.get(principal).name} left ${scan}`, amount: 1 });
const app = await createApp([
  wsSecurity({ ...locked, send: { sign: true }, demand: { signature: { trust: pair("ca").cert } } }),
  soapService(contract, { Deposit, Knock() {} }),
], { onError() {} });

const results = {};
for (const [name, oaepHash] of [["shop", "sha1"], ["kiosk", "sha256"], ["stranger"]]) {
  const send = { sign: true, encrypt: oaepHash && { to: bank.cert, oaepHash } };
  const plugins = [wsSecurity({ ...pair(name), send, demand: { signature: { trust: bank.cert } } })];
  const client = soapClient(contract, { transport: inProcess(app), plugins, mtom: true });
  results[name] = await client.Deposit({ note: "", amount: 1, scan: Uint8Array.of(1, 2, 3) })
    .then(({ note }) => note, ({ message }) => message);
}
console.log(JSON.stringify(results));
