import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { damaged, fuzzing } from "#dev/fuzzing.ts";
import { el, MANY, withContent, XSI } from "../testdata/schemas.ts";

const CONTENT = `<xs:sequence>
  ${el("id", "long")}${el("note", "string", 'minOccurs="0" nillable="true"')}
  <xs:sequence>${el("unit", "string", 'minOccurs="0" default="kg"')}${
  el("n", "int", 'minOccurs="2" maxOccurs="3"')
}</xs:sequence>
  ${el("line", "Line", MANY)}${el("data", "base64Binary", 'minOccurs="0"')}
</xs:sequence><xs:attribute name="id" type="xs:int"/>`;
const LINE = `<xs:complexType name="Line"><xs:sequence>${el("sku", "ID")}${
  el("line", "Line", MANY)
}</xs:sequence><xs:attribute name="at" type="xs:short" use="required"/><xs:attribute name="tag"/></xs:complexType>`;
const DOCUMENT = `<r ${XSI} id="1"><id>1</id><note>a&lt;é</note><unit/><n>1</n><n>2</n>` +
  '<line at="1"><sku>a</sku><line tag="t" at="2"><sku>b</sku></line></line><data>QQ==</data></r>';

/** A schema whose types have been used so often that they have generated code. */
async function wellUsed() {
  const schema = await withContent(CONTENT, LINE);
  for (let round = 0; round < 100; round++) schema.write("r", schema.read(DOCUMENT));
  return schema;
}

/** The result with its order of properties, or the error, and the warnings. */
function outcome(attempt) {
  const warnings = [];
  try {
    const result = attempt(({ message }) => warnings.push(message));
    return [Deno.inspect(result, { depth: 9, strAbbreviateSize: 9999 }), warnings];
  } catch (error) {
    return [`${error.name}: ${error.message}`, warnings];
  }
}

Deno.test("a type that has been used often runs generated code", async () => {
  const schema = await wellUsed();
  const stackOf = (attempt) => {
    try {
      attempt();
    } catch (error) {
      return error.stack;
    }
  };
  assert(stackOf(() => schema.read("<r><id>x</id></r>")).includes("eval at compile"));
  assert(stackOf(() => schema.write("r", { id: "x", n: [1, 2] })).includes("eval at compile"));
  assert(stackOf(() => schema.write("r", { "@id": "x" })).includes("eval at compile"));
});

Deno.test("generated readers give the values, warnings and errors that the general one gives", async () => {
  const used = await wellUsed();
  const children = ["<id>1</id>", "<note/>", '<note xsi:nil="1"/>', "<unit>g</unit>", "<n>3</n>", "<n>x</n>", "<n/>"]
    .concat("<line><sku>c</sku></line>", "<line/>", "<other/>", '<n xmlns="urn:x">4</n>', "text", "<!-- -->")
    .concat(
      ['at="x"', 'at="1" other="2"', 'tag="" at="3"', 'xsi:at="1"'].map((each) => `<line ${each}><sku>d</sku></line>`),
    )
    .concat(
      "<id> 1 </id >",
      "<id>&#49;</id>",
      "<id></id>",
      "<id>1</ids>",
      "<note>é\r\n]]></note>",
      "<note>a<b/></note>",
    )
    .concat('<id xmlns="urn:x">1</id>', "<note>\x01</note>", "<note><![CDATA[<]]></note>", "<note>é€😀</note>");
  const regular = ["<id>1</id>", "<note>a</note>", "<n>1</n>", "<n>2</n>", '<line at="1"><sku>a</sku></line>'];
  const edits = fc.array(fc.tuple(fc.nat(6), fc.nat(1), fc.constantFrom("", ...children)), { maxLength: 2 });
  const rearranged = edits.map((all) => all.reduce((list, edit) => list.toSpliced(...edit), regular).join(""))
    .map((inside) => `<r ${XSI}>${inside}</r>`);
  const documents = fc.oneof(rearranged, damaged([DOCUMENT], children));
  const property = fc.asyncProperty(documents, fc.constantFrom("strict", "lenient"), async (document, mode) => {
    const readWith = (schema) => outcome((onWarning) => schema.read(document, { mode, onWarning }));
    // The reader guesses each name from the last document, and takes its shortcut only on a right guess.
    readWith(used);
    assertEquals(readWith(used), readWith(await withContent(CONTENT, LINE)));
  });
  await fc.assert(property, fuzzing(500));
});

Deno.test("generated writers give the markup and the errors that the general one gives", async () => {
  const used = await wellUsed();
  const keys = fc.constantFrom("id", "@id", "note", "unit", "n", "line", "data", "other", "$order", "$type", "$nil");
  const odd = fc.constantFrom(
    ...[undefined, null, "", "<&>\r", "\0", "😀".repeat(200), 7, 7n, 1.5, true, {}, new Uint8Array(2)],
    ...[[], [1], [1, 2, 3], [1, 2, 3, 4], [1, undefined], [1, "x"], [{ sku: "a" }], [{}], [null], [[]], [new Date(0)]],
    ...[{}, { at: "x" }, { tag: '"<' }, { other: 1 }, { other: undefined }, { $type: "Line" }, { $nil: true }]
      .map((more) => [{ at: 1, sku: "a", ...more }, { at: 2, sku: "b" }]),
    [{ at: 1, sku: "a" }, { at: 1, sku: "a" }],
  );
  const property = fc.asyncProperty(fc.dictionary(keys, odd, { maxKeys: 2 }), async (changes) => {
    const writeWith = (schema) => outcome(() => schema.write("r", { id: 1n, n: [1, 2], ...changes }));
    assertEquals(writeWith(used), writeWith(await withContent(CONTENT, LINE)));
  });
  await fc.assert(property, fuzzing(500));
});
