import type { Developer, DeveloperApp, Product } from "@castile/catalog";
import type { Statement } from "@castile/management/internal";
import { statementsTable } from "../../shared/billing.ts";
import {
  card,
  emptyState,
  group,
  link,
  linkButton,
  muted,
  narrow,
  statusBadge,
  withRemark,
} from "../../ui/components.ts";
import { monthName, time } from "../../ui/format.ts";
import { actionButton, form } from "../../ui/forms.ts";
import type { Content } from "../../ui/html.ts";
import { table } from "../../ui/table.ts";
import { at } from "../api.ts";
import { listing } from "../listing.ts";
import type { ConsolePage, ConsoleVisit } from "../visit.ts";
import { appColumns } from "./apps.ts";

const fullName = ({ firstName, lastName }: Developer): string => `${firstName} ${lastName}`.trim();
const pathOf = (visit: ConsoleVisit): string => at`/developers/${visit.needed("email")}`;

const list: ConsolePage = {
  path: "/developers",
  async show(visit) {
    const [rows, apps] = await Promise.all([
      visit.org.list<Developer>("/developers", "developer"),
      visit.org.list<DeveloperApp>("/apps", "app"),
    ]);
    const appsById = Map.groupBy(apps, ({ developerId }) => developerId);
    const add = visit.canEdit && linkButton("Add developer", visit.link("/developers/new"), "primary");
    const content = listing(visit, {
      label: "Developers",
      rows,
      textOf: (row) => `${row.email} ${fullName(row)}`,
      whenEmpty: emptyState("person", "No developers yet", "They sign up in the portal, or you add them here.", add),
      columns: [
        {
          title: "Developer",
          cell: (row) =>
            withRemark(link(row.email, visit.link("/developers/show", { email: row.email })), fullName(row)),
        },
        { title: "Status", cell: ({ status }) => statusBadge(status) },
        { title: "Apps", kind: "number", cell: ({ developerId }) => appsById.get(developerId)?.length ?? 0 },
        { title: "Joined", cell: ({ createdAt }) => time(createdAt, "day") },
      ],
    });
    return { title: "Developers", buttons: rows.length > 0 && add, content };
  },
};

const add: ConsolePage = {
  path: "/developers/new",
  show: (visit) => ({
    title: "Add a developer",
    trail: [["Developers", visit.link("/developers")]],
    content: narrow(card(form(visit, { intent: "add", submit: "Add developer" }, (controls) => [
      controls.input("email", "Email", { type: "email", isRequired: true }),
      group("row", controls.input("firstName", "First name"), controls.input("lastName", "Last name")),
    ]))),
  }),
  actions: {
    async add(visit, fields) {
      const body = Object.fromEntries(["email", "firstName", "lastName"].map((name) => [name, fields.text(name)]));
      const { email } = await visit.org.send<Developer>("POST", "/developers", { body });
      return { notice: `Added ${email}.`, next: visit.link("/developers/show", { email }) };
    },
  },
};

const show: ConsolePage = {
  path: "/developers/show",
  async show(visit) {
    const [developer, apps, products, { statements }] = await Promise.all([
      visit.org.get<Developer>(pathOf(visit)),
      visit.org.list<DeveloperApp>(`${pathOf(visit)}/apps`, "app"),
      visit.org.list<Product>("/apiproducts", "apiProduct"),
      visit.org.get<{ statements: Statement[] }>(`${pathOf(visit)}/statements`),
    ]);
    const linkTo = ({ month, developerId }: Statement): Content =>
      link(monthName(month), visit.link("/statements/show", { month, developer: developerId }));
    const main = group(
      "stack",
      card(apps.length > 0 ? table("Apps", apps, appColumns(visit)) : muted("No apps yet."), { title: "Apps" }),
      statements.length > 0 && card(statementsTable(statements, "Month", linkTo), { title: "Statements" }),
    );
    return {
      title: developer.email,
      status: statusBadge(developer.status),
      lead: [fullName(developer) && `${fullName(developer)} · `, "Joined ", time(developer.createdAt, "day")],
      trail: [["Developers", visit.link("/developers")]],
      buttons: visit.canEdit && buttonsFor(developer),
      content: visit.canEdit
        ? group("aside", main, group("stack", newAppCard(visit, products), passwordCard(visit)))
        : main,
    };
  },
  actions: {
    async setStatus(visit, fields) {
      await visit.org.send("POST", pathOf(visit), { query: { action: fields.text("status") } });
      return { notice: `The developer is now ${fields.text("status")}.` };
    },
    async delete(visit) {
      await visit.org.send("DELETE", pathOf(visit));
      return { notice: `Deleted ${visit.needed("email")}.`, next: visit.link("/developers") };
    },
    async createApp(visit, fields) {
      const body = { name: fields.required("name", "The app's name"), apiProducts: fields.all("products") };
      const { appId, name } = await visit.org.send<DeveloperApp>("POST", `${pathOf(visit)}/apps`, { body });
      return { notice: `Created ${name}, with a key.`, next: visit.link("/apps/show", { id: appId }) };
    },
    async setPassword(visit, fields) {
      await visit.org.send("PUT", `${pathOf(visit)}/password`, { body: { password: fields.exact("password") } });
      return { notice: "The password is set, and the developer is signed out everywhere." };
    },
  },
};

function buttonsFor({ email, status }: Developer): Content {
  const deactivating = [`Deactivate ${email}?`, "All of their keys will be refused, and they cannot sign in."] as const;
  return [
    status === "active"
      ? actionButton("Deactivate", "setStatus", { about: { status: "inactive" }, confirm: deactivating })
      : actionButton("Activate", "setStatus", { about: { status: "active" }, style: "primary" }),
    actionButton("Delete developer", "delete", {
      style: "danger",
      confirm: [`Delete ${email}?`, "Their apps and keys go with them. Their statements stay."],
    }),
  ];
}

function newAppCard(visit: ConsoleVisit, products: readonly Product[]): Content {
  const choices = products.map(({ name, displayName }) => ({ value: name, label: displayName }));
  const fields = form(visit, { intent: "createApp", submit: "Create app", style: "plain" }, (controls) => [
    controls.input("name", "Name", { isRequired: true }),
    choices.length > 0 && controls.checkboxes("products", "Products", choices, []),
  ]);
  return card(fields, { title: "New app" });
}

function passwordCard(visit: ConsoleVisit): Content {
  const fields = form(
    visit,
    { intent: "setPassword", submit: "Set password", style: "plain" },
    (controls) =>
      controls.input("password", "New password", { type: "password", autocomplete: "new-password", isRequired: true }),
  );
  return visit.hasPortal && card(fields, { title: "Portal password", note: "For one who has none, or has lost it" });
}

export const developerPages: readonly ConsolePage[] = [list, add, show];
