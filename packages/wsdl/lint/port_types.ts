/** The profile's section 4.5, on port types. */
import type { SourceNode } from "@castile/xsd/internal";
import { type Description, nameOf, repeats } from "./description.ts";

export function checkPortTypes(description: Description): void {
  for (const portType of description.all("portType")) {
    const operations = portType.all("operation");
    for (const [again] of repeats(operations, (operation) => operation.get("name"))) {
      description.report("R2304", again, `${nameOf(portType)} already has an operation called ${nameOf(again)}`);
    }
    for (const operation of operations) checkOperation(description, operation);
  }
}

function checkOperation(description: Description, operation: SourceNode): void {
  const { report } = description;
  const messages = operation.children.filter(({ local }) => local === "input" || local === "output");
  if (messages.length === 0) report("R2028", operation, `${nameOf(operation)} has neither an input nor an output`);
  for (const node of [...messages, ...operation.all("fault")]) {
    if (node.get("message") === undefined) report("R2028", node, `<${node.local}> needs the attribute "message"`);
  }
  if (messages[0]?.local === "output") {
    const pattern = messages.length > 1 ? "solicit-response" : "notification";
    report("R2303", operation, `${nameOf(operation)} is a ${pattern} operation, which the service would begin`);
  }
  const order = operation.words("parameterOrder");
  const omitted = description.partsOf(operation.first("output"))?.map(nameOf).filter((name) =>
    order && !order.includes(name)
  );
  if (omitted && omitted.length > 1) {
    report(
      "R2305",
      operation,
      `parameterOrder leaves out ${omitted.join(" and ")}, but only one part can be the result`,
    );
  }
}
