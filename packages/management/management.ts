import type { Extensions, Gateway, Place } from "@castile/apigee";
import type { Catalog } from "@castile/catalog";
import { type App, type Call, type Clock, createApp, type Plugin, type Principal, type Reply } from "@castile/kernel";
import { systemClock } from "@castile/kernel";
import type { UserSource } from "@castile/security-auth";
import type { Store } from "@castile/store";
import { actingAs, apiPlugin, overBasic, vouching } from "./api/plugin.ts";
import { partsOn } from "./parts.ts";
import { openStorefront, type Storefront } from "./storefront/storefront.ts";
import { startUpkeep } from "./upkeep.ts";

/** What is managed. Give the same store, catalog, place and extensions as to the gateway. */
export interface ManagementOptions extends Extensions, Partial<Place> {
  gateway: Gateway;
  store: Store;
  catalog: Catalog;
  clock?: Clock;
  /** Defaults to `CASTILE_ADMIN_PASSWORD`. If that is unset too, one is made and printed when it is first needed. */
  adminPassword?: string;
}

/** A plugin for the gateway's own app, where it goes after the gateway. It serves nothing there. */
export interface Management extends Plugin {
  /** The gateway's own organization and environment. @internal */
  readonly home: Place;
  /** @internal */
  readonly store: Store;
  /** @internal */
  readonly clock: Clock;
  /** What developers may see and do in the home organization. @internal */
  readonly storefront: Storefront;
  /** The routes below `/v1`, behind HTTP Basic. Put them in another app, on a listener that the public cannot reach. */
  api(): Plugin;
  /** The people who may use the API, for a sign-in form. @internal */
  staff(): UserSource;
  /** Answers a call to the API as someone whom `staff()` has signed in. @internal */
  handleAs(user: Principal, call: Call): Promise<Reply>;
}

/** Keeps a gateway running what its store says, and records its calls for reports and statements. */
export function management(options: ManagementOptions): Management {
  const { gateway, store, catalog, clock = systemClock, policies, functions, adminPassword } = options;
  const home = { organization: options.organization ?? "default", environment: options.environment ?? "test" };
  let report: (error: unknown) => void = console.error;
  const parts = partsOn({
    gateway,
    store,
    catalog,
    clock,
    home,
    extensions: { policies, functions },
    report: (error) => report(error),
    warn: (message) => console.error("warning: %s", message),
  });
  let inProcess: Promise<App> | undefined;
  const staff = (): UserSource => {
    parts.users.admitAdministrator(adminPassword);
    return parts.users.source;
  };

  return {
    name: "management",
    home,
    store,
    clock,
    storefront: openStorefront(parts),
    staff,
    api: () => apiPlugin(parts, overBasic(staff(), store)),
    async handleAs(user, call) {
      inProcess ??= createApp([apiPlugin(parts, vouching)], { onError: (error) => report(error) });
      call.set(actingAs, user);
      return await (await inProcess).handle(call);
    },
    async start(app) {
      report = (error) => app.report(error);
      await catalog.ensure(home.organization, home.environment);
      return await startUpkeep(parts);
    },
  };
}
