/**
 * Finds where a contract breaches WS-I Basic Profile 1.1.
 *
 * ```ts ignore
 * import { loadWsdl } from "@castile/wsdl";
 * import { lintContract } from "@castile/wsdl/lint";
 *
 * for (const { file, line, requirement, message } of lintContract(await loadWsdl("orders.wsdl"))) {
 *   console.log(`${file}:${line}: ${requirement} ${message}`);
 * }
 * ```
 *
 * The profile knows only SOAP 1.1, so a SOAP 1.2 binding breaches R2401. Pass `ignore: ["R2401"]` to allow one.
 *
 * @module
 */
import { Fault } from "@castile/kernel";
import { didYouMean, type SourceDocument, type SourceNode } from "@castile/xsd/internal";
import type { Contract } from "../contract.ts";
import { checkBindings } from "./bindings.ts";
import { Description } from "./description.ts";
import { checkDocuments } from "./documents.ts";
import { checkPortTypes } from "./port_types.ts";
import { checkTypes } from "./types.ts";

/** One place where a contract departs from the profile. */
export interface Breach {
  /** Such as `R2706`, or `WSDL` for a rule of WSDL 1.1 itself, to which the profile gives no number. */
  readonly requirement: string;
  readonly level: "must" | "should";
  /** A path or a URL. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

/** Which requirements are checked. */
export interface LintOptions {
  /** Whether to check what the profile only recommends, too. @default {false} */
  recommendations?: boolean;
  /** Requirements to pass over, such as `R2401`. */
  ignore?: readonly string[];
}

const RECOMMENDED = "R2026 R2112 R2209 R2711 R2740".split(" ");
const REQUIRED = ("WSDL R2001 R2002 R2003 R2004 R2005 R2007 R2010 R2011 R2022 R2023 R2028 R2029 R2101 R2102 R2105 " +
  "R2110 R2111 R2201 R2203 R2204 R2205 R2206 R2210 R2303 R2304 R2305 R2306 R2401 R2701 R2702 R2705 R2706 R2710 " +
  "R2716 R2717 R2718 R2720 R2721 R2723 R2726 R2749 R2754 R2801 R2803 R4003 R4004").split(" ");

/** The breaches in a contract and in all that it imports, file by file and line by line. */
export function lintContract(contract: Contract, { recommendations = false, ignore = [] }: LintOptions = {}): Breach[] {
  const known = [...REQUIRED, ...RECOMMENDED];
  const unknown = ignore.find((requirement) => !known.includes(requirement));
  if (unknown !== undefined) {
    throw new Fault(
      "bad-usage",
      `Cannot ignore "${unknown}": no such requirement is checked.${didYouMean(unknown, known)}`,
    );
  }
  const found = new Map<SourceDocument, Map<string, Found>>();
  const description = new Description(contract, (requirement, node, message) => {
    if (ignore.includes(requirement) || (RECOMMENDED.includes(requirement) && !recommendations)) return;
    const inDocument = found.get(node.document) ?? new Map<string, Found>();
    // Several bindings may lead to one part.
    found.set(
      node.document,
      inDocument.set(`${node.offset} ${requirement} ${message}`, { requirement, node, message }),
    );
  });
  for (const check of [checkDocuments, checkTypes, checkPortTypes, checkBindings]) check(description);
  // Lines are counted only now, and in order, since each step backwards makes a document count from its start.
  return description.documents.flatMap((document) =>
    [...found.get(document)?.values() ?? []].sort((a, b) => a.node.offset - b.node.offset).map(locate)
  );
}

interface Found {
  readonly requirement: string;
  readonly node: SourceNode;
  readonly message: string;
}

function locate({ requirement, node, message }: Found): Breach {
  const [line, column] = (/line (\d+), column (\d+)$/.exec(node.place) as string[]).slice(1).map(Number);
  const level = RECOMMENDED.includes(requirement) ? "should" : "must";
  return { requirement, level, file: node.document.name, line, column, message };
}
