import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import fc from "fast-check";
import { LIBXML2, validateWithLibxml2 } from "#dev/libxml2.ts";
import { lacks } from "#dev/programs.ts";
import { stringifyXml } from "@castile/xml";
import { XsdError } from "../mod.ts";
import * as xs from "./mod.ts";
import { SchemaWriter } from "./writer.ts";

const schemaOf = (type) => xs.buildSchema("urn:t", [xs.element("root", type)]);
const again = (type, value) => schemaOf(type).read(schemaOf(type).write("root", value));

const Shape = xs.complexType("Shape", { id: xs.attribute(xs.int(), { default: 7 }) });
const Circle = xs.complexType("Circle", { radius: xs.double({ minExclusive: 1e-7 }) }, { extends: Shape });
const Price = xs.complexType("Price", { $value: xs.decimal({ totalDigits: 5 }), currency: xs.attribute(xs.token()) });
const Taxed = xs.complexType("Taxed", { rate: xs.attribute(xs.byte()) }, { extends: Price });
const Node = xs.complexType("Node", {
  name: xs.string(),
  "@name": xs.optional(xs.attribute(xs.string())),
  shape: xs.optional(xs.family(Shape, [Circle])),
  price: xs.optional(Taxed),
  sizes: xs.list(xs.union([xs.int({ minInclusive: 0 }), xs.enumeration("Size", ["S", "L"])])),
  scores: xs.map(xs.long(), xs.nillable(xs.boolean())),
  steps: xs.array(xs.choice({ left: xs.int() }, { right: xs.date() })),
  get node() {
    return xs.array(Node, { max: 3 });
  },
});

const text = fc.string({ unit: fc.constantFrom(..."a <&\"'\n\r\té😀") });
const { node } = fc.letrec((tie) => ({
  node: fc.record({
    name: text,
    "@name": text,
    shape: fc.constantFrom({ id: 1 }, { $type: "Circle", id: 2, radius: 0.5 }),
    price: fc.constant({ $value: "12.50", currency: "EUR", rate: 21 }),
    sizes: fc.array(fc.oneof(fc.nat(), fc.constantFrom("S", "L"))),
    scores: fc.uniqueArray(fc.bigInt(-9n, 2n ** 62n)).map((keys) => xs.fromMap(keys.map((key) => [key, null]))),
    left: fc.array(fc.integer()),
    right: fc.array(fc.constant("2030-01-01Z")),
    node: fc.oneof({ maxDepth: 2 }, fc.constant([]), fc.array(tie("node"), { maxLength: 3 })),
  }, { requiredKeys: ["name", "sizes", "scores", "left", "right", "node"], noNullPrototype: true }),
}));

Deno.test("any value of a described type reads back as it was written", () => {
  const schema = schemaOf(Node);
  const property = fc.property(node, (value) => assertEquals(schema.read(schema.write("root", value)), value));
  fc.assert(property, { seed: 1, numRuns: 60 });
});

Deno.test("libxml2 takes the schema, and what is written for it", { ignore: lacks(...LIBXML2) }, async () => {
  const writer = new SchemaWriter("urn:t");
  writer.element(xs.element("root", Node));
  // An element and a type of one name each have a rule for the keys of their map.
  writer.element(xs.element("Node", xs.inline({ scores: xs.map(xs.int(), xs.int()) })));
  const documents = fc.sample(node, { seed: 2, numRuns: 5 }).map((value) => schemaOf(Node).write("root", value));
  const schema = stringifyXml(writer.finish().schemas[0]);
  assertEquals(await validateWithLibxml2([{ schema, documents }]), [[true, true, true, true, true]]);
});

Deno.test("facets, counts, choices and the keys of a map are enforced", () => {
  const cases = [
    [xs.string({ pattern: "[a-z]+" }), "abc", "abc1"],
    [xs.string({ length: 2 }), "ab", "a"],
    [xs.int({ maxExclusive: 3 }), 2, 3],
    [xs.decimal({ minInclusive: 1e-7 }), "0.0000001", "0.00000009"],
    [xs.date({ minInclusive: "2030-01-01" }), "2030-01-01", "2029-12-31"],
    [xs.enumeration("Odd", [1, 3]), 3, 2],
    [xs.inline({ a: xs.array(xs.int(), { min: 1, max: 2 }) }), { a: [1] }, { a: [1, 2, 3] }],
    [xs.inline({ a: xs.attribute(xs.int()) }), { a: 1 }, {}],
    [xs.inline({ one: xs.choice({ a: xs.int() }, { b: xs.int() }) }), { b: 1 }, { a: 1, b: 1 }],
  ];
  for (const [type, good, bad] of cases) {
    assertEquals(again(type, good), good);
    assertThrows(() => again(type, bad), XsdError);
  }
  const twice = xs.fromMap([["a", 1], ["a", 2]]);
  assertThrows(() => again(xs.map(xs.string(), xs.int(), { name: "M", namespace: "urn:m" }), twice), XsdError);
  assertThrows(() => xs.toMap(twice), XsdError, "same key");
});

Deno.test("types, elements and attributes keep their own namespaces", () => {
  const type = xs.inline({
    note: xs.element("note", xs.complexType("Note", { body: xs.string() }, { namespace: "urn:b" }), {
      namespace: "urn:a",
    }),
    lang: xs.attribute(xs.language(), { namespace: "http://www.w3.org/XML/1998/namespace" }),
    $any: xs.anyElements(),
  });
  const xml = '<root xmlns="urn:t" xml:lang="de"><note xmlns="urn:a"><body xmlns="urn:b">Hi</body></note></root>';
  assertEquals(schemaOf(type).read(xml), { lang: "de", note: { body: "Hi" }, $any: [] });
});

