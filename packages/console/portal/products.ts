/** The published products, and subscribing to one. */
import type { DeveloperApp } from "@castile/catalog";
import type { Offer, OfferedApi } from "@castile/management/internal";
import { planFacts, planText, quotaText } from "../shared/billing.ts";
import { productsOf } from "../shared/keys.ts";
import {
  badge,
  card,
  code,
  copyable,
  emptyState,
  facts,
  group,
  link,
  linkButton,
  muted,
  statusBadge,
  withRemark,
} from "../ui/components.ts";
import { monthName } from "../ui/format.ts";
import { form } from "../ui/forms.ts";
import { type Content, html } from "../ui/html.ts";
import { table } from "../ui/table.ts";
import type { PortalPage, PortalVisit } from "./visit.ts";

const list: PortalPage = {
  path: "/",
  isPublic: true,
  async show(visit) {
    const tiles = (await visit.storefront.offers()).map(({ product, plan }) => {
      const quota = quotaText(product);
      return html`
        <a class="card tile" href="${visit.link("/products/show", { name: product.name })}">
          <h2>${product.displayName}</h2>
          <span class="muted">${product.description}</span>
          <div class="buttons">${badge(planText(plan), "info")} ${quota && badge(quota)}</div>
        </a>
      `;
    });
    const none = card(
      emptyState("product", "Nothing is published yet", "Products appear here as their owner publishes them."),
    );
    return {
      title: "Products",
      lead: "Subscribe an app to a product, and call its APIs with the app's key.",
      content: tiles.length > 0 ? group("tiles", tiles) : none,
    };
  },
};

const show: PortalPage = {
  path: "/products/show",
  isPublic: true,
  async show(visit) {
    const offer = await visit.storefront.offer(visit.needed("name"));
    const apis = (await visit.storefront.apisOf(offer)).map((api) => apiCard(visit, offer, api));
    const none = card(emptyState("proxy", "No API is running", "This product's APIs are not deployed at the moment."));
    const aside = group("stack", subscribeCard(visit, offer, await visit.signedIn?.apps()), termsCard(offer));
    return {
      title: offer.product.displayName,
      lead: offer.product.description,
      trail: [["Products", visit.link("/")]],
      content: group("aside", group("stack", apis.length > 0 ? apis : none), aside),
    };
  },
  actions: {
    async subscribe(visit, fields) {
      const [product, chosen] = [visit.needed("name"), fields.exact("app")];
      const name = chosen || fields.required("newApp", "The new app's name");
      if (chosen) await visit.account.subscribe(name, product);
      else await visit.account.createApp({ name, products: [product] });
      const isPending = (await visit.storefront.offer(product)).product.approvalType === "manual";
      const notice = isPending ? "The subscription now waits for the owner's approval." : `${name} is subscribed.`;
      return { notice, next: visit.link("/apps/show", { name }) };
    },
  },
};

function apiCard(visit: PortalVisit, { product }: Offer, api: OfferedApi): Content {
  const address = visit.addressOf(api);
  const open = (operation?: number): string =>
    visit.link("/products/operation", { name: product.name, api: api.name, operation });
  const operations = table(`Operations of ${api.name}`, [...api.operations.entries()], [
    {
      title: "Operation",
      cell: ([index, { name, description }]) => withRemark(link(name, open(index)), description.split("\n")[0]),
    },
    api.kind === "http" && { title: "Request", cell: ([, { method, path }]) => code(`${method} ${path || "/"}`) },
  ]);
  const about = facts([
    ["Address", copyable(address)],
    ["Contract", api.kind === "soap" && link("WSDL", `${address}?wsdl`)],
    [
      "API key",
      api.apiKey && [api.apiKey.in === "header" ? "In the header " : "In the parameter ", code(api.apiKey.name)],
    ],
  ]);
  return card([about, api.operations.length > 0 && operations], {
    title: [api.name, " ", badge(api.kind === "soap" ? "SOAP" : "HTTP")],
    note: api.description,
    buttons: api.operations.length === 0 && link("Try a call", open()),
  });
}

function subscribeCard(visit: PortalVisit, { product }: Offer, apps: readonly DeveloperApp[] | undefined): Content {
  const heading = {
    title: "Subscribe",
    note: product.approvalType === "manual" && "The owner approves each subscription.",
  };
  if (!apps) {
    return card(
      group(
        "buttons",
        linkButton("Sign up", visit.link("/sign-up"), "primary"),
        linkButton("Sign in", visit.link("/login")),
      ),
      heading,
    );
  }
  const { held = [], others = [] } = Object.groupBy(
    apps,
    (app) => productsOf(app).includes(product.name) ? "held" : "others",
  );
  const choices = [...others.map(({ name }) => ({ value: name })), { value: "", label: "A new app" }];
  const fields = form(visit, { intent: "subscribe", submit: "Subscribe" }, (controls) => [
    others.length > 0 && controls.select("app", "App", choices, { value: others[0].name }),
    html`<div class="for-new-app">${controls.input("newApp", "The new app's name")}</div>`,
  ]);
  const subscribed = held.map(({ name, credentials }) => {
    const subscription = credentials.flatMap(({ apiProducts }) => apiProducts).findLast((it) =>
      it.apiproduct === product.name
    );
    return html`<div>${link(name, visit.link("/apps/show", { name }))} ${statusBadge(subscription!.status)}</div>`;
  });
  return card([subscribed, fields], heading);
}

function termsCard({ product, plan, coming }: Offer): Content {
  return card([
    plan ? planFacts(plan) : facts([["Price", "Free"]]),
    facts([["Quota", quotaText(product) ?? "None"]]),
    coming && muted(`From ${monthName(coming.from)}: ${planText(coming.plan)}`),
  ], { title: "Terms" });
}

export const productPages: readonly PortalPage[] = [list, show];
