/** Developers' apps, and the list of their subscriptions. */
import type { Credential, DeveloperApp } from "@castile/catalog";
import { resource, type Routes } from "@castile/rest";
import { z } from "zod";
import { notFound, parse } from "../faults.ts";
import { developerOf } from "./directory.ts";
import { attributeRoutes, EntityRoutes, LIST_QUERY, listed } from "./entities.ts";
import type { Operations } from "./operations.ts";
import { abbreviated, type ApiRequest, type JsonObject } from "./request.ts";

export const MASK = "*****";
export const STATUS_BY_ACTION = { approve: "approved", revoke: "revoked" } as const;

/** Edge's scripts send a lifetime as text too. */
const newKeySchema = z.object({
  apiProducts: z.array(z.string()).optional(),
  keyExpiresIn: z.coerce.number().int().min(-1).default(-1),
});

export function shownKey(key: Credential, { seesSecrets }: ApiRequest): Credential {
  return seesSecrets ? key : { ...key, consumerKey: abbreviated(key.consumerKey), consumerSecret: MASK };
}

function shownApp(app: DeveloperApp, request: ApiRequest): DeveloperApp {
  return { ...app, credentials: app.credentials.map((key) => shownKey(key, request)) };
}

export function appRoutes(api: Operations): Routes {
  const { statements, clock } = api.parts;
  const apps = new EntityRoutes<DeveloperApp>(api, {
    path: "/apps",
    variable: "app",
    noun: "app of a developer",
    listKey: "app",
    example: { name: "shop", apiProducts: ["gold"] },
    collection: async (request) => request.organization.apps((await developerOf(request)).email),
    nameOf: ({ name }) => name,
    shown: shownApp,
  });
  const billed = async (app: DeveloperApp, request: ApiRequest): Promise<unknown> => {
    await statements.noteSubscriptions(request.path.org, app.developerEmail);
    return apps.show(app, request);
  };

  /** As on Edge, products that no key has yet come with a new key. */
  async function update(request: ApiRequest, body: JsonObject, { addsKey }: { addsKey: boolean }): Promise<unknown> {
    const { apiProducts, keyExpiresIn } = parse(newKeySchema, body);
    const { credentials } = await apps.find(request);
    const held = credentials.flatMap((key) => key.apiProducts.map(({ apiproduct }) => apiproduct));
    const added = { apiProducts, expiresAt: keyExpiresIn === -1 ? -1 : clock.now() + keyExpiresIn };
    const needsKey = addsKey || apiProducts?.some((product) => !held.includes(product));
    const changed = await apps.change(request, (old) => ({
      ...addsKey ? {} : { callbackUrl: null, attributes: null },
      ...body,
      credentials: needsKey ? [...old.credentials, added] : undefined,
    }));
    return await billed(changed, request);
  }

  const ofDeveloper = [
    [apps.list(), apps.read(), apps.delete()],
    api.route("POST /apps", {
      summary: "Create an app, with one key",
      example: { name: "shop", apiProducts: ["gold"] },
      status: 201,
      async handle(request) {
        const { email } = await developerOf(request);
        return await billed(await request.organization.apps(email).create(await request.json() as never), request);
      },
    }),
    api.route(`PUT ${apps.one}`, {
      summary: "Update an app. Its keys stay as they are",
      example: { callbackUrl: "https://shop.example/callback" },
      conditional: true,
      handle: async (request) => await update(request, await request.json(), { addsKey: false }),
    }),
    api.route(`POST ${apps.one}`, {
      summary: "Approve or revoke an app, or with no action give it one more key",
      query: { action: "approve or revoke" },
      example: { apiProducts: ["gold"], keyExpiresIn: 86_400_000 },
      conditional: true,
      async handle(request) {
        const action = request.choice("action", ["approve", "revoke"]);
        if (!action) return await update(request, await request.json(), { addsKey: true });
        await billed(await apps.change(request, () => ({ status: STATUS_BY_ACTION[action] })), request);
        request.status = 204;
      },
    }),
    attributeRoutes(api, apps),
  ];
  return [resource("/developers/{developer}", ofDeveloper), organizationRoutes(api)];
}

function organizationRoutes(api: Operations): Routes {
  return [
    api.route("GET /apps", {
      summary: "List the apps of all developers, by id",
      query: LIST_QUERY,
      async handle(request) {
        const all = await request.organization.appsOf();
        return listed(request, all, { listKey: "app", nameOf: ({ appId }) => appId, shown: shownApp });
      },
    }),
    api.route("GET /apps/{id}", {
      summary: "Get an app by its id",
      async handle(request) {
        const app = await request.organization.appWithId(request.path.id);
        if (!app) throw notFound("app with the id", request.path.id);
        return shownApp(request.tagged(app), request);
      },
    }),
    api.route("GET /subscriptions", {
      summary: "List which keys may use which products. Expired keys are left out",
      query: { status: "approved, pending or revoked" },
      async handle(request) {
        const wanted = request.choice("status", ["approved", "pending", "revoked"]);
        const now = api.parts.clock.now();
        const all = (await request.organization.appsOf()).flatMap(({ name: app, developerEmail, credentials }) =>
          credentials.filter(({ expiresAt }) => expiresAt === -1 || expiresAt > now).flatMap((key) => {
            const { consumerKey } = shownKey(key, request);
            return key.apiProducts.map((subscription) => ({ ...subscription, developerEmail, app, consumerKey }));
          })
        );
        return { subscriptions: all.filter(({ status }) => status === (wanted ?? status)) };
      },
    }),
  ];
}
