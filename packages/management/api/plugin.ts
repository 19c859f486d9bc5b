/** The management API as one endpoint. */
import { type Call, type Fault, Key, type Plugin, type Principal, principal, type Reply } from "@castile/kernel";
import { json, resource, type Routes } from "@castile/rest";
import { restEndpoint } from "@castile/rest/internal";
import { basic, security, type UserSource } from "@castile/security-auth";
import type { Store } from "@castile/store";
import { STAFF_ROLE } from "../access/users.ts";
import type { Parts } from "../parts.ts";
import { appRoutes } from "./apps.ts";
import { backendRoutes } from "./backends.ts";
import { backupRoutes } from "./backup.ts";
import { billingRoutes } from "./billing.ts";
import { bundleRoutes } from "./bundles.ts";
import { deploymentRoutes } from "./deployments.ts";
import { directoryRoutes } from "./directory.ts";
import { keyRoutes } from "./keys.ts";
import { mapRoutes } from "./maps.ts";
import { Operations } from "./operations.ts";
import { placeRoutes } from "./places.ts";
import { reportRoutes } from "./reports.ts";
import { revisionRoutes } from "./revisions.ts";
import { traceRoutes } from "./traces.ts";
import { roleRoutes, userRoutes } from "./users.ts";

export const actingAs: Key<Principal> = new Key("the user whom a call in this process is for");

/** For an app that no listener serves. */
export const vouching: Plugin = {
  name: "vouching",
  server: [{
    stage: "authenticate",
    provides: [principal],
    wrap: (next) => (call) => {
      call.set(principal, call.get(actingAs)!);
      return next(call);
    },
  }],
};

export function overBasic(users: UserSource, store: Store): Plugin {
  return security({ realm: "Castile management", store, signIn: [basic({ users })], rules: [{ roles: [STAFF_ROLE] }] });
}

const OPENAPI = {
  info: { title: "Castile management API", version: "1" },
  components: { securitySchemes: { basic: { type: "http", scheme: "basic" } } },
  security: [{ basic: [] }],
};

export function apiPlugin(parts: Parts, guard: Plugin): Plugin {
  const routes = routesOf(parts);
  const endpoint = restEndpoint({ mount: "/v1", routes, formats: [json], plugins: [guard], openapi: OPENAPI });
  // A stranger is asked to sign in, and is not told which routes there are.
  const refusing = { name: "unknown route", handle: (_input: unknown, call: Call) => endpoint.resolve(call) };
  return {
    name: "management-api",
    endpoints: [{
      ...endpoint,
      operations: [...endpoint.operations, refusing],
      resolve(call) {
        call.url = spelledOut(call.url);
        try {
          return endpoint.resolve(call);
        } catch {
          return refusing;
        }
      },
      decode: (call) => call.operation === refusing ? undefined : endpoint.decode(call),
      renderFault,
    }],
  };
}

function routesOf(parts: Parts): Routes {
  const within = (tag: string, routes: (api: Operations) => Routes): Routes => routes(new Operations(parts, tag));
  return [
    within("Organizations", placeRoutes),
    resource("/organizations/{org}", [
      within("Proxies and shared flows", bundleRoutes),
      within("Proxies and shared flows", revisionRoutes),
      within("Deployments", deploymentRoutes),
      within("Traces", traceRoutes),
      within("Products and developers", directoryRoutes),
      within("Apps and keys", appRoutes),
      within("Apps and keys", keyRoutes),
      within("Key-value maps", mapRoutes),
      within("Backends and caches", backendRoutes),
      within("Reports", reportRoutes),
      within("Billing", billingRoutes),
      within("Users", roleRoutes),
    ]),
    within("Users", userRoutes),
    within("Backup", backupRoutes),
  ];
}

/** Edge takes `o` and `e` for short. */
function spelledOut(url: string): string {
  return url
    .replace(/^(\w+:\/\/[^/?]*\/v1(?:\/audits)?)\/o(?=[/?]|$)/, "$1/organizations")
    .replace(/^(\w+:\/\/[^/?]*\/v1\/organizations\/[^/?]+)\/e(?=[/?]|$)/, "$1/environments");
}

/** In the shape of Edge's errors. */
function renderFault({ status, code, message, detail }: Fault): Reply {
  const { problems } = Object(detail);
  const body = JSON.stringify({ code, message, contexts: [], problems });
  return { status, headers: { "content-type": "application/json" }, body };
}
