/** One operation's docs, with a form that calls it. */
import type { DeveloperApp } from "@castile/catalog";
import type { Offer, OfferedApi, OperationDocs } from "@castile/management/internal";
import { productsOf } from "../shared/keys.ts";
import { type Fields, notFound } from "../site/fields.ts";
import type { View } from "../site/page.ts";
import {
  card,
  code,
  codeBlock,
  disclosure,
  emptyState,
  facts,
  group,
  httpBadge,
  link,
  muted,
} from "../ui/components.ts";
import { duration } from "../ui/format.ts";
import { Controls, form } from "../ui/forms.ts";
import { type Content, html } from "../ui/html.ts";
import { METHODS, type Outcome, parameterField, tryCall } from "./trial.ts";
import type { PortalPage, PortalVisit } from "./visit.ts";

interface Subject {
  readonly offer: Offer;
  readonly api: OfferedApi;
  /** Absent for an API that describes none. */
  readonly operation: OperationDocs | undefined;
}

export const operationPage: PortalPage = {
  path: "/products/operation",
  isPublic: true,
  show: async (visit) => await viewOf(visit, await subjectOf(visit)),
  actions: {
    async send(visit, fields) {
      const apps = await visit.account.apps();
      const subject = await subjectOf(visit);
      const outcome = await tryCall(visit, subject.api, subject.operation, fields);
      return await viewOf(visit, subject, { apps, fields, outcome });
    },
  },
};

async function subjectOf(visit: PortalVisit): Promise<Subject> {
  const offer = await visit.storefront.offer(visit.needed("name"));
  const api = (await visit.storefront.apisOf(offer)).find(({ name }) => name === visit.needed("api"));
  const operation = api?.operations.find((_, index) => String(index) === visit.query.get("operation"));
  if (!api || (!operation && api.operations.length > 0)) throw notFound("This product has no such operation");
  return { offer, api, operation };
}

async function viewOf(
  visit: PortalVisit,
  subject: Subject,
  sent?: { apps: DeveloperApp[]; fields: Fields; outcome: Outcome },
): Promise<View> {
  const { offer: { product }, api, operation } = subject;
  const apps = visit.surroundings.tryWith && (sent?.apps ?? await visit.signedIn?.apps());
  const request = apps
    ? form(
      visit,
      { intent: "send", submit: "Send" },
      (controls) => fieldsOf(subject, apps, sent ? new Controls(sent.fields) : controls),
    )
    : docsOf(operation);
  const advice = apps
    ? "It is a real call, which counts toward your quota and your bill."
    : [link("Sign in", visit.link("/login")), " to try a call."];
  const response = sent
    ? outcomeCard(sent.outcome)
    : visit.surroundings.tryWith && card(emptyState("proxy", "No call yet", advice), { title: "Response" });
  const line = code(`${operation?.method ?? ""} ${visit.addressOf(api)}${operation?.path ?? ""}`.trim());
  return {
    title: operation?.name ?? api.name,
    lead: operation?.description,
    trail: [["Products", visit.link("/")], [product.displayName, visit.link("/products/show", { name: product.name })]],
    content: group("halves", card(request, { title: "Request", note: line }), response),
  };
}

function docsOf(operation: OperationDocs | undefined): Content {
  if (!operation) return muted("This API does not describe its operations.");
  const parameters = operation.parameters.map(({ name, in: place, required, description }) => {
    return [code(name), `In the ${place}${required ? "" : ", optional"}. ${description}`] as const;
  });
  const headers = Object.entries(operation.headers).map(([name, value]) => [code(name), code(value)] as const);
  const listed = [...parameters, ...headers];
  return [
    listed.length > 0 && facts(listed),
    operation.body ? codeBlock(operation.body) : listed.length === 0 && muted("It takes no input."),
  ];
}

function fieldsOf({ offer, operation }: Subject, apps: readonly DeveloperApp[], controls: Controls): Content {
  const subscribed = apps.find((app) => productsOf(app).includes(offer.product.name));
  const choices = [...apps.map(({ name }) => ({ value: name })), { value: "", label: "No key" }];
  const rows = Math.min(18, Math.max(4, (operation?.body?.split("\n").length ?? 0) + 1));
  const headers = controls.textarea("headers", "Headers", { isCode: true, hint: "One on each line, as Name: value." });
  return [
    controls.select("app", "With the key of", choices, { value: subscribed?.name ?? "" }),
    !operation &&
    group("row", controls.select("method", "Method", METHODS), controls.input("path", "Path", { placeholder: "/" })),
    operation?.parameters.map(({ name, required, description, example }, index) =>
      controls.input(parameterField(index), name, {
        value: required ? example : "",
        isRequired: required,
        hint: description,
      })
    ),
    (!operation || operation.body !== undefined) &&
    controls.textarea("body", "Body", { value: operation?.body, rows, isCode: true }),
    disclosure("More headers", headers, controls.value("headers") !== ""),
  ];
}

function outcomeCard({ status, ms, headers, body, isCut }: Outcome): Content {
  const head = headers.map(([name, value]) => `${name}: ${value}`).join("\n");
  const content = html`
    <div class="body" role="status" tabindex="-1" autofocus>
      ${body === "" ? muted("It has no body.") : codeBlock(body)} ${isCut && muted("Only its start is shown.")}
      ${disclosure("Headers", codeBlock(head))}
    </div>
  `;
  return card(content, { title: ["Response ", httpBadge(status)], note: duration(ms) });
}
