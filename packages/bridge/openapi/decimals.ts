/** Facets of decimals and big integers as patterns: they travel as strings, which `minimum` and its kin pass over. */
import { splitDecimal } from "@castile/xsd/internal";

const ANY_FRACTION = "(?:\\.\\d*)?";

/** Matches the numbers on one side of a bound, among texts that are known to be decimals. */
export function boundPattern(bound: string, side: "min" | "max", isInclusive: boolean): string {
  const { isNegative, whole, fraction } = splitDecimal(bound);
  // The sign that all numbers far on the allowed side have, and the other one.
  const [toward, away] = side === "min" ? ["\\+?", "-"] : ["-", "\\+?"];
  const equal = isInclusive ? [equalTo(whole, fraction)] : [];
  if (whole === "" && fraction === "") {
    return `^${either([toward + largerThan("", ""), ...equal.map((zero) => `[+-]?${zero}`)])}$`;
  }
  if (isNegative === (side === "max")) return `^${toward}${either([largerThan(whole, fraction), ...equal])}$`;
  return `^${either([`${toward}[\\d.]+`, away + either([smallerThan(whole, fraction), ...equal])])}$`;
}

/** Matches each spelling of these numbers. */
export function valuesPattern(values: readonly string[]): string {
  const spellings = values.map(splitDecimal).map(({ isNegative, whole, fraction }) => {
    const sign = isNegative ? "-" : whole === "" && fraction === "" ? "[+-]?" : "\\+?";
    return sign + equalTo(whole, fraction);
  });
  return `^${either(spellings)}$`;
}

/** Matches the decimals with at most so many digits, in all and after the point. Needless zeros do not count. */
export function digitsPattern(total: number, places: number): string {
  const fractionOf = (count: number): string => `(?:\\.${count > 0 ? `\\d{0,${count}}` : ""}0*)?`;
  if (total === Infinity) return `^[+-]?\\d*${fractionOf(places)}$`;
  const splits = Array.from(
    { length: Math.min(total, places) + 1 },
    (_, count) => `\\d{0,${total - count}}${fractionOf(count)}`,
  );
  return `^[+-]?0*${either(splits)}$`;
}

// The rest compare sizes, with no sign. `whole` has no leading zeros, and `fraction` no final ones.

function equalTo(whole: string, fraction: string): string {
  return `0*${whole}${fraction === "" ? "(?:\\.0*)?" : `\\.${fraction}0*`}`;
}

function largerThan(whole: string, fraction: string): string {
  const byWhole = either([`[1-9]\\d{${whole.length},}`, ...departures(whole, above, true)]);
  const byFraction = either([...departures(fraction, above, false), `${fraction}0*[1-9]\\d*`]);
  return `0*(?:${byWhole}${ANY_FRACTION}|${whole}\\.${byFraction})`;
}

function smallerThan(whole: string, fraction: string): string {
  const byWhole = whole === "" ? [] : [`\\d{0,${whole.length - 1}}`, ...departures(whole, below, true)];
  const cutShort = Array.from(fraction, (_, length) => fraction.slice(0, length));
  const byFraction = fraction === "" ? [] : [...departures(fraction, below, false), ...cutShort];
  const branches = [
    ...byWhole.length > 0 ? [either(byWhole) + ANY_FRACTION] : [],
    ...byFraction.length > 0 ? [`${whole}(?:\\.${either(byFraction)})?`] : [],
  ];
  return `0*${either(branches)}`;
}

/** For each place, the runs of digits that are the same as `digits` up to there, and then differ one way. */
function departures(digits: string, differing: (digit: number) => string | undefined, keepsLength: boolean): string[] {
  return [...digits].flatMap((digit, place) => {
    const other = differing(Number(digit));
    const left = digits.length - place - 1;
    const rest = !keepsLength ? "\\d*" : left > 0 ? `\\d{${left}}` : "";
    return other === undefined ? [] : [digits.slice(0, place) + other + rest];
  });
}

function above(digit: number): string | undefined {
  return digit < 9 ? `[${digit + 1}-9]` : undefined;
}

function below(digit: number): string | undefined {
  return digit > 0 ? `[0-${digit - 1}]` : undefined;
}

function either(alternatives: readonly string[]): string {
  return alternatives.length === 1 ? alternatives[0] : `(?:${alternatives.join("|")})`;
}
