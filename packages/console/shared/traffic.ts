/** Spans of time, and the charts of a report over one. */
import type { Report } from "@castile/management/internal";
import type { Visit } from "../site/page.ts";
import { chartCard } from "../ui/chart.ts";
import { tabs } from "../ui/components.ts";
import { compact } from "../ui/format.ts";
import type { Html } from "../ui/html.ts";

export const CALLS = "sum(message_count)";
export const ERRORS = "sum(is_error)";

const HOUR_MS = 3_600_000;

export const RANGES = [
  { id: "1h", label: "1 hour", timeUnit: "minute", steps: 60, stepMs: 60_000 },
  { id: "24h", label: "24 hours", timeUnit: "hour", steps: 24, stepMs: HOUR_MS },
  { id: "7d", label: "7 days", timeUnit: "day", steps: 7, stepMs: 24 * HOUR_MS },
  { id: "30d", label: "30 days", timeUnit: "day", steps: 30, stepMs: 24 * HOUR_MS },
] as const;

export type Range = typeof RANGES[number];

export function rangeOf({ query }: Visit): Range {
  return RANGES.find(({ id }) => id === query.get("range")) ?? RANGES[1];
}

/** Whole steps, of which the last is the one under way, so that a chart adds up to the totals beside it. */
export function spanOf({ steps, stepMs }: Range, now: number): { from: number; to: number } {
  const to = (Math.floor(now / stepMs) + 1) * stepMs;
  return { from: to - steps * stepMs, to };
}

export function rangeChoice(visit: Visit, path: string): Html {
  const items = RANGES.map((range) => ({
    label: range.label,
    href: visit.link(path, { ...Object.fromEntries(visit.query), range: range.id }),
    isCurrent: range === rangeOf(visit),
  }));
  return tabs("Time range", items, "choice");
}

export function valueIn(report: Report, row: Report["rows"][number] | undefined, metric: string): number | undefined {
  return row?.values[report.metrics.indexOf(metric)] ?? undefined;
}

export function valuesOf(report: Report, metric: string): (number | undefined)[] {
  return report.rows.map((row) => valueIn(report, row, metric));
}

export function timesOf(report: Report): number[] {
  return report.rows.map(({ time = 0 }) => time);
}

export function callsChart(report: Report): Html {
  const errors = valuesOf(report, ERRORS);
  const successes = valuesOf(report, CALLS).map((calls = 0, index) => calls - (errors[index] ?? 0));
  return chartCard({
    title: "Traffic",
    kind: "bars",
    times: timesOf(report),
    series: [{ name: "Succeeded", ink: "blue", values: successes }, { name: "Errors", ink: "red", values: errors }],
    format: compact,
  });
}
