/** Reads which version a call asks for. */
import { type Call, Fault } from "@castile/kernel";
import { parseAccept, type Rerouting } from "@castile/rest/internal";
import { defaultVersionOf, mountOf, type VersionedRestOptions, versionInSegment } from "./options.ts";

/** The version that a call gets, and what in its address said so. */
export interface Choice extends Rerouting {
  readonly version: string;
}

/** A caller's naming of a version. */
interface Claim {
  readonly version: string;
  readonly source: string;
  /** The status for a version that does not exist. */
  readonly status: number;
}

/** A browser's address bar has no headers, so these take `/v2` even where routes do not. */
const DOCUMENTS = /^\/(openapi\.json|application\.wadl|docs(\/[^/]+)?)$/;

export function versionPicker(options: VersionedRestOptions): (call: Call) => Choice {
  const { by } = options;
  const valid = options.versions.map(({ name }) => name);
  const mountDepth = mountOf(options).split("/").length;
  const [before, after] = by.mediaType?.split("{version}") ?? [];

  const refuse = (code: string, problem: string, status: number): Fault =>
    new Fault(code, `${problem}. The valid versions are ${valid.join(", ")}`, { status, detail: { versions: valid } });

  /** The versions in a list of media types, the most wanted first. */
  function versionsInTypes(header: string | null): string[] {
    if (!header?.toLowerCase().includes(before)) return [];
    return parseAccept(header)
      .filter(({ quality }) => quality > 0)
      .sort((a, b) => b.quality - a.quality)
      .map(({ essence }) => essence.replace(/\+[^+]*$/, ""))
      .filter((type) => type.startsWith(before) && type.endsWith(after))
      .map((type) => type.slice(before.length, type.length - after.length));
  }

  function inPath({ path }: Call): Choice | undefined {
    const segments = path.split("/");
    const version = versionInSegment(segments[mountDepth] ?? "", options);
    if (version === undefined) return undefined;
    const below = `/${segments.slice(mountDepth + 1).join("/")}`;
    if (!by.path && (options.docs === false || !DOCUMENTS.test(below))) return undefined;
    return { version, prefix: `/v${version}`, path: segments.toSpliced(mountDepth, 1).join("/") || "/" };
  }

  return (call) => {
    const claims: Claim[] = [];
    const claim = (versions: readonly string[], source: string, status: number): void => {
      for (const version of versions) claims.push({ version: version.trim(), source, status });
    };
    const fromPath = inPath(call);
    const fromQuery = by.query && call.url.includes("?") ? call.query.getAll(by.query) : [];
    claim(fromPath ? [fromPath.version] : [], "the path", 404);
    claim(fromQuery, `the query parameter ${by.query}`, 400);
    if (by.header) claim(call.header(by.header)?.split(",") ?? [], `the header ${by.header}`, 400);
    if (by.mediaType) {
      claim(versionsInTypes(call.header("content-type")), "Content-Type", 415);
      // Accept lists alternatives, so it contradicts only when none of them agrees.
      const accepted = versionsInTypes(call.header("accept"));
      const best = accepted.find((version) => version === claims[0]?.version) ??
        accepted.find((version) => valid.includes(version)) ?? accepted[0];
      claim(best === undefined ? [] : [best], "Accept", 406);
    }

    const unknown = claims.find(({ version }) => !valid.includes(version));
    if (unknown) {
      const version = JSON.stringify(unknown.version.slice(0, 40));
      const problem = `There is no version ${version}, which ${unknown.source} names`;
      throw refuse("unknown-version", problem, unknown.status);
    }
    const [first] = claims;
    const other = claims.find(({ version }) => version !== first.version);
    if (other) {
      const problem =
        `Two versions are named: ${first.version} by ${first.source}, and ${other.version} by ${other.source}`;
      throw refuse("conflicting-versions", problem, 400);
    }
    const version = first?.version ?? defaultVersionOf(options);
    return { ...fromPath, version, query: fromQuery.length > 0 ? { [by.query!]: version } : undefined };
  };
}
