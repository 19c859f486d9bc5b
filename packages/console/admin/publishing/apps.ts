import type { Credential, DeveloperApp, Product } from "@castile/catalog";
import { GRACE_CHOICES, hasExpired, keyBadge, keyFacts, keyName, newestFirst, productsOf } from "../../shared/keys.ts";
import type { Fields } from "../../site/fields.ts";
import type { Query } from "../../site/page.ts";
import { card, disclosure, emptyState, group, link, muted, statusBadge } from "../../ui/components.ts";
import { time } from "../../ui/format.ts";
import { actionButton, form } from "../../ui/forms.ts";
import type { Content } from "../../ui/html.ts";
import { type Column, table } from "../../ui/table.ts";
import { type Api, at } from "../api.ts";
import { listing } from "../listing.ts";
import type { ConsolePage, ConsoleVisit } from "../visit.ts";
import { decide, decisionButtons } from "./subscriptions.ts";

export function appColumns(visit: ConsoleVisit): Column<DeveloperApp>[] {
  return [
    { title: "App", cell: ({ name, appId }) => link(name, visit.link("/apps/show", { id: appId })) },
    { title: "Status", cell: ({ status }) => statusBadge(status) },
    { title: "Products", cell: (app) => productsOf(app).join(", ") || muted("None") },
    { title: "Created", cell: ({ createdAt }) => time(createdAt, "day") },
  ];
}

const developerLink = (visit: ConsoleVisit, email: string): Content =>
  link(email, visit.link("/developers/show", { email }));
const appIn = (visit: ConsoleVisit): Promise<DeveloperApp> =>
  visit.org.get<DeveloperApp>(at`/apps/${visit.needed("id")}`);

async function apiOfApp(visit: ConsoleVisit): Promise<Api> {
  const { developerEmail, name } = await appIn(visit);
  return visit.org.below(at`/developers/${developerEmail}/apps/${name}`);
}

async function postToKey(visit: ConsoleVisit, fields: Fields, query: Query, body?: object): Promise<void> {
  await (await apiOfApp(visit)).send("POST", at`/keys/${fields.exact("key")}`, { query, body });
}

const list: ConsolePage = {
  path: "/apps",
  async show(visit) {
    const advice = "Developers register apps in the portal. You can make one on a developer's page.";
    const content = listing(visit, {
      label: "Apps",
      rows: await visit.org.list<DeveloperApp>("/apps", "app"),
      textOf: (app) => [app.name, app.developerEmail, ...productsOf(app)].join(" "),
      whenEmpty: emptyState("app", "No apps yet", advice),
      columns: appColumns(visit).toSpliced(1, 0, {
        title: "Developer",
        cell: (app) => developerLink(visit, app.developerEmail),
      }),
    });
    return { title: "Apps", content };
  },
};

const show: ConsolePage = {
  path: "/apps/show",
  async show(visit) {
    const [app, products] = await Promise.all([appIn(visit), visit.org.list<Product>("/apiproducts", "apiProduct")]);
    const keys = newestFirst(app).map((key) => keyCard(visit, app, key, products));
    return {
      title: app.name,
      status: statusBadge(app.status),
      lead: ["An app of ", developerLink(visit, app.developerEmail)],
      trail: [["Apps", visit.link("/apps")]],
      buttons: visit.canEdit && appButtons(app),
      content: keys.length > 0 ? keys : card(emptyState("app", "No keys", "This app cannot call until it has one.")),
    };
  },
  actions: {
    decide,
    async setStatus(visit, fields) {
      await (await apiOfApp(visit)).send("POST", "", { query: { action: fields.text("action") } });
      return { notice: `The app is ${fields.text("action")}d.` };
    },
    async delete(visit) {
      await (await apiOfApp(visit)).send("DELETE", "");
      return { notice: "Deleted the app.", next: visit.link("/apps") };
    },
    async addKey(visit) {
      await (await apiOfApp(visit)).send("POST", "/keys/create");
      return { notice: "Added a key. Subscribe it to a product." };
    },
    async setKeyStatus(visit, fields) {
      await postToKey(visit, fields, { action: fields.text("action") });
      return { notice: `The key is ${fields.text("action")}d.` };
    },
    async rotate(visit, fields) {
      await postToKey(visit, fields, { action: "rotate", graceMs: fields.text("graceMs") });
      return { notice: "The new key is at the top." };
    },
    async subscribe(visit, fields) {
      await postToKey(visit, fields, {}, { apiProducts: [fields.exact("product")] });
      return { notice: `Subscribed the key to ${fields.exact("product")}.` };
    },
    async deleteKey(visit, fields) {
      await (await apiOfApp(visit)).send("DELETE", at`/keys/${fields.exact("key")}`);
      return { notice: "Deleted the key." };
    },
  },
};

