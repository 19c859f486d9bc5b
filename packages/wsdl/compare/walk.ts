/** The walk over two contracts side by side, which visits a shared or recursive type once and gathers the changes. */
import { type Warning, XsdError } from "@castile/xsd";
import type { Wildcard } from "@castile/xsd/internal";
import { attempt } from "../attempt.ts";
import type { Change, ChangeKind, Finding, Flow, Verdict } from "./change.ts";
import { both, differ, type Pair, roles } from "./pair.ts";
import type { Version } from "./version.ts";

/** An operation, or a pair of types, with the regions that lead to it. */
interface Region {
  readonly users: Set<Region>;
  readonly operation?: string;
}

interface Entry extends Finding {
  readonly flow: Flow | undefined;
  readonly paths: Set<string>;
  readonly regions: Set<Region>;
}

/** A place where a message may hold any of the contract's top-level elements or, with no wildcard, named types. */
export interface Opening {
  readonly site: Site;
  readonly wildcard?: Wildcard;
}

export class Walk {
  readonly openings: Opening[] = [];
  /** The elements and types that an operation uses by name. */
  readonly used = new Set<object>();
  readonly #ids = new Map<unknown, number>();
  readonly #regions = new Map<string, Region>();
  readonly #entries = new Map<string, Entry>();
  readonly #warned = new Set<string>();
  readonly #pending: (() => void)[] = [];

  constructor(readonly versions: Pair<Version>, readonly onWarning: (warning: Warning) => void) {}

  /** The start of a port or, if `operation` is given, of one of its operations. */
  start(path: string, operation?: string): Site {
    return new Site(this, { users: new Set(), operation }, path, undefined, false);
  }

  keyOf(...things: unknown[]): string {
    for (const thing of things) if (!this.#ids.has(thing)) this.#ids.set(thing, this.#ids.size);
    return things.map((thing) => this.#ids.get(thing)).join();
  }

  /** Queues a visit unless one was queued under this key. A queue finds the shortest paths, and needs no stack. */
  enter(key: string, from: Region, visit: (region: Region) => void): void {
    const known = this.#regions.get(key);
    const region = known ?? { users: new Set() };
    region.users.add(from);
    if (known) return;
    this.#regions.set(key, region);
    this.#pending.push(() => visit(region));
  }

  finishVisits(): void {
    for (const visit of this.#pending) visit();
    this.#pending.length = 0;
  }

  record(finding: Finding, { flow, path, region }: Site, subject: unknown): void {
    const key = this.keyOf(subject, flow, finding.verdict, finding.message);
    const entry = this.#entries.get(key) ?? { ...finding, flow, paths: new Set(), regions: new Set() };
    entry.paths.add(path);
    entry.regions.add(region);
    this.#entries.set(key, entry);
  }

  warnOnce(message: string): void {
    if (!this.#warned.has(message)) this.onWarning({ message });
    this.#warned.add(message);
  }

  changes(): Change[] {
    return Array.from(this.#entries.values(), ({ kind, verdict, flow, paths, regions, message }) => {
      const reached = new Set(regions);
      for (const { users } of reached) for (const user of users) reached.add(user);
      const operations = [...new Set([...reached].flatMap(({ operation }) => operation ?? []))].sort();
      return {
        kind,
        breaking: verdict !== "safe",
        verdict,
        ...flow && { flow },
        paths: [...paths],
        operations,
        message,
      };
    });
  }
}

/** One place in both contracts. */
export class Site {
  constructor(
    readonly walk: Walk,
    readonly region: Region,
    readonly path: string,
    readonly flow: Flow | undefined,
    readonly isEncoded: boolean,
  ) {}

  /** The root of a message. */
  message(flow: Flow, isEncoded = false): Site {
    return new Site(this.walk, this.region, "", flow, isEncoded);
  }

  at(step: string): Site {
    return new Site(this.walk, this.region, this.path ? `${this.path}/${step}` : step, this.flow, this.isEncoded);
  }

  /** The flow, inside a message. */
  get way(): Flow {
    return this.flow as Flow;
  }

  roles<T>(pair: Pair<T>): readonly [writer: T, reader: T] {
    return roles(pair, this.way);
  }

  /** Reports with one `subject` and one message are one change, as when many types inherit an element. */
  report(kind: ChangeKind, verdict: Verdict, message: string, subject: unknown = this.path): void {
    this.walk.record({ kind, verdict, message }, this, subject);
  }

  /** Compares a pair later, unless it has been reached before in this flow and for this `purpose`. */
  visit<T>(pair: Pair<T>, purpose: string, compare: (site: Site, pair: Pair<T>) => void): void {
    const { walk, path, flow, isEncoded } = this;
    const key = walk.keyOf(...pair, flow, isEncoded, purpose);
    walk.enter(key, this.region, (region) => compare(new Site(walk, region, path, flow, isEncoded), pair));
  }

  /**
   * Reads both sides, either of which may be broken. Where both are, all that can be compared is how they are written,
   * which `outlineOf` gives.
   */
  read<T, U>(
    pair: Pair<T>,
    get: (item: T, version: Version) => U,
    outlineOf: (item: T, version: Version) => string,
  ): Pair<U> | undefined {
    const { versions } = this.walk;
    const results = both(pair, (item, side) => attempt(() => get(item, versions[side])));
    const [before, after] = results;
    if (!(before instanceof XsdError) && !(after instanceof XsdError)) return [before, after];
    const isAlike = before instanceof XsdError && after instanceof XsdError && before.code === after.code &&
      !differ(both(pair, (item, side) => outlineOf(item, versions[side])));
    const [age, { message }] = after instanceof XsdError ? ["new", after] : ["old", before as XsdError];
    if (isAlike) {
      this.walk.warnOnce(`Both contracts have this gap, and what lies behind it is not compared. ${message}`);
    } else {this.report(
        "definition",
        "unproven",
        `it cannot be compared, since the ${age} contract has a gap: ${message}`,
      );}
    return undefined;
  }
}
