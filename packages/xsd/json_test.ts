import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { fuzzing } from "#dev/fuzzing.ts";
import { parseJson, XsdError } from "./mod.ts";

Deno.test("parseJson() refuses a key that one object has twice, where JSON.parse would drop a value", () => {
  assertThrows(() => parseJson('{"a": [{"id": 1, "x": {"id": 3}, "\\u0069d" : 2}]}'), XsdError, 'the key "id" twice');
  assertEquals(parseJson('[{"a": "a", "b": "\\"a\\": \\\\"}, {"a": {"a": 1}}]').length, 2);
});

Deno.test("parseJson() takes any JSON that has no such key", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a"\\{}: ') });
  const json = fc.json({ stringUnit: text.filter((each) => each !== ""), maxDepth: 3 }).map((each) =>
    each.replace(/\d[\d.e+-]*/g, "1")
  );
  fc.assert(fc.property(json, (each) => assertEquals(parseJson(each), JSON.parse(each))), fuzzing(200));
});

Deno.test("parseJson() gives the line and column of each kind of broken syntax", () => {
  const broken = [
    ['{"id":\n  tru}', 'Unexpected "}" in JSON at position 12 (line 2 column 6)'],
    ['{"a": "x",\r\n "b": [1, ]\n}', 'Unexpected "]" in JSON at position 22 (line 2 column 11)'],
    ["“id”", 'Unexpected "“" in JSON at position 0 (line 1 column 1)'],
    ['{"id": 7,\n}', "(line 2 column 1)"],
  ];
  for (const [text, place] of broken) assertThrows(() => parseJson(text), XsdError, place);
});
