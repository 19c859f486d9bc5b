/** Totals and charts of an environment's calls, or of one proxy's. */
import type { Report } from "@castile/management/internal";
import { CALLS, callsChart, ERRORS, rangeOf, spanOf, timesOf, valueIn, valuesOf } from "../../shared/traffic.ts";
import { chartCard, meter } from "../../ui/chart.ts";
import { card, emptyState, figures, group } from "../../ui/components.ts";
import { compact, count, duration, percent } from "../../ui/format.ts";
import type { Content, Html } from "../../ui/html.ts";
import { table } from "../../ui/table.ts";
import type { ConsoleVisit } from "../visit.ts";

export interface Breakdown {
  readonly title: string;
  readonly dimension: string;
  readonly heading: string;
  readonly cell: (key: string) => Content;
  readonly filter?: string;
}

const [P50, P95, P99] = [50, 95, 99].map((rank) => `p${rank}(total_response_time)`);
const BACKEND_ERRORS = "sum(target_error)";
const METRICS = [CALLS, ERRORS, BACKEND_ERRORS, P50, P95, P99];
const BUSIEST = 10;

export async function dashboard(visit: ConsoleVisit, breakdown: Breakdown): Promise<Content> {
  const range = rangeOf(visit);
  const common = { ...spanOf(range, visit.now), select: METRICS.join(","), filter: breakdown.filter };
  const [totals, overTime, parts] = await Promise.all([
    visit.env.get<Report>("/report", common),
    visit.env.get<Report>("/report", { ...common, timeUnit: range.timeUnit }),
    visit.env.get<Report>("/report", { ...common, dimensions: breakdown.dimension, limit: BUSIEST }),
  ]);
  const total = (metric: string): number | undefined => valueIn(totals, totals.rows[0], metric);
  const calls = total(CALLS) ?? 0;
  if (calls === 0) {
    const advice = "Traffic, errors and latency appear here as soon as a deployed proxy is called.";
    return card(emptyState("overview", `No calls in the last ${range.label.replace(/^1 /, "")}`, advice));
  }
  return [
    figures([
      ["Calls", count(calls)],
      ["Error rate", percent(total(ERRORS) ?? 0, calls)],
      ["Median latency", duration(total(P50))],
      ["99th percentile", duration(total(P99))],
    ]),
    callsChart(overTime),
    group("halves", errorsChart(overTime), latencyChart(overTime)),
    breakdownCard(parts, breakdown, calls),
  ];
}

function errorsChart(report: Report): Html {
  const ofBackend = valuesOf(report, BACKEND_ERRORS);
  const ofGateway = valuesOf(report, ERRORS).map((all = 0, index) => all - (ofBackend[index] ?? 0));
  return chartCard({
    title: "Errors",
    kind: "bars",
    times: timesOf(report),
    series: [{ name: "Gateway", ink: "amber", values: ofGateway }, { name: "Backend", ink: "red", values: ofBackend }],
    format: compact,
  });
}

function latencyChart(report: Report): Html {
  return chartCard({
    title: "Latency",
    kind: "lines",
    times: timesOf(report),
    series: [
      { name: "p50", ink: "blue", values: valuesOf(report, P50) },
      { name: "p95", ink: "teal", values: valuesOf(report, P95) },
      { name: "p99", ink: "amber", values: valuesOf(report, P99) },
    ],
    format: duration,
  });
}

function breakdownCard(report: Report, { title, heading, cell }: Breakdown, allCalls: number): Html {
  const callsIn = (row: Report["rows"][number]): number => valueIn(report, row, CALLS) ?? 0;
  const rows = table(title, report.rows, [
    { title: heading, cell: ({ keys }) => cell(keys[0]) },
    { title: "Share", cell: (row) => meter(0, callsIn(row) / allCalls) },
    { title: "Calls", kind: "number", cell: (row) => count(callsIn(row)) },
    { title: "Errors", kind: "number", cell: (row) => percent(valueIn(report, row, ERRORS) ?? 0, callsIn(row)) },
    { title: "p95", kind: "number", cell: (row) => duration(valueIn(report, row, P95)) },
  ]);
  return card(rows, { title });
}