function appButtons({ name, status }: DeveloperApp): Content {
  const revoking = [`Revoke ${name}?`, "All of its keys will be refused, until you approve it again."] as const;
  return [
    actionButton("Add key", "addKey"),
    status === "approved"
      ? actionButton("Revoke app", "setStatus", { about: { action: "revoke" }, confirm: revoking })
      : actionButton("Approve app", "setStatus", { about: { action: "approve" }, style: "primary" }),
    actionButton("Delete app", "delete", { style: "danger", confirm: [`Delete ${name}?`, "Its keys go with it."] }),
  ];
}

function keyCard(visit: ConsoleVisit, app: DeveloperApp, key: Credential, products: readonly Product[]): Content {
  const isEditable = visit.canEdit && !hasExpired(key, visit.now);
  const about = { key: key.consumerKey };
  const owner = { developerEmail: app.developerEmail, app: app.name, consumerKey: key.consumerKey };
  const subscriptions = table(`Subscriptions of ${keyName(key)}`, key.apiProducts, [
    { title: "Product", cell: ({ apiproduct: name }) => link(name, visit.link("/products/edit", { name })) },
    { title: "Status", cell: ({ status }) => statusBadge(status) },
    isEditable && { title: "Actions", kind: "actions", cell: (each) => decisionButtons({ ...owner, ...each }) },
  ]);
  const others = products.map(({ name }) => name).filter((name) =>
    !key.apiProducts.some((each) => each.apiproduct === name)
  );
  const isRefused = (intent: string): boolean => visit.refusal?.intent === intent;
  const subscribing = form(
    visit,
    { intent: "subscribe", submit: "Subscribe", about, style: "plain" },
    (controls) => controls.select("product", "Product", others),
  );
  const rotating = form(
    visit,
    { intent: "rotate", submit: "Rotate key", about, style: "plain" },
    (controls) => controls.select("graceMs", "The old key stops working", GRACE_CHOICES),
  );
  return card([
    keyFacts(key, { showsSecrets: visit.canEdit }),
    isEditable && group(
      "halves",
      others.length > 0 && disclosure("Subscribe to a product", subscribing, isRefused("subscribe")),
      disclosure("Replace with a new key", rotating, isRefused("rotate")),
    ),
    key.apiProducts.length > 0 ? subscriptions : muted("It is subscribed to no product."),
  ], { title: [keyName(key), " ", keyBadge(key, visit.now)], buttons: visit.canEdit && keyButtons(key, isEditable) });
}

function keyButtons({ consumerKey: key, status }: Credential, isLive: boolean): Content {
  const revoking = ["Revoke this key?", "Calls with it will be refused within a second."] as const;
  return [
    isLive && status !== "approved" &&
    actionButton("Approve key", "setKeyStatus", { about: { key, action: "approve" } }),
    isLive && status !== "revoked" &&
    actionButton("Revoke key", "setKeyStatus", { about: { key, action: "revoke" }, confirm: revoking }),
    actionButton("Delete key", "deleteKey", {
      about: { key },
      style: "danger",
      confirm: ["Delete this key?", "This cannot be undone."],
    }),
  ];
}

export const appPages: readonly ConsolePage[] = [list, show];
