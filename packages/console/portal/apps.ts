/** A developer's own apps, with their keys and subscriptions. */
import type { Credential, DeveloperApp } from "@castile/catalog";
import type { Offer } from "@castile/management/internal";
import { GRACE_CHOICES, hasExpired, keyBadge, keyFacts, keyName, newestFirst, productsOf } from "../shared/keys.ts";
import { card, disclosure, emptyState, group, link, linkButton, muted, narrow, statusBadge } from "../ui/components.ts";
import { time } from "../ui/format.ts";
import { actionButton, type Choice, form } from "../ui/forms.ts";
import type { Content } from "../ui/html.ts";
import { table } from "../ui/table.ts";
import type { PortalPage, PortalVisit } from "./visit.ts";

const asChoice = ({ product }: Offer): Choice => ({ value: product.name, label: product.displayName });

const list: PortalPage = {
  path: "/apps",
  async show(visit) {
    const apps = await visit.account.apps();
    const register = linkButton("Register an app", visit.link("/apps/new"), "primary");
    const rows = table("My apps", apps, [
      { title: "App", cell: ({ name }) => link(name, visit.link("/apps/show", { name })) },
      { title: "Status", cell: ({ status }) => statusBadge(status) },
      { title: "Products", cell: (app) => productsOf(app).join(", ") || muted("None") },
      { title: "Registered", cell: ({ createdAt }) => time(createdAt, "day") },
    ]);
    const none = emptyState(
      "app",
      "No apps yet",
      "An app has a key, with which it calls the products that it subscribes to.",
      register,
    );
    return { title: "My apps", buttons: apps.length > 0 && register, content: card(apps.length > 0 ? rows : none) };
  },
};

const register: PortalPage = {
  path: "/apps/new",
  async show(visit) {
    const choices = (await visit.storefront.offers()).map(asChoice);
    const fields = form(visit, { intent: "register", submit: "Register app" }, (controls) => [
      controls.input("name", "Name", { isRequired: true }),
      controls.input("callbackUrl", "Callback URL", { hint: "Only for OAuth's authorization code." }),
      choices.length > 0 && controls.checkboxes("products", "Subscribe to", choices, []),
    ]);
    return { title: "Register an app", trail: [["My apps", visit.link("/apps")]], content: narrow(card(fields)) };
  },
  actions: {
    async register(visit, fields) {
      const app = {
        name: fields.text("name"),
        callbackUrl: fields.optional("callbackUrl"),
        products: fields.all("products"),
      };
      const { name } = await visit.account.createApp(app);
      return { notice: `Registered ${name}. Its key is below.`, next: visit.link("/apps/show", { name }) };
    },
  },
};

const show: PortalPage = {
  path: "/apps/show",
  async show(visit) {
    const [app, offers] = await Promise.all([visit.account.app(visit.needed("name")), visit.storefront.offers()]);
    const confirm = [`Delete ${app.name}?`, "Its keys stop working at once."] as const;
    const keys = newestFirst(app).map((key) => keyCard(visit, key));
    return {
      title: app.name,
      status: statusBadge(app.status),
      lead: app.callbackUrl,
      trail: [["My apps", visit.link("/apps")]],
      buttons: app.status !== "revoked" && actionButton("Delete app", "delete", { style: "danger", confirm }),
      content: group("halves", group("stack", keys), subscriptionsCard(visit, app, offers)),
    };
  },
  actions: {
    async subscribe(visit, fields) {
      await visit.account.subscribe(visit.needed("name"), fields.exact("product"));
      return { notice: "Subscribed." };
    },
    async unsubscribe(visit, fields) {
      await visit.account.unsubscribe(visit.needed("name"), fields.exact("product"));
      return { notice: "The subscription has ended." };
    },
    async rotate(visit, fields) {
      await visit.account.rotateKey(
        visit.needed("name"),
        fields.exact("key"),
        fields.wholeNumber("graceMs", "The time"),
      );
      return { notice: "The new key is at the top." };
    },
    async delete(visit) {
      await visit.account.deleteApp(visit.needed("name"));
      return { notice: `Deleted ${visit.needed("name")}.`, next: visit.link("/apps") };
    },
  },
};

function keyCard(visit: PortalVisit, key: Credential): Content {
  const works = key.status !== "revoked" && !hasExpired(key, visit.now);
  const options = { intent: "rotate", submit: "Rotate key", about: { key: key.consumerKey }, style: "plain" } as const;
  const rotating = works &&
    form(visit, options, (controls) => controls.select("graceMs", "The old key stops working", GRACE_CHOICES));
  const body = [
    keyFacts(key, { showsSecrets: works }),
    rotating && disclosure("Replace with a new key", rotating, visit.refusal?.intent === "rotate"),
  ];
  return card(body, { title: [keyName(key), " ", keyBadge(key, visit.now)] });
}

function subscriptionsCard(visit: PortalVisit, { credentials }: DeveloperApp, offers: readonly Offer[]): Content {
  const held = credentials.at(-1)?.apiProducts ?? [];
  const others = offers.filter(({ product }) => !held.some(({ apiproduct }) => apiproduct === product.name)).map(
    asChoice,
  );
  const nameOf = (name: string): Content => {
    const offer = offers.find(({ product }) => product.name === name);
    return offer ? link(offer.product.displayName, visit.link("/products/show", { name })) : name;
  };
  const ending = (product: string): Content =>
    actionButton("Unsubscribe", "unsubscribe", {
      about: { product },
      confirm: ["End this subscription?", "Calls to its APIs will be refused."],
    });
  const rows = table("Subscriptions", held, [
    { title: "Product", cell: ({ apiproduct }) => nameOf(apiproduct) },
    { title: "Status", cell: ({ status }) => statusBadge(status) },
    { title: "Actions", kind: "actions", cell: ({ apiproduct, status }) => status !== "revoked" && ending(apiproduct) },
  ]);
  const subscribing = others.length > 0 &&
    form(
      visit,
      { intent: "subscribe", submit: "Subscribe", style: "plain" },
      (controls) => controls.select("product", "Add a product", others),
    );
  return card([held.length > 0 ? rows : muted("None yet."), subscribing], { title: "Subscriptions" });
}

export const appPages: readonly PortalPage[] = [list, register, show];
