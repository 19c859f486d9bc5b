/**
 * WS-Security for SOAP clients and services: passwords, timestamps, signatures, encryption and SAML 2 assertions.
 *
 * ```ts ignore
 * import { readFile } from "node:fs/promises";
 * import { soapClient } from "@castile/soap";
 * import { wsSecurity } from "@castile/ws-security";
 *
 * const bank = await readFile("bank.pem");
 * const security = wsSecurity({
 *   key: await readFile("shop.key"),
 *   cert: await readFile("shop.pem"),
 *   send: { sign: true, encrypt: { to: bank } },
 *   demand: { signature: { trust: bank }, encryption: true },
 * });
 * const client = soapClient(contract, { plugins: [security] });
 * ```
 *
 * Where a signature is demanded, a header that it does not cover is removed. Nonces and signatures are remembered in
 * this process unless you pass a `store`, so each of four workers would take a replay once.
 *
 * @module
 */
export type * from "./options.ts";
export { wsSecurity } from "./plugin.ts";
export { verified } from "./wire.ts";
