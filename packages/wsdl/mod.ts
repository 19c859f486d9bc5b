/**
 * Reads and publishes WSDL 1.1 contracts. Code generation is in `@castile/wsdl/generate`.
 *
 * ```ts ignore
 * import { loadWsdl } from "@castile/wsdl";
 *
 * const contract = await loadWsdl("orders.wsdl");
 * for (const port of contract.ports) console.log(port.name, port.operations.map(({ id }) => id));
 * ```
 *
 * A contract read from a file fetches nothing unless you pass `allowRemoteImports`. Errors are `XsdError`s.
 *
 * @module
 */
export type { WsdlCacheOptions } from "./cache.ts";
export { Contract, loadWsdl, type PackedContract, type Service, unpackWsdl } from "./contract.ts";
export type { WsdlOptions } from "./load.ts";
export type { Protocol } from "./namespaces.ts";
export type { ExchangePattern, Port, PortOperation } from "./port.ts";
export { type PublishOptions, publishWsdl } from "./publish.ts";
