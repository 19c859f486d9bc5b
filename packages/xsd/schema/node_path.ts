import { isLocalName } from "@castile/xml/internal";
import type { QualifiedName } from "../names.ts";
import type { SourceNode } from "../source/document.ts";
import type { NodePath } from "./components.ts";

// Path ::= ('.//')? Step ( '/' Step )*, where Step ::= '.' | NameTest, and a field may end in '@' NameTest
/** The alternatives in the `xpath` of a selector or a field. */
export function parseNodePaths(node: SourceNode): NodePath[] {
  return node.require("xpath").replace(/\s+/g, "").split("|").map((path) => {
    const isDeep = path.startsWith(".//");
    const steps = path.slice(isDeep ? 3 : 0).split("/")
      .filter((step) => step !== ".")
      .map((step) => step.replace(/^child::/, "").replace(/^attribute::/, "@"));
    const attribute = steps.at(-1)?.startsWith("@") ? steps.pop()?.slice(1) : undefined;
    return {
      isDeep,
      steps: steps.map((step) => nameTest(step, node)),
      attribute: attribute === undefined ? undefined : nameTest(attribute, node),
    };
  });
}

function nameTest(written: string, node: SourceNode): Partial<QualifiedName> {
  if (written === "*") return {};
  // Unlike other names in a schema, one with no prefix is never in the default namespace.
  const { namespace, local } = written.includes(":") ? node.resolve(written) : { namespace: "", local: written };
  if (local === "*") return { namespace };
  if (!isLocalName(local)) throw node.error(`"${written}" is not a step in the XPath that XML Schema allows`);
  return { namespace, local };
}
