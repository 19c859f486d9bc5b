/**
 * API management for a gateway: Apigee Edge's management API, traces, analytics, rate plans and statements.
 *
 * ```ts
 * import { apigee } from "@castile/apigee";
 * import { openCatalog } from "@castile/catalog";
 * import { createApp } from "@castile/kernel";
 * import { management } from "@castile/management";
 * import { memoryStore } from "@castile/store";
 *
 * const store = memoryStore();
 * using catalog = await openCatalog({ store });
 * const gateway = apigee({ store, catalog });
 * const managed = management({ gateway, store, catalog, adminPassword: "correct horse" });
 * const publicApp = await createApp([gateway, managed]);
 * const adminApp = await createApp([managed.api()]);
 * await publicApp.stop();
 * ```
 *
 * Every gateway on a store needs the plugin, even one that serves no API: it is what follows deployments and counts calls.
 *
 * @module
 */
export { type Management, management, type ManagementOptions } from "./management.ts";
