/** Runs a gateway in this process. */
import { apigee, type Gateway } from "@castile/apigee";
import { describeTrace } from "@castile/apigee/internal";
import { type Listener, serve } from "@castile/http/deno";
import { type App, createApp } from "@castile/kernel";
import type { Sites } from "./admin.ts";
import { loadModules } from "./modules.ts";
import { hasRoot, keepMounts } from "./mounts.ts";
import { Reloader } from "./reload.ts";
import type { GatewaySettings } from "./settings.ts";
import { openState } from "./state.ts";

/** A gateway with its bundles deployed. Stopping its app closes its state. */
interface StartedGateway {
  readonly app: App;
  readonly gateway: Gateway;
  readonly sites: Sites | undefined;
}

/** Serves until SIGTERM or SIGINT, and gives the URL once calls are taken. */
export async function startGateway(settings: GatewaySettings): Promise<string> {
  const { app, gateway, sites } = await assemble(settings);
  let listener: Listener | undefined;
  try {
    if (settings.trace) gateway.trace("*", (trace) => console.log("%s", describeTrace(trace)));
    listener = await serve(app, settings.listen);
    sites?.open(app, listener.url);
    return listener.url;
  } catch (error) {
    await listener?.close();
    await app.stop();
    throw error;
  }
}

async function assemble(settings: GatewaySettings): Promise<StartedGateway> {
  const { bundles, organization, environment, soapFaults } = settings;
  const reloader = settings.watch ? new Reloader(settings) : undefined;
  const { functions, policies, plugins: pluginsFor } = await loadModules(settings.modules);
  const state = await openState(settings);
  try {
    const { store, catalog } = state;
    const plugins = await pluginsFor({ store, environment: state.environment });
    const options = { bundles, organization, environment, soapFaults, functions, policies, store, catalog };
    const gateway = apigee({ ...options, claimsRoot: !hasRoot(plugins) });
    const hasSites = (settings.admin ?? settings.portal) !== undefined;
    // With no site and no store to keep them, nobody could read its records or change its deployments.
    const managed = hasSites || state.isKept
      ? (await import("@castile/management")).management({ ...options, gateway })
      : undefined;
    const sites = managed && hasSites ? new (await import("./admin.ts")).Sites(settings, managed) : undefined;
    const app = await createApp([
      // What starts first stops last.
      { name: "gateway-state", start: () => state.close },
      keepMounts(plugins),
      ...plugins,
      gateway,
      ...[reloader?.plugin(gateway, state.environment), managed, sites?.plugin].filter((each) => each !== undefined),
    ]);
    return { app, gateway, sites };
  } catch (error) {
    await state.close();
    throw error;
  }
}
