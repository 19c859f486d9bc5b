import type { Product } from "@castile/catalog";
import { isPublished } from "@castile/management/internal";
import { planFacts, planText, quotaText } from "../../shared/billing.ts";
import { badge, card, emptyState, group, link, linkButton, muted, narrow, withRemark } from "../../ui/components.ts";
import { monthName } from "../../ui/format.ts";
import { actionButton, form } from "../../ui/forms.ts";
import type { Content } from "../../ui/html.ts";
import { at } from "../api.ts";
import { listing } from "../listing.ts";
import type { ConsolePage, ConsoleVisit } from "../visit.ts";
import type { PlanState } from "./plan.ts";
import { productFields, productFrom } from "./product_form.ts";

const publication = (product: Product): Content => isPublished(product) ? badge("Published", "good") : badge("Private");
const pathOf = (visit: ConsoleVisit): string => at`/apiproducts/${visit.needed("name")}`;

const list: ConsolePage = {
  path: "/products",
  async show(visit) {
    const products = await visit.org.list<Product>("/apiproducts", "apiProduct");
    const rows = await Array.fromAsync(products, async (product) => {
      return { ...product, plan: (await visit.org.get<PlanState>(at`/apiproducts/${product.name}/rateplan`)).plan };
    });
    const create = visit.canEdit && linkButton("Create product", visit.link("/products/new"), "primary");
    const purpose = "A product is what developers subscribe to: some proxies, with a quota and a price.";
    const content = listing(visit, {
      label: "Products",
      rows,
      textOf: ({ name, displayName }) => `${name} ${displayName}`,
      whenEmpty: emptyState("product", "No products yet", purpose, create),
      columns: [
        {
          title: "Name",
          cell: ({ name, displayName }) =>
            withRemark(link(displayName, visit.link("/products/edit", { name })), name !== displayName && name),
        },
        { title: "Portal", cell: publication },
        {
          title: "Proxies",
          cell: ({ proxies, operationGroup }) => proxies.join(", ") || muted(operationGroup ? "By operation" : "All"),
        },
        { title: "Quota", cell: (row) => quotaText(row) ?? muted("None") },
        { title: "Price", cell: ({ plan }) => planText(plan) },
      ],
    });
    return { title: "Products", buttons: rows.length > 0 && create, content };
  },
};

const create: ConsolePage = {
  path: "/products/new",
  async show(visit) {
    const proxies = await visit.org.get<string[]>("/apis");
    const fields = form(
      visit,
      { intent: "create", submit: "Create product" },
      (controls) => productFields(visit, controls, proxies),
    );
    return { title: "Create a product", trail: [["Products", visit.link("/products")]], content: narrow(card(fields)) };
  },
  actions: {
    async create(visit, fields) {
      const { name } = await visit.org.send<Product>("POST", "/apiproducts", { body: productFrom(fields) });
      return {
        notice: `Created ${name}. It is free until you give it a plan.`,
        next: visit.link("/products/edit", { name }),
      };
    },
  },
};

const edit: ConsolePage = {
  path: "/products/edit",
  async show(visit) {
    const [[product, version], proxies, plans] = await Promise.all([
      visit.org.edit<Product>(pathOf(visit)),
      visit.org.get<string[]>("/apis"),
      visit.org.get<PlanState>(`${pathOf(visit)}/rateplan`),
    ]);
    const options = { intent: "save", submit: visit.canEdit && "Save", version };
    const fields = form(visit, options, (controls) => productFields(visit, controls, proxies, product));
    const confirm = [`Delete ${product.name}?`, "It is refused while an app is subscribed to it."] as const;
    return {
      title: product.displayName,
      status: publication(product),
      trail: [["Products", visit.link("/products")]],
      buttons: visit.canEdit && actionButton("Delete product", "delete", { style: "danger", confirm }),
      content: group("aside", card(fields), planCard(visit, product, plans)),
    };
  },
  actions: {
    async save(visit, fields) {
      const body = productFrom(fields, await visit.org.get<Product>(pathOf(visit)));
      await visit.org.send("PUT", pathOf(visit), { body, version: fields.optional("version") });
      return { notice: "Saved." };
    },
    async delete(visit) {
      await visit.org.send("DELETE", pathOf(visit));
      return { notice: `Deleted ${visit.needed("name")}.`, next: visit.link("/products") };
    },
  },
};

function planCard(visit: ConsoleVisit, { name }: Product, { month, plan, changes }: PlanState): Content {
  const coming = changes.find(({ from }) => from > month);
  const body = [
    plan ? planFacts(plan) : muted("Calls are free."),
    coming && muted(`From ${monthName(coming.from)}: ${planText(coming.plan)}`),
  ];
  const change = link(plan || coming ? "Change plan" : "Add a plan", visit.link("/products/plan", { name }));
  return card(body, { title: "Rate plan", buttons: visit.canEdit && change });
}

export const productPages: readonly ConsolePage[] = [list, create, edit];
