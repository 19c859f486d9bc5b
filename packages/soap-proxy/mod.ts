/**
 * A proxy that knows a contract's operations, so that limits, keys and caching apply to each.
 *
 * ```ts ignore
 * import { createApp } from "@castile/kernel";
 * import { rateLimit } from "@castile/rate-limit";
 * import { loadWsdl } from "@castile/soap";
 * import { soapProxy } from "@castile/soap-proxy";
 *
 * const app = await createApp([
 *   { ...rateLimit({ limit: 10 }), only: ["Submit"] },
 *   soapProxy(await loadWsdl("orders.wsdl"), { to: "http://127.0.0.1:3000/orders", validate: true }),
 * ]);
 * ```
 *
 * Messages pass byte for byte, so signatures hold. An encrypted body hides its operation, and is refused.
 *
 * @module
 */
export { type SoapProxy, soapProxy, type SoapProxyOptions } from "./soap_proxy.ts";
