/** A value that shows a schema's shape. It is a start for a person to edit, and may break a pattern or a length. */
import type { OpenApiPart } from "@castile/apigee/internal";

/** In large documents most schemas lead to most others, so a sample with no bound can have billions of values. */
const MAX_VALUES = 300;
const MAX_DEPTH = 12;

const BY_FORMAT = new Map([
  ["date", "2030-01-31"],
  ["date-time", "2030-01-31T12:00:00Z"],
  ["time", "12:00:00Z"],
  ["email", "ada@example.com"],
  ["uri", "https://example.com/"],
  ["uuid", "00000000-0000-4000-8000-000000000000"],
  ["byte", "c3RyaW5n"],
]);

/** For a parameter or a media type: its example, or else a sample of its schema. */
export function exampleIn(holder: OpenApiPart): unknown {
  const given = holder.at("example").value ?? local(holder.at("examples").items().at(0))?.at("value").value;
  // A parameter of Swagger 2 is its own schema.
  return given ?? new Sampler().sample(holder.at("schema").isPresent ? holder.at("schema") : holder, []);
}

/** What a part refers to, unless that is in another file. */
export function local(part: OpenApiPart | undefined): OpenApiPart | undefined {
  const reference = part?.at("$ref").value;
  return typeof reference === "string" && !reference.startsWith("#/") ? undefined : part?.resolved();
}

class Sampler {
  #valuesLeft = MAX_VALUES;

  /** `around` holds the schemas that this one stands in. */
  sample(written: OpenApiPart, around: readonly unknown[]): unknown {
    const schema = local(written);
    if (!schema?.isPresent || around.includes(schema.value) || around.length > MAX_DEPTH || this.#valuesLeft-- <= 0) {
      return undefined;
    }
    const stated = [schema.at("const"), schema.at("example"), schema.at("examples").at("0"), schema.at("default")];
    const given = [...stated, schema.at("enum").at("0")].find(({ isPresent }) => isPresent);
    if (given) return given.value;

    const inside = [...around, schema.value];
    const parts = [...schema.at("allOf").items(), schema.at("oneOf").at("0"), schema.at("anyOf").at("0")];
    const samples = [...parts.map((part) => this.sample(part, inside)), this.#own(schema, inside)]
      .filter((each) => each !== undefined);
    return samples.length > 1 && samples.every(isRecord)
      ? Object.fromEntries(samples.flatMap(Object.entries))
      : samples[0];
  }

  #own(schema: OpenApiPart, inside: readonly unknown[]): unknown {
    const type = [schema.at("type").value].flat().find((each) => each !== "null");
    if (type === "boolean") return true;
    if (type === "integer" || type === "number") return schema.at("minimum").value ?? schema.at("maximum").value ?? 1;
    if (type === "string") return BY_FORMAT.get(schema.at("format").text ?? "") ?? "string";
    if (type === "array") return [this.sample(schema.at("items"), inside)].filter((item) => item !== undefined);
    if (type !== "object" && !schema.at("properties").isPresent) return undefined;
    const writable = schema.at("properties").entries().filter(([, each]) => local(each)?.at("readOnly").value !== true);
    const entries = writable.map(([name, each]) => [name, this.sample(each, inside)]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
