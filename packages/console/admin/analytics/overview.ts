import type { Product } from "@castile/catalog";
import { isPublished } from "@castile/management/internal";
import { rangeChoice } from "../../shared/traffic.ts";
import { card, link, notice } from "../../ui/components.ts";
import { plural } from "../../ui/format.ts";
import { type Content, html } from "../../ui/html.ts";
import { icon } from "../../ui/icons.ts";
import type { ConsolePage, ConsoleVisit } from "../visit.ts";
import { dashboard } from "./dashboard.ts";

export const overview: ConsolePage = {
  path: "/",
  async show(visit) {
    const [{ subscriptions }, steps, traffic] = await Promise.all([
      visit.org.get<{ subscriptions: unknown[] }>("/subscriptions", { status: "pending" }),
      visit.canEdit && firstSteps(visit),
      dashboard(visit, {
        title: "Busiest proxies",
        dimension: "apiproxy",
        heading: "Proxy",
        cell: (name) => link(name, visit.link("/proxies/traffic", { name })),
      }),
    ]);
    const review = link("Review", visit.link("/subscriptions"));
    const waiting = subscriptions.length > 0 &&
      notice([`${plural(subscriptions.length, "subscription")} waiting for approval. `, review], "warn");
    return {
      title: "Overview",
      lead: `Calls to ${visit.environment}. Times are in UTC.`,
      buttons: rangeChoice(visit, "/"),
      content: [waiting, steps, traffic],
    };
  },
};

/** Shown until each has been taken. */
async function firstSteps(visit: ConsoleVisit): Promise<Content> {
  const [proxies, products, apps] = await Promise.all([
    visit.org.get<string[]>("/apis"),
    visit.org.list<Product>("/apiproducts", "apiProduct"),
    visit.org.get<string[]>("/apps"),
  ]);
  const steps = [
    [proxies.length > 0, "Create a proxy", visit.link("/proxies/new"), "From a URL, an OpenAPI document or a WSDL."],
    [products.some(isPublished), "Publish a product", visit.link("/products"), "Give proxies a quota and a price."],
    [apps.length > 0, "Open the portal", visit.portalUrl, "Where developers sign up and get their keys."],
  ] as const;
  if (!visit.hasPortal || proxies.length > 0 && apps.length > 0) return undefined;
  const items = steps.map(([isDone, label, href, hint], index) => {
    const mark = isDone ? [icon("check"), html`<span class="unseen">Done</span>`] : index + 1;
    return html`
      <li><span class="${isDone ? "good" : "info"}">${mark}</span><div>${link(
        label,
        href,
      )}<small>${hint}</small></div></li>
    `;
  });
  return card(html`<ol class="steps">${items}</ol>`, { title: "Get started" });
}
