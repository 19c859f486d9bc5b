import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { element, escapeText, parseXml, stringifyXml, textOf, XmlError, XmlReader } from "./mod.ts";
import { isLocalName } from "./internal.ts";

Deno.test("a name or a namespace may be 2,048 long, and no longer", () => {
  for (const documentWith of [(word) => `<${word}/>`, (word) => `<a ${word}=""/>`, (word) => `<a xmlns="${word}"/>`]) {
    parseXml(documentWith("n".repeat(2048)));
    const error = assertThrows(() => parseXml(documentWith("n".repeat(2049))), XmlError, "limit of 2048");
    assertEquals(error.code, "limit-exceeded");
  }
});

Deno.test("a word of millions of letters is judged without overflowing the stack", () => {
  assertEquals(isLocalName("ж".repeat(12_000_000)), true);
});

Deno.test("text made of thousands of references and line ends keeps every piece, in order", () => {
  const text = Array.from({ length: 1500 }, (_, index) => `${index}<]\r`).join("");
  const { root } = parseXml(stringifyXml(element("a", { b: text }, [text])));
  assertEquals([textOf(root), root.attributes.b], [text, text]);
  assertEquals(escapeText(">".repeat(2000)), "&gt;".repeat(2000));
});

Deno.test("positions are right in whatever order they are asked for", () => {
  const pieces = fc.array(fc.constantFrom("\n", "\r\n", "é", "x".repeat(511)), { minLength: 1, maxLength: 20 });
  fc.assert(
    fc.property(pieces, fc.array(fc.nat()), (all, cuts) => {
      const reader = new XmlReader(all.join(""));
      for (const cut of cuts) {
        const before = all.slice(0, cut % (all.length + 1)).join("");
        const lines = before.split("\n");
        const position = { line: lines.length, column: lines.at(-1).length + 1 };
        assertEquals(reader.locate(new TextEncoder().encode(before).length), position);
      }
    }),
    { seed: 1 },
  );
});

Deno.test("what is not a tree is refused with a code", () => {
  const flaws = [{ children: [null] }, { name: {} }, { attributes: { b: undefined } }, {
    children: [{ type: "text" }],
  }];
  for (const flaw of flaws) {
    assertEquals(assertThrows(() => stringifyXml({ ...element("a"), ...flaw }), XmlError).code, "unwritable");
  }
});
