/** A developer's own calls and statements. */
import type { Report, Statement } from "@castile/management/internal";
import { statementBadge, statementBody, statementsTable } from "../shared/billing.ts";
import { CALLS, callsChart, ERRORS, rangeChoice, rangeOf, spanOf, valueIn } from "../shared/traffic.ts";
import { notFound } from "../site/fields.ts";
import { card, emptyState, figures, link } from "../ui/components.ts";
import { count, duration, monthName, percent } from "../ui/format.ts";
import type { Content } from "../ui/html.ts";
import { table } from "../ui/table.ts";
import type { PortalPage } from "./visit.ts";

const MEDIAN = "p50(total_response_time)";

export const usagePage: PortalPage = {
  path: "/usage",
  async show(visit) {
    const range = rangeOf(visit);
    const query = { ...spanOf(range, visit.now), metrics: [CALLS, ERRORS, MEDIAN] };
    const [totals, overTime, byApp] = await Promise.all([
      visit.account.usage(query),
      visit.account.usage({ ...query, timeUnit: range.timeUnit }),
      visit.account.usage({ ...query, dimensions: ["developer_app", "api_product"] }),
    ]);
    const [calls = 0, errors = 0, median] = query.metrics.map((metric) => valueIn(totals, totals.rows[0], metric));
    const content = calls === 0
      ? card(emptyState("overview", "No calls in this time", "Calls with your apps' keys appear here."))
      : [
        figures([["Calls", count(calls)], ["Error rate", percent(errors, calls)], [
          "Median latency",
          duration(median),
        ]]),
        callsChart(overTime),
        card(appsTable(byApp), { title: "By app" }),
      ];
    return { title: "Usage", lead: "Times are in UTC.", buttons: rangeChoice(visit, "/usage"), content };
  },
};

function appsTable(report: Report): Content {
  return table("Calls by app", report.rows, [
    { title: "App", cell: ({ keys }) => keys[0] },
    { title: "Product", cell: ({ keys }) => keys[1] },
    { title: "Calls", kind: "number", cell: (row) => count(valueIn(report, row, CALLS) ?? 0) },
    { title: "Errors", kind: "number", cell: (row) => count(valueIn(report, row, ERRORS) ?? 0) },
  ]);
}

const list: PortalPage = {
  path: "/statements",
  async show(visit) {
    const statements = await visit.account.statements();
    const linkTo = ({ month }: Statement): Content => link(monthName(month), visit.link("/statements/show", { month }));
    const none = emptyState(
      "statement",
      "No statements",
      "You get one for each month in which you use a product with a price.",
    );
    return {
      title: "Statements",
      content: card(statements.length > 0 ? statementsTable(statements, "Month", linkTo) : none),
    };
  },
};

const show: PortalPage = {
  path: "/statements/show",
  async show(visit) {
    const statement = (await visit.account.statements()).find(({ month }) => month === visit.needed("month"));
    if (!statement) throw notFound("You have no statement for that month");
    return {
      title: `Statement for ${monthName(statement.month)}`,
      status: statementBadge(statement),
      lead: statement.developerEmail,
      trail: [["Statements", visit.link("/statements")]],
      content: statementBody(statement),
    };
  },
};

export const statementPages: readonly PortalPage[] = [list, show];
