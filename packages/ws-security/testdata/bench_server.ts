/**
 * Echoes orders over SOAP, or does only the RSA operations that this takes.
 * Usage: bench_server.ts PORT WSDL KEYS.json rsa|castile
 */
import { Buffer } from "node:buffer";
import { constants, createPrivateKey, createPublicKey, privateDecrypt, publicEncrypt, sign, verify } from "node:crypto";
import { listen } from "@castile/http/deno";
import { createApp } from "@castile/kernel";
import { loadWsdl, soapService } from "@castile/soap";
import { memoryStore } from "@castile/store";
import { wsSecurity } from "../mod.ts";

const [port, wsdl, keyFile, way] = Deno.args;
const { ca, bank } = JSON.parse(Deno.readTextFileSync(keyFile));

if (way === "rsa") {
  const key = createPrivateKey(bank.key);
  const publicKey = createPublicKey(key);
  const [data, secret, padding] = [Buffer.alloc(1024), Buffer.alloc(32), constants.RSA_PKCS1_OAEP_PADDING];
  const [signature, wrapped] = [sign("sha256", data, key), publicEncrypt({ key: publicKey, padding }, secret)];
  Deno.serve({ hostname: "127.0.0.1", port: Number(port), onListen() {} }, async (request) => {
    await request.arrayBuffer();
    if (request.url.endsWith("/encrypted")) publicEncrypt({ key: publicKey, padding }, privateDecrypt({ key, padding }, wrapped));
    return new Response(sign("sha256", data, key), { status: verify("sha256", data, publicKey, signature) ? 200 : 500 });
  });
} else {
  // wrk sends one message over and over. Each is remembered as usual, but under a key of its own.
  const memory = memoryStore();
  let calls = 0;
  const store = { compareAndSet: (key, ...rest) => memory.compareAndSet([...key, `${calls++}`], ...rest) };
  const contract = await loadWsdl(new URL(wsdl));
  const service = (path, encrypt) => {
    const demand = { signature: { trust: ca.cert }, encryption: encrypt !== undefined };
    const security = wsSecurity({ ...bank, send: { sign: true, encrypt }, demand, store, maxAgeMs: 3_600_000 });
    return soapService(contract, { EchoOrder: (input) => input }, { path, plugins: [security] });
  };
  const app = await createApp([service("/signed"), service("/encrypted", { to: "signer" })], { onError() {} });
  await listen(app, { address: `127.0.0.1:${port}` });
}
