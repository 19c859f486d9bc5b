import type { Statement } from "@castile/management/internal";
import { statementBadge, statementBody, statementsTable } from "../../shared/billing.ts";
import { notFound } from "../../site/fields.ts";
import { download } from "../../site/page.ts";
import { card, emptyState, link, linkButton, tabs } from "../../ui/components.ts";
import { monthName, monthOf } from "../../ui/format.ts";
import type { Content } from "../../ui/html.ts";
import type { ConsolePage, ConsoleVisit } from "../visit.ts";

interface Month {
  readonly month: string;
  readonly months: readonly string[];
  readonly statements: readonly Statement[];
}

const monthIn = ({ query, now }: ConsoleVisit): string => query.get("month") ?? monthOf(now);

const list: ConsolePage = {
  path: "/statements",
  async show(visit) {
    const month = monthIn(visit);
    if (visit.query.get("format") === "csv") {
      const csv = await (await visit.org.call("GET", "/statements", { query: { month, format: "csv" } })).bytes();
      return download(csv, `statements-${month}.csv`, "text/csv; charset=utf-8");
    }
    const { months, statements } = await visit.org.get<Month>("/statements", { month });
    const choices = [...new Set([monthOf(visit.now), ...months])].map((each) => {
      return { label: monthName(each), href: visit.link("/statements", { month: each }), isCurrent: each === month };
    });
    const linkTo = ({ developerEmail, developerId: developer }: Statement): Content =>
      link(developerEmail, visit.link("/statements/show", { month, developer }));
    const none = emptyState(
      "statement",
      "No statements",
      "A developer gets one for each month in which they use a product with a plan.",
    );
    return {
      title: "Statements",
      lead: "A month ends at midnight UTC. Castile takes no payments.",
      buttons: statements.length > 0 && linkButton("Export CSV", visit.link("/statements", { month, format: "csv" })),
      content: [
        tabs("Months", choices),
        card(statements.length > 0 ? statementsTable(statements, "Developer", linkTo) : none),
      ],
    };
  },
};

const show: ConsolePage = {
  path: "/statements/show",
  async show(visit) {
    const { month, statements } = await visit.org.get<Month>("/statements", { month: monthIn(visit) });
    const statement = statements.find(({ developerId }) => developerId === visit.needed("developer"));
    if (!statement) throw notFound("There is no such statement");
    return {
      title: `Statement for ${monthName(month)}`,
      status: statementBadge(statement),
      lead: statement.developerEmail,
      trail: [["Statements", visit.link("/statements", { month })]],
      content: statementBody(statement),
    };
  },
};

export const statementPages: readonly ConsolePage[] = [list, show];