Deno.test("a mistake in a description is refused at once, with its place", () => {
  const Loop = xs.inline({
    get next() {
      return xs.optional(Loop);
    },
  });
  const cases = [
    [{ a: xs.string }, "root/a: expected a type or a field, got function"],
    [{ "a b": xs.int() }, '"a b" is not an XML name'],
    [{ a: xs.string({ pattern: "(" }) }, "root/a: The pattern"],
    [{ a: xs.int({ minInclusive: 1.5 }) }, "root/a: minInclusive"],
    [{ a: xs.int({ minInclusive: 2, maxInclusive: 1 }) }, "above its maximum"],
    [{ a: xs.attribute(xs.int(), { default: "many" }) }, "root/a: its default"],
    [{ a: xs.complexType("T", { x: xs.int() }), b: xs.complexType("T", {}) }, "two different types"],
    [{ a: xs.complexType("T", { radius: xs.int() }, { extends: Circle }) }, 'a child "radius" already'],
    [{ a: xs.int(), or: xs.choice({ a: xs.int() }, { b: xs.int() }) }, 'a child "a" already'],
    [{ or: xs.choice({ a: xs.int() }, { a: xs.int(), b: xs.int() }) }, 'which branch "a" is of'],
    [{ a: xs.element("b", xs.int()) }, 'must be called "b"'],
    [{ "@a": xs.attribute(xs.int()) }, 'must be called "a"'],
    [{ $value: xs.int(), a: xs.int() }, "only attributes beside it"],
    [{ a: Loop }, "needs a name"],
  ];
  for (const [fields, message] of cases) {
    assertStringIncludes(assertThrows(() => schemaOf(xs.inline(fields)), XsdError).message, message);
  }
  assertThrows(() => xs.string({ maxlength: 3 }), XsdError, 'no facet "maxlength"');
  assertThrows(() => xs.array(xs.int(), { max: 1 }), XsdError, "max > 1");
  assertThrows(() => xs.family(Shape, [Price]), XsdError, "does not extend");
});

Deno.test("a description that would make a schema which other toolkits refuse is refused here", () => {
  const Open = xs.complexType("Open", { $any: xs.anyElements("##any") });
  const foreign = xs.element("a", xs.int(), { namespace: "urn:other" });
  const cases = [
    [() => xs.inline({ a: xs.optional(xs.int()), $any: xs.anyElements("##any") }), '"a" from an element of $any'],
    [() => xs.inline({ a: xs.array(foreign, { min: 1 }), $any: xs.anyElements() }), '"a" from an element of $any'],
    [() => xs.complexType("T", { a: xs.int() }, { extends: Open }), '"a" from an element of $any'],
    [
      () => xs.inline({ or: xs.array(xs.choice({ a: xs.int(), b: xs.optional(xs.int()) }, { b: xs.int() })) }),
      "which branch",
    ],
    [() => xs.inline({ or: xs.choice({ a: xs.int(), z: xs.int() }, { z: xs.date() }) }), "the same named type"],
    [() => xs.inline({ xmlns: xs.attribute(xs.string()) }), "declaring namespaces"],
    [() => xs.int({ fractionDigits: 2 }), 'no facet "fractionDigits"'],
    [() => xs.decimal({ totalDigits: 2, fractionDigits: 4 }), "at least its fractionDigits"],
    [() => xs.int({ totalDigits: 0 }), "at least 1"],
    [() => xs.int({ minInclusive: 1, minExclusive: 0 }), "both minInclusive and minExclusive"],
    [() => xs.string({ length: 2, minLength: 1 }), "both length and minLength"],
    [() => xs.date({ minInclusive: "2030-01-01", maxInclusive: "2020-01-01" }), "above its maximum"],
    [() => xs.list(xs.int({ minInclusive: 1, maxExclusive: 1 })), "no value lies between"],
    [() => xs.inline({ $value: xs.byte({ maxInclusive: 300 }) }), "300 is not an xs:byte"],
    [() => xs.list(xs.union([xs.list(xs.int())])), "cannot be lists"],
    [() => xs.union([]), "needs a member"],
    [() => xs.complexType("T", {}, { extends: xs.int() }), "only a complexType()"],
  ];
  for (const [describe, message] of cases) assertThrows(() => schemaOf(describe()), XsdError, message);

  const sound = xs.inline({
    or: xs.choice({ a: xs.int(), z: xs.int() }, { z: xs.int() }),
    end: xs.byte({ minInclusive: 127 }),
    $any: xs.anyElements("##any"),
  });
  assertEquals(again(sound, { z: 1, end: 127 }), { z: 1, end: 127, $any: [] });
});

Deno.test("no option of a description is passed over", () => {
  const cases = [
    [() => xs.complexType("T", {}, { extend: Shape }), 'Did you mean "extends"'],
    [() => xs.element("a", xs.int(), { nillable: true }), 'no option "nillable"'],
    [() => xs.attribute(xs.int(), { fixed: 1 }), 'no option "fixed"'],
    [() => xs.array(xs.int(), { minOccurs: 1 }), 'no option "minOccurs"'],
    [() => xs.enumeration("E", ["a"], { default: "a" }), 'no option "default"'],
    [() => xs.list(xs.int(), { maxLength: 2 }), 'no option "maxLength"'],
    [() => xs.map(xs.int(), xs.int(), { namespace: "urn:m" }), "only a type with a name"],
    [() => xs.string({ namespace: "urn:m" }), "only a type with a name"],
  ];
  for (const [describe, message] of cases) assertThrows(describe, XsdError, message);
  const writer = new SchemaWriter("urn:t");
  writer.type(xs.inline({ $value: xs.documented("In metres.", xs.int()) }), "Length");
  assertStringIncludes(stringifyXml(writer.finish().schemas[0]), "In metres.");
});
