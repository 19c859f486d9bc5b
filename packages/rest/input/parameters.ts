/** Parameters: from the text of a request to plain objects for their schemas. */
import type { Call } from "@castile/kernel";
import { matrixText, queryText, rerouting } from "../address.ts";
import { fromText, setField } from "../formats/scalars.ts";
import { splitOutsideQuotes } from "../media.ts";
import { invalidInput } from "../problem.ts";
import type { Shape } from "../shape.ts";
import type { Segment } from "../template.ts";

export type Pair = readonly [name: string, value: string | File];
type Fields = Record<string, unknown>;

/** Makes the function that reads a template's variables from a path that it has matched. */
export function pathReader(segments: readonly Segment[], shape: Shape): (path: string) => Fields {
  const variables: { name: string; isRest: boolean; shape: Shape; at: string[]; gap: number }[] = [];
  // Fixed text has a known length, so the path need not be split: that cost as much as routing it.
  let gap = 1;
  for (const segment of segments) {
    if ("name" in segment) {
      // The engine's own copy of a name is far quicker as a key than a piece cut from the template.
      const [name] = Object.keys({ [segment.name]: true });
      variables.push({ name, isRest: segment.isRest, shape: shape.field(name), at: [name], gap });
    }
    gap = "text" in segment ? gap + segment.text.length + 1 : 1;
  }
  return (path) => {
    const fields: Fields = {};
    let end = 0;
    for (const { name, isRest, shape, at, gap } of variables) {
      const start = end + gap;
      end = isRest ? -1 : path.indexOf("/", start);
      const raw = end === -1 ? path.slice(start) : path.slice(start, end);
      // The handler would get `secret/a` where a rule saw the one segment `secret%2Fa`.
      if (isRest && /%2F|%5C/.test(raw)) {
        throw invalidInput([{ in: "path", path: at, message: "an escaped slash is not allowed here" }]);
      }
      fields[name] = fromText(unescape(raw, "path", name), shape, "path", at);
    }
    return fields;
  };
}

export function queryParameters(call: Call, shape: Shape): Fields {
  const taken = call.get(rerouting)?.query ?? {};
  const pairs = formPairs(queryText(call.url), "query").filter(([name]) => !Object.hasOwn(taken, name));
  return fieldsOf(pairs, shape, "query");
}

export function matrixParameters(call: Call, shape: Shape): Fields {
  const pairs = rawPairs(call.get(matrixText) ?? "", ";").flatMap(([rawName, list]) => {
    const name = unescape(rawName, "matrix", rawName);
    const values = shape.field(name).types.has("array") ? list.split(",") : [list];
    return values.map((value): Pair => [name, unescape(value, "matrix", name)]);
  });
  return fieldsOf(pairs, shape, "matrix");
}

export function headerParameters(call: Call, shape: Shape): Fields {
  if (shape.names.size === 0) return Object.fromEntries(call.headers);
  const pairs = [...shape.names].flatMap((name) => {
    const value = call.header(name);
    if (value === null) return [];
    const values = shape.field(name).types.has("array") ? splitOutsideQuotes(value, ",") : [value];
    return values.map((each): Pair => [name, each]);
  });
  return fieldsOf(pairs, shape, "headers");
}

export function cookieParameters(call: Call, shape: Shape): Fields {
  const cookies = new Map<string, string>();
  for (const [spacedName, raw] of rawPairs(call.header("cookie") ?? "", ";")) {
    const name = spacedName.trim();
    // Browsers send the cookies of other apps too, and of two with one name the more specific first.
    if (cookies.has(name) || shape.names.size > 0 && !shape.names.has(name)) continue;
    cookies.set(name, unescape(raw.trim().replace(/^"(.*)"$/, "$1"), "cookies", name));
  }
  return fieldsOf(cookies, shape, "cookies");
}

/** Unlike `URLSearchParams`, this refuses escapes that are not UTF-8 instead of replacing them. */
export function formPairs(text: string, part: string, charset?: string): Pair[] {
  return rawPairs(text.replaceAll("+", " "), "&").map(([rawName, raw]) => {
    const name = unescape(rawName, part, rawName, charset);
    return [name, unescape(raw, part, name, charset)];
  });
}

/** Gathers pairs by name. A name that repeats gives a list even where one value is due, so that the schema objects. */
export function fieldsOf(pairs: Iterable<Pair>, shape: Shape, part: string): Fields {
  const fields: Fields = {};
  for (const [name, group] of Map.groupBy(pairs, ([name]) => name)) {
    const field = shape.field(name);
    const typed = (value: string | File, of: Shape, ...index: number[]): unknown =>
      typeof value === "string" ? fromText(value, of, part, [name, ...index]) : value;
    if (group.length > 1 || field.types.has("array")) {
      setField(fields, name, group.map(([, value], index) => typed(value, field.item(index), index)));
    } else if (!isLeftBlank(group[0][1], field)) setField(fields, name, typed(group[0][1], field));
  }
  return fields;
}

/** A browser sends an empty number box as `age=`, which says that there is no number. */
function isLeftBlank(value: string | File, { types, takesNumber, takesText }: Shape): boolean {
  return value === "" && takesNumber && !takesText && !types.has("null");
}

function rawPairs(text: string, separator: string): [string, string][] {
  return text.split(separator).filter((pair) => pair !== "").map((pair) => {
    const equals = pair.indexOf("=");
    return equals === -1 ? [pair, ""] : [pair.slice(0, equals), pair.slice(equals + 1)];
  });
}

/** A percent sign that starts no escape stays, as in a hand-typed `100%`. */
function unescape(text: string, part: string, name: string, charset?: string): string {
  if (!text.includes("%")) return text;
  try {
    const decoder = charset === undefined ? undefined : new TextDecoder(charset, { fatal: true });
    return text.replace(
      /(?:%[0-9a-f]{2})+/gi,
      (run) => decoder ? decoder.decode(Uint8Array.fromHex(run.replaceAll("%", ""))) : decodeURIComponent(run),
    );
  } catch {
    throw invalidInput([{ in: part, path: [name], message: `its escapes are not valid ${charset ?? "UTF-8"}` }]);
  }
}
