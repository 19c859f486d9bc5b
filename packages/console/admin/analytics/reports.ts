import { Fault } from "@castile/kernel";
import type { Report } from "@castile/management/internal";
import { RANGES, timesOf, valuesOf } from "../../shared/traffic.ts";
import { download } from "../../site/page.ts";
import { chartCard } from "../../ui/chart.ts";
import { alert, card, emptyState, group, link, linkButton, notice } from "../../ui/components.ts";
import { compact, count, duration, time } from "../../ui/format.ts";
import { actionButton, form, queryForm } from "../../ui/forms.ts";
import { type Content, type Html, html } from "../../ui/html.ts";
import { type Column, table } from "../../ui/table.ts";
import { at } from "../api.ts";
import type { ConsolePage, ConsoleVisit } from "../visit.ts";
import { apiQuery, type Definition, definitionIn, definitionOf, type SavedReport, toSaved } from "./report_query.ts";
import { DIMENSION_FIELDS, DIMENSIONS, METRICS } from "./report_query.ts";

const MOST_ROWS_SHOWN = 500;

export const reports: ConsolePage = {
  path: "/reports",
  async show(visit) {
    const definition = await definitionFor(visit);
    if (visit.query.get("format") === "csv") {
      const query = { ...apiQuery(definition, visit.query, visit.now), format: "csv" };
      const csv = await (await visit.env.call("GET", "/report", { query })).bytes();
      return download(csv, `report-${visit.environment}.csv`, "text/csv; charset=utf-8");
    }
    const [{ variables }, saved, result] = await Promise.all([
      visit.env.get<{ variables: string[] }>("/report/fields"),
      visit.org.list<SavedReport>("/reports", "qualifier"),
      results(visit, definition),
    ]);
    return {
      title: "Reports",
      lead: `Calls to ${visit.environment}, grouped as you choose. Times are in UTC.`,
      content: [card(builder(visit, definition, variables)), result, savedCard(visit, saved)],
    };
  },
  actions: {
    async save(visit, fields) {
      const name = fields.required("name", "The report's name");
      await visit.org.send("POST", "/reports", { body: toSaved(name, await definitionFor(visit)) });
      return { notice: `Saved the report ${name}.`, next: visit.link("/reports", { saved: name }) };
    },
    async delete(visit, fields) {
      await visit.org.send("DELETE", at`/reports/${fields.exact("name")}`);
      return { notice: "Deleted the report.", next: visit.link("/reports") };
    },
  },
};

async function definitionFor({ query, org }: ConsoleVisit): Promise<Definition> {
  const saved = query.get("saved");
  return saved === null ? definitionIn(query) : definitionOf(await org.get<SavedReport>(at`/reports/${saved}`));
}

function builder(visit: ConsoleVisit, definition: Definition, variables: readonly string[]): Html {
  const { query } = visit;
  const named = (labels: ReadonlyMap<string, string>, others: readonly string[]): { value: string; label?: string }[] =>
    [...new Set([...labels.keys(), ...others])].map((value) => ({ value, label: labels.get(value) }));
  const dimensions = [{ value: "", label: "Nothing" }, ...named(DIMENSIONS, [...variables, ...definition.dimensions])];
  const ranges = RANGES.map(({ id, label }) => ({ value: id, label: `Last ${label.replace(/^1 /, "")}` }));
  const units = [{ value: "", label: "One total" }, ...["minute", "hour", "day", "week", "month"].map(each)];
  return queryForm(visit.link("/reports"), "Run report", (controls) => [
    group(
      "row",
      DIMENSION_FIELDS.map((name, index) =>
        controls.select(name, ["Group by", "Then by", "And by"][index], dimensions, {
          value: definition.dimensions[index],
        })
      ),
      controls.select("range", "Time", [...ranges, { value: "custom", label: "Between…" }], {
        value: query.get("range") ?? "24h",
      }),
      controls.select("unit", "Rows", units, { value: definition.timeUnit }),
    ),
    html`
      <div class="row for-custom">
        ${controls.input("from", "From", { type: "datetime-local", value: query.get("from") ?? "" })}
        ${controls.input("to", "To", { type: "datetime-local", value: query.get("to") ?? "" })}
      </div>
    `,
    controls.checkboxes("metric", "Show", named(METRICS, definition.metrics), definition.metrics),
    controls.input("filter", "Filter", {
      value: definition.filter,
      placeholder: "(apiproxy eq 'orders') and (response_status_code ge 400)",
    }),
  ]);
}

