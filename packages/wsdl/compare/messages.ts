/** Compares what one operation sends and receives. */
import { type Element, expandedName, sequenceType, type SourceNode, type Type } from "@castile/xsd/internal";
import { type AttachmentPart, bindPart, type Message, type Part } from "../message.ts";
import type { DeclaredFault, PortOperation } from "../port.ts";
import { breaksIf, describeChange, type Flow, type Verdict } from "./change.ts";
import { compareElements, compareTypes } from "./elements.ts";
import { both, differ, match, type Pair, unmatched } from "./pair.ts";
import type { Version } from "./version.ts";
import type { Site } from "./walk.ts";

const FLOWS = [["input", "sent"], ["output", "received"]] as const;

/** WSDL cannot say whether a header is needed, nor whether a client marks it `mustUnderstand`. */
const HEADER_VERDICTS: Record<Flow, Record<"added" | "removed", [Verdict, string]>> = {
  sent: {
    added: ["unproven", ", and the service may insist on it"],
    removed: ["unproven", ", and a client may send it with mustUnderstand"],
  },
  received: { added: ["safe", ""], removed: ["breaking", ""] },
};

export function compareSoapMessages(site: Site, operations: Pair<PortOperation>): void {
  for (const [way, flow] of FLOWS) {
    const [before, after] = site.read(operations, (operation) => operation[way], outlineOf) ?? [];
    if (before && after) compareMessages(site, flow, [before, after]);
  }
  const faults = site.read(operations, ({ faults }) => faults, outlineOf);
  if (faults) compareFaults(site, faults);
}

/** An HTTP binding has no envelope: its parts are parameters, in any order, or the body itself. */
export function compareHttpMessages(site: Site, operations: Pair<PortOperation>): void {
  for (const [way, flow] of FLOWS) {
    const partsOf = (operation: PortOperation, version: Version): Element[] => {
      const { definitions } = version;
      const node = version.nodesOf(operation).abstract?.first(way);
      const parts = node ? definitions.referredBy(node, "message", "message").all("part") : [];
      return parts.map((part: SourceNode) => bindPart(definitions, part, undefined).element);
    };
    const parts = site.read(operations, partsOf, outlineOf);
    const byName = (a: Element, b: Element): number => a.name.local < b.name.local ? -1 : 1;
    if (parts) compareTypes(site.message(flow).at(site.path), both(parts, (each) => holding(each.sort(byName))));
  }
}

function outlineOf(operation: PortOperation, version: Version): string {
  return version.outline(Object.values(version.nodesOf(operation)));
}

function holding(elements: readonly Element[]): Type {
  return sequenceType(elements.map((term) => ({ min: 1, max: 1, term })));
}

function isEncoded(pair: Pair<{ encoding: string | undefined }>): boolean {
  return pair.every(({ encoding }) => encoding !== undefined);
}

function compareEncodings(site: Site, pair: Pair<{ encoding: string | undefined }>): void {
  const uses = both(pair, ({ encoding }) => encoding === undefined ? "literal" : `encoded (${encoding})`);
  if (differ(uses)) site.report("style", "breaking", describeChange("the use", ...uses));
}

function compareMessages(operation: Site, flow: Flow, messages: Pair<Message>): void {
  const root = operation.message(flow, isEncoded(messages));
  const whole = root.at(operation.path);
  compareEncodings(whole, messages);
  if (messages.every(({ form }) => form !== "spread")) compareElements(root, both(messages, ({ body }) => body));
  else compareTypes(whole, both(messages, ({ form, body }) => form === "spread" ? body.type : holding([body])));

  const headers = match(
    both(messages, ({ headers }) => headers),
    ({ element }) => expandedName(element.name),
    ({ element }) => element.name.local,
  );
  for (const pair of headers.kept) compareParts(operation, flow, "Header", pair);
  for (const { item: { element }, event } of unmatched(headers, flow)) {
    const [verdict, reason] = HEADER_VERDICTS[flow][event];
    const site = root.at("Header").at(element.name.local);
    site.report("header", verdict, `the header was ${event}${reason}`);
  }
  compareAttachments(whole, both(messages, ({ attachments }) => attachments));
}

function compareParts(operation: Site, flow: Flow, holder: string, parts: Pair<Part>): void {
  const site = operation.message(flow, isEncoded(parts)).at(holder);
  compareEncodings(site.at(parts[0].element.name.local), parts);
  compareElements(site, both(parts, ({ element }) => element));
}

function compareAttachments(site: Site, lists: Pair<readonly AttachmentPart[]>): void {
  const attachments = match(lists, ({ name }) => name);
  for (const { item, event } of unmatched(attachments, site.way)) {
    site.report("attachment", "breaking", `the attachment ${item.name} was ${event}`);
  }
  for (const pair of attachments.kept) {
    const types = both(pair, ({ contentTypes }) => contentTypes.map((type) => type.toLowerCase()).sort());
    const [written, read] = site.roles(types);
    const isTaken = (type: string): boolean =>
      [type, type.replace(/\/.*/, "/*"), "*/*"].some((each) => read.includes(each));
    const listed = both(types, (each) => each.join(" or "));
    if (!differ(listed)) continue;
    const message = describeChange(`the type of the attachment ${pair[0].name}`, ...listed);
    site.report("attachment", breaksIf(!written.every(isTaken)), message);
  }
}

/** A client must cope with faults that are not declared, so one more breaks nothing. Only the element is sent. */
function compareFaults(operation: Site, lists: Pair<readonly DeclaredFault[]>): void {
  const faults = match(lists, ({ detail }) => expandedName(detail.element.name), ({ name }) => name);
  const site = operation.message("received").at("Fault");
  for (const { item, event } of unmatched(faults, "received")) {
    site.at(item.detail.element.name.local).report("fault", "safe", `the fault ${item.name} was ${event}`);
  }
  for (const [before, after] of faults.kept) {
    const message = `the fault ${before.name} is now called ${after.name}`;
    if (before.name !== after.name) site.at(before.detail.element.name.local).report("fault", "safe", message);
    compareParts(operation, "received", "Fault", [before.detail, after.detail]);
  }
}
