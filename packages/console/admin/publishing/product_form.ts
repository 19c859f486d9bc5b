/** A product's fields, in a form and out of one. */
import type { Product } from "@castile/catalog";
import { isPublished } from "@castile/management/internal";
import { badInput, type Fields } from "../../site/fields.ts";
import { disclosure, group, muted } from "../../ui/components.ts";
import type { Controls } from "../../ui/forms.ts";
import { type Content, html } from "../../ui/html.ts";
import type { ConsoleVisit } from "../visit.ts";

const ACCESS = "access";
const UNITS = ["minute", "hour", "day", "week", "month"];

const goesByOperations = (product: Product | undefined): boolean =>
  Boolean(product?.operationGroup?.operationConfigs.length);

/** `proxies` are those that exist. A product may name others, and saving it must not drop them. */
export function productFields(
  visit: ConsoleVisit,
  controls: Controls,
  proxies: readonly string[],
  product?: Product,
): Content {
  const withOwn = (all: readonly string[], own: readonly string[] = []): string[] => [...new Set([...all, ...own])];
  const choices = withOwn(proxies, product?.proxies);
  const { quotaTimeUnit = "day" } = product ?? {};
  return [
    group(
      "row",
      !product && controls.input("name", "Name", { isRequired: true, placeholder: "orders-gold" }),
      controls.input("displayName", "Display name", { value: product?.displayName }),
    ),
    controls.textarea("description", "Description", { value: product?.description }),
    goesByOperations(product)
      ? muted("This product lists its operations, which only the management API can change.")
      : [
        choices.length > 0 && controls.checkboxes("proxies", "Proxies", choices, product?.proxies ?? []),
        controls.checkbox("everyProxy", "Every proxy, also those made later", {
          isChecked: product?.proxies.length === 0,
        }),
      ],
    html`
      <fieldset>
        <legend>Options</legend>
        ${controls.checkbox("isPublished", "Publish in the developer portal", {
          isChecked: !product || isPublished(product),
        })}
        ${controls.checkbox("needsApproval", "Approve each subscription by hand", {
          isChecked: product?.approvalType === "manual",
        })}
        ${controls.checkbox("hasQuota", "Set a quota", {
          isChecked: product?.quota !== undefined,
          hint: "A proxy enforces it only if it has a Quota policy.",
        })}
        <div class="row for-quota">
          ${controls.input("quota", "Calls", { type: "number", value: product?.quota ?? 1000 })}
          ${controls.input("quotaInterval", "Every", { type: "number", value: product?.quotaInterval ?? 1 })}
          ${controls.select("quotaTimeUnit", "Unit", withOwn(UNITS, [quotaTimeUnit]), { value: quotaTimeUnit })}
        </div>
      </fieldset>
    `,
    disclosure(
      "Environments, paths and scopes",
      group(
        "stack",
        controls.checkboxes(
          "environments",
          "Environments (none means all)",
          withOwn(visit.environments, product?.environments),
          product?.environments ?? [],
        ),
        controls.textarea("apiResources", "Paths", {
          value: product?.apiResources.join("\n"),
          hint: "One on each line, such as /orders/**. None means all.",
        }),
        controls.textarea("scopes", "OAuth scopes", { value: product?.scopes.join("\n"), hint: "One on each line." }),
      ),
    ),
  ];
}

/** What the form does not show stays as it was. */
export function productFrom(fields: Fields, old?: Product): object {
  const proxies = goesByOperations(old) ? old?.proxies : proxiesIn(fields);
  const hasQuota = fields.has("hasQuota");
  const wasPublished = old !== undefined && isPublished(old);
  const access = { name: ACCESS, value: fields.has("isPublished") ? "public" : "private" };
  const others = old?.attributes.filter(({ name }) => name !== ACCESS) ?? [];
  return {
    ...old,
    name: old?.name ?? fields.required("name", "The name"),
    displayName: fields.optional("displayName"),
    description: fields.text("description"),
    proxies,
    environments: fields.all("environments"),
    apiResources: fields.lines("apiResources"),
    scopes: fields.lines("scopes"),
    approvalType: fields.has("needsApproval") ? "manual" : "auto",
    quota: hasQuota ? fields.wholeNumber("quota", "The quota") : undefined,
    quotaInterval: hasQuota ? fields.wholeNumber("quotaInterval", "The quota's interval") : undefined,
    quotaTimeUnit: hasQuota ? fields.text("quotaTimeUnit") : undefined,
    attributes: old && wasPublished === fields.has("isPublished") ? old.attributes : [...others, access],
  };
}

/** An empty list opens every proxy, which must not come of a box that was overlooked. */
function proxiesIn(fields: Fields): string[] {
  const chosen = fields.all("proxies");
  if (fields.has("everyProxy") === (chosen.length === 0)) return chosen;
  throw badInput('Choose either some proxies or "Every proxy"');
}
