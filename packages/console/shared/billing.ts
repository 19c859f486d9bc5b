/** Quotas, rate plans and statements, which the owner and the developer see alike. */
import type { Product } from "@castile/catalog";
import type { RatePlan, Statement } from "@castile/management/internal";
import { badge, card, facts, figures, withRemark } from "../ui/components.ts";
import { count, money, plural } from "../ui/format.ts";
import type { Content, Html } from "../ui/html.ts";
import { table } from "../ui/table.ts";

const isZero = (amount: string): boolean => !/[1-9]/.test(amount);

export function quotaText(product: Pick<Product, "quota" | "quotaInterval" | "quotaTimeUnit">): string | undefined {
  const { quota, quotaInterval = "1", quotaTimeUnit } = product;
  if (quota === undefined) return undefined;
  const calls = plural(Number(quota), "call");
  if (quotaTimeUnit === undefined) return calls;
  return `${calls} per ${quotaInterval === "1" ? quotaTimeUnit : plural(Number(quotaInterval), quotaTimeUnit)}`;
}

/** A plan in a few words. */
export function planText(plan: RatePlan | null | undefined): string {
  if (!plan) return "Free";
  const fee = !isZero(plan.fixedFee) && `${money(plan.fixedFee, plan.currency)} a month`;
  const price = !isZero(plan.pricePerCall) && `${money(plan.pricePerCall, plan.currency)} a call`;
  return [fee, plan.bands.length > 0 ? "calls by volume" : price].filter(Boolean).join(" + ") || "Free";
}

export function planFacts(plan: RatePlan): Html {
  const { currency, bands } = plan;
  const banded = bands.map(({ upTo, pricePerCall }, index) => {
    const first = (bands[index - 1]?.upTo ?? 0) + 1;
    const calls = upTo === undefined ? `From call ${count(first)}` : `Calls ${count(first)} to ${count(upTo)}`;
    return [calls, `${money(pricePerCall, currency)} each`] as const;
  });
  return facts([
    ["Plan", plan.displayName],
    ["Monthly fee", isZero(plan.fixedFee) ? "None" : money(plan.fixedFee, currency)],
    ["Free calls", plan.freeCalls > 0 && `${count(plan.freeCalls)} a month`],
    ...bands.length > 0 ? banded : [["Each call", money(plan.pricePerCall, currency)] as const],
  ]);
}

export function totalText({ totals }: Statement): string {
  return totals.map(({ amount, currency }) => money(amount, currency)).join(" + ") || "Nothing";
}

export function callsOf({ lines }: Statement): number {
  return lines.reduce((sum, { calls }) => sum + calls, 0);
}

export function statementBadge({ status }: Statement): Html {
  return status === "open" ? badge("Open", "info") : badge("Closed");
}

export function statementBody(statement: Statement): Content {
  const lines = statement.lines.map(({ product, plan, calls, charges, total }) =>
    card(
      table(`Charges for ${product}`, charges, [
        { title: "Charge", cell: ({ description }) => description, total: "Total" },
        { title: "Quantity", kind: "number", cell: ({ quantity }) => count(quantity) },
        { title: "Unit price", kind: "number", cell: ({ unitPrice }) => money(unitPrice, plan.currency) },
        {
          title: "Amount",
          kind: "number",
          cell: ({ amount }) => money(amount, plan.currency),
          total: money(total, plan.currency),
        },
      ]),
      { title: product, note: [plan.displayName && `${plan.displayName} · `, plural(calls, "billed call")] },
    )
  );
  const due = statement.status === "open" ? "Total so far" : "Total";
  return [figures([[due, totalText(statement)], ["Billed calls", count(callsOf(statement))]]), lines];
}

/** `first` is the column that tells the statements apart. */
export function statementsTable(
  statements: readonly Statement[],
  title: string,
  first: (row: Statement) => Content,
): Html {
  return table("Statements", statements, [
    { title, cell: (row) => withRemark(first(row), row.lines.map(({ product }) => product).join(", ")) },
    { title: "Status", cell: statementBadge },
    { title: "Billed calls", kind: "number", cell: (row) => count(callsOf(row)) },
    { title: "Total", kind: "number", cell: totalText },
  ]);
}