function each(unit: string): { value: string; label: string } {
  return { value: unit, label: `Each ${unit}` };
}

/** A report that is refused leaves the form on the page, to be mended. */
async function results(visit: ConsoleVisit, definition: Definition): Promise<Content> {
  let report: Report;
  try {
    report = await visit.env.get<Report>("/report", apiQuery(definition, visit.query, visit.now));
  } catch (error) {
    if (error instanceof Fault && error.status === 400) return alert(error.message);
    throw error;
  }
  if (report.rows.length === 0) return card(emptyState("report", "No calls match", "Try a longer time, or no filter."));
  const csv = new URLSearchParams(visit.query);
  csv.set("format", "csv");
  const isCut = report.isTruncated || report.rows.length > MOST_ROWS_SHOWN;
  const cut = report.isTruncated ? "This report has too many rows to list: narrow it." : "The CSV has all rows.";
  return [
    report.timeUnit && report.dimensions.length === 0 && firstMetricChart(report),
    isCut && notice(`Only the first ${Math.min(MOST_ROWS_SHOWN, report.rows.length)} rows are shown. ${cut}`, "warn"),
    card(table("Results", report.rows.slice(0, MOST_ROWS_SHOWN), columnsOf(report)), {
      title: "Results",
      note: [time(report.from), " to ", time(report.to)],
      buttons: linkButton("Export CSV", `/reports?${csv}`),
    }),
  ];
}

const isLatency = (metric: string): boolean => metric.includes("_time");

function firstMetricChart(report: Report): Html {
  const [metric] = report.metrics;
  const name = METRICS.get(metric) ?? metric;
  return chartCard({
    title: name,
    kind: isLatency(metric) ? "lines" : "bars",
    times: timesOf(report),
    series: [{ name, ink: "blue", values: valuesOf(report, metric) }],
    format: isLatency(metric) ? duration : compact,
  });
}

function columnsOf({ timeUnit, dimensions, metrics }: Report): (Column<Report["rows"][number]> | false)[] {
  const precision = timeUnit === "minute" || timeUnit === "hour" ? "minute" : "day";
  return [
    timeUnit !== undefined && { title: "Time", cell: (row) => time(row.time ?? 0, precision) },
    ...dimensions.map((name, index): Column<Report["rows"][number]> => ({
      title: DIMENSIONS.get(name) ?? name,
      cell: ({ keys }) => keys[index],
    })),
    ...metrics.map((name, index): Column<Report["rows"][number]> => ({
      title: METRICS.get(name) ?? name,
      kind: "number",
      cell: ({ values }) => isLatency(name) ? duration(values[index] ?? undefined) : count(values[index] ?? 0),
    })),
  ];
}

function savedCard(visit: ConsoleVisit, saved: readonly SavedReport[]): Content {
  const list = saved.length > 0 && table("Saved reports", saved, [
    {
      title: "Name",
      cell: ({ name, displayName }) => link(displayName || name, visit.link("/reports", { saved: name })),
    },
    {
      title: "Grouped by",
      cell: ({ dimensions }) => dimensions.map((name) => DIMENSIONS.get(name) ?? name).join(", "),
    },
    visit.canEdit &&
    { title: "Actions", kind: "actions", cell: ({ name }) => actionButton("Delete", "delete", { about: { name } }) },
  ]);
  const save = visit.canEdit &&
    form(
      visit,
      { intent: "save", submit: "Save report", style: "plain" },
      (controls) =>
        controls.input("name", "Name", { isRequired: true, hint: "Keeps the groups, the measures and the filter." }),
    );
  return group(
    "halves",
    list && card(list, { title: "Saved reports" }),
    save && card(save, { title: "Save this report" }),
  );
}
