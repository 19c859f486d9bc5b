import type { ConfigElement } from "@castile/apigee/internal";
import type { OperationDocs } from "./types.ts";

const PATH_TEST = /proxy\.pathsuffix\s*(?:MatchesPath|LikePath|~\/|==?|Equals|Is)\s*"([^"]*)"/i;
const VERB_TEST = /request\.verb\s*(?:==?|:=|Equals|Is)\s*"(\w+)"/i;

/** For a bundle with no contract: each flow that asks for a path, as Apigee's editor writes them. */
export function fromFlows(endpoint: ConfigElement): OperationDocs[] {
  return endpoint.list("Flows", "Flow").flatMap((flow) => {
    const condition = flow.childText("Condition") ?? "";
    const pattern = PATH_TEST.exec(condition)?.[1];
    // With a negation, the path may be the one that the flow is not for.
    if (pattern === undefined || /\bnot\b|!(?!=)/i.test(condition.replace(/"[^"]*"/g, ""))) return [];
    let count = 0;
    const path = pattern.replace(/\*+/g, () => `{part${++count}}`);
    const method = VERB_TEST.exec(condition)?.[1].toUpperCase() ?? "GET";
    return [{
      name: flow.attribute("name") ?? `${method} ${path}`,
      description: flow.childText("Description") ?? "",
      method,
      path,
      parameters: Array.from(
        path.matchAll(/\{([^{}]*)\}/g),
        ([, name]) => ({ name, in: "path", required: true, description: "", example: "" } as const),
      ),
      headers: {},
    }];
  });
}
