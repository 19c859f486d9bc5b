/** The form for a product's rate plan. */
import type { RatePlan } from "@castile/management/internal";
import { badInput, type Fields } from "../../site/fields.ts";
import type { Done } from "../../site/page.ts";
import { card, disclosure, group, muted, narrow } from "../../ui/components.ts";
import { monthName, monthOf } from "../../ui/format.ts";
import { actionButton, type Controls, form } from "../../ui/forms.ts";
import type { Content } from "../../ui/html.ts";
import { at } from "../api.ts";
import type { ConsolePage, ConsoleVisit } from "../visit.ts";

/** As the API gives it. */
export interface PlanState {
  readonly month: string;
  readonly plan: RatePlan | null;
  readonly changes: readonly { readonly from: string; readonly plan: RatePlan | null }[];
}

const SPARE_BANDS = 3;

const pathOf = (visit: ConsoleVisit): string => at`/apiproducts/${visit.needed("name")}/rateplan`;

export const planPage: ConsolePage = {
  path: "/products/plan",
  async show(visit) {
    const name = visit.needed("name");
    const [state, version] = await visit.org.edit<PlanState>(pathOf(visit));
    const latest = state.changes.at(-1)?.plan ?? state.plan ?? undefined;
    const fields = form(visit, { intent: "save", submit: visit.canEdit && "Save plan", version }, (controls) => [
      planFields(controls, latest),
      startField(controls, state),
    ]);
    const confirm = ["End this plan?", "Calls will be free from next month on."] as const;
    return {
      title: "Rate plan",
      lead: "What a developer pays each month. Only calls that succeed are counted.",
      trail: [["Products", visit.link("/products")], [name, visit.link("/products/edit", { name })]],
      buttons: visit.canEdit && latest && actionButton("End plan", "end", { style: "danger", confirm }),
      content: narrow(card(fields)),
    };
  },
  actions: {
    async save(visit, fields) {
      const options = {
        query: { from: fields.text("from") },
        body: planFrom(fields),
        version: fields.optional("version"),
      };
      await visit.org.send("PUT", pathOf(visit), options);
      return backToProduct(visit, `The plan applies from ${monthName(fields.text("from"))}.`);
    },
    async end(visit) {
      await visit.org.send("DELETE", pathOf(visit));
      return backToProduct(visit, "The plan ends with this month.");
    },
  },
};

function backToProduct(visit: ConsoleVisit, notice: string): Done {
  return { notice, next: visit.link("/products/edit", { name: visit.needed("name") }) };
}

function planFields(controls: Controls, plan: RatePlan | undefined): Content {
  const bands = Array.from({ length: (plan?.bands.length ?? 0) + SPARE_BANDS }, (_, index) =>
    group(
      "row",
      controls.input(`upTo${index}`, `Band ${index + 1}: up to call`, {
        type: "number",
        value: plan?.bands[index]?.upTo,
      }),
      controls.input(`price${index}`, `Band ${index + 1}: price`, { value: plan?.bands[index]?.pricePerCall }),
    ));
  const advice = "In place of one price. Bands count the calls after the free ones. Leave the last band's end empty.";
  return [
    group(
      "row",
      controls.input("displayName", "Plan's name", { value: plan?.displayName, placeholder: "Standard" }),
      controls.input("currency", "Currency", { value: plan?.currency ?? "USD", isRequired: true }),
    ),
    group(
      "row",
      controls.input("fixedFee", "Monthly fee", { value: plan?.fixedFee, placeholder: "0" }),
      controls.input("freeCalls", "Free calls a month", { type: "number", value: plan?.freeCalls, placeholder: "0" }),
      controls.input("pricePerCall", "Price of a call", { value: plan?.pricePerCall, placeholder: "0" }),
    ),
    disclosure(
      "Volume bands",
      group("stack", muted(advice), bands),
      Boolean(plan?.bands.length || controls.value("price0")),
    ),
  ];
}

function startField(controls: Controls, { month, plan }: PlanState): Content {
  const next = monthOf(Date.parse(`${month}-28`) + 4 * 86_400_000);
  const hint = plan ? "Choosing this month prices its earlier calls anew." : "Calls made so far stay free.";
  const choices = [month, next].map((value) => ({ value, label: monthName(value) }));
  return controls.select("from", "Applies from", choices, { value: plan ? next : month, hint });
}

function planFrom(fields: Fields): object {
  const bands = [];
  for (let index = 0; fields.has(`price${index}`); index++) {
    const [upTo, pricePerCall] = [fields.optional(`upTo${index}`), fields.optional(`price${index}`)];
    if (upTo !== undefined && pricePerCall === undefined) throw badInput(`Band ${index + 1} has no price`);
    if (pricePerCall !== undefined) bands.push({ upTo, pricePerCall });
  }
  const named = ["displayName", "currency", "fixedFee", "freeCalls", "pricePerCall"].map((
    name,
  ) => [name, fields.optional(name)]);
  return { ...Object.fromEntries(named), bands };
}
