/** Proxies and shared flows in the store, with their revisions. It reads them, and works out the writes of a change. */
import { createHash } from "node:crypto";
import { type Bundle, type Problem, readBundle } from "@castile/apigee";
import type { Outline } from "@castile/apigee/internal";
import { zipBundle } from "@castile/apigee/internal";
import type { Clock } from "@castile/kernel";
import { StoreError } from "@castile/store";
import { notFound, quoted } from "../faults.ts";
import { type Path, type Records, sortable, type Write } from "../records.ts";
import { Archive, type ZipId } from "./archive.ts";

export type Kind = Bundle["kind"];

/** A proxy or a shared flow. */
export interface BundleId {
  readonly organization: string;
  readonly kind: Kind;
  readonly name: string;
}

export interface Authorship {
  readonly createdAt: number;
  readonly createdBy: string;
  readonly lastModifiedAt: number;
  readonly lastModifiedBy: string;
}

/** What is known of a bundle apart from any one revision. */
export interface Shelf extends Authorship {
  readonly name: string;
  /** Rising. */
  readonly revisions: readonly number[];
}

export interface Revision extends Authorship {
  readonly number: number;
  readonly zip: ZipId;
  /** Of the files, and so its ETag. */
  readonly digest: string;
  /** Whether it has errors, as one that is being uploaded file by file does. It cannot be deployed. */
  readonly isDraft: boolean;
  readonly contents: Readonly<
    Record<"basepaths" | "policies" | "proxyEndpoints" | "targetEndpoints" | "resources", readonly string[]>
  >;
}

/** A bundle that has been compiled. */
export interface Inspected {
  readonly bundle: Bundle;
  readonly outline: Outline;
  readonly problems: readonly Problem[];
}

export const NOUNS = { proxy: "proxy", sharedflow: "shared flow" } as const;

export class Library {
  readonly archive: Archive;
  readonly #records: Records;
  readonly #clock: Clock;

  constructor(parts: { records: Records; clock: Clock }) {
    this.archive = new Archive(parts);
    this.#records = parts.records;
    this.#clock = parts.clock;
  }

  shelves(organization: string, kind: Kind): Promise<Shelf[]> {
    return this.#records.values(["bundle", organization, kind]);
  }

  async findShelf(id: BundleId): Promise<Shelf | undefined> {
    return (await this.#records.get<Shelf>(pathOf("bundle", id)))?.value;
  }

  async shelf(id: BundleId): Promise<Shelf> {
    const shelf = await this.findShelf(id);
    if (!shelf) throw notFound(NOUNS[id.kind], id.name);
    return shelf;
  }

  revisions(id: BundleId): Promise<Revision[]> {
    return this.#records.values(pathOf("revision", id));
  }

  async findRevision(id: BundleId, number: number): Promise<Revision | undefined> {
    return (await this.#records.get<Revision>(revisionPath(id, number)))?.value;
  }

  async revision(id: BundleId, number: number): Promise<Revision> {
    const revision = await this.findRevision(id, number);
    if (revision) return revision;
    await this.shelf(id);
    throw notFound(`revision of ${quoted(id.name)} numbered`, number);
  }

  async zip(id: BundleId, number: number): Promise<{ revision: Revision; bytes: Uint8Array }> {
    let missing: string | undefined;
    for (;;) {
      const revision = await this.revision(id, number);
      if (revision.zip.id === missing) {
        throw new StoreError("store-corrupt", `The files of revision ${number} of ${quoted(id.name)} are missing`);
      }
      const bytes = await this.archive.read(revision.zip);
      if (bytes) return { revision, bytes };
      // An edit may have replaced the zip while it was being read.
      missing = revision.zip.id;
    }
  }

  async load(id: BundleId, number: number): Promise<{ revision: Revision; bundle: Bundle }> {
    const { revision, bytes } = await this.zip(id, number);
    return { revision, bundle: { ...await readBundle(bytes), name: id.name, revision: String(number) } };
  }

  /** Stores the files, and gives the writes that make them a revision: the one numbered, or else the next. */
  async prepare(
    id: BundleId,
    { bundle, outline, problems }: Inspected,
    { user, number, origin }: { user: string; number?: number; origin?: Authorship },
  ): Promise<{ revision: Revision; replaced: Revision | undefined; writes: Write[] }> {
    const shelf = await this.findShelf(id);
    const numbers = shelf?.revisions ?? [];
    number ??= (numbers.at(-1) ?? 0) + 1;
    const replaced = await this.findRevision(id, number);
    const revision: Revision = {
      ...origin ?? this.#authorship(replaced, user),
      number,
      zip: await this.archive.write(await zipBundle(bundle)),
      digest: digestOf(bundle),
      isDraft: problems.some(({ severity }) => severity === "error"),
      contents: {
        basepaths: outline.proxyEndpoints.map(({ basePath }) => basePath),
        policies: outline.policies.map(({ name }) => name),
        proxyEndpoints: outline.proxyEndpoints.map(({ name }) => name),
        targetEndpoints: outline.targetEndpoints.map(({ name }) => name),
        resources: outline.resources,
      },
    };
    const revisions = [...new Set([...numbers, number])].sort((a, b) => a - b);
    const writes = [
      { path: pathOf("bundle", id), value: { ...this.#authorship(shelf ?? origin, user), name: id.name, revisions } },
      { path: revisionPath(id, number), value: revision },
    ];
    return { revision, replaced, writes };
  }

  /** The writes that remove some revisions, and with the last of them the bundle. */
  removal(id: BundleId, shelf: Shelf, numbers: readonly number[]): Write[] {
    const revisions = shelf.revisions.filter((number) => !numbers.includes(number));
    return [
      { path: pathOf("bundle", id), value: revisions.length > 0 ? { ...shelf, revisions } : undefined },
      ...numbers.map((number) => ({ path: revisionPath(id, number), value: undefined })),
    ];
  }

  sweep(): Promise<void> {
    return this.archive.sweep(async () => {
      return new Set(await Array.fromAsync(this.#records.list<Revision>(["revision"]), ({ value }) => value.zip.id));
    });
  }

  #authorship(old: Authorship | undefined, user: string): Authorship {
    const now = this.#clock.now();
    const { createdAt = now, createdBy = user } = old ?? {};
    return { createdAt, createdBy, lastModifiedAt: now, lastModifiedBy: user };
  }
}

export function authorshipOf({ createdAt, createdBy, lastModifiedAt, lastModifiedBy }: Authorship): Authorship {
  return { createdAt, createdBy, lastModifiedAt, lastModifiedBy };
}

export function digestOf({ files }: Bundle): string {
  const hash = createHash("sha256");
  for (const path of [...files.keys()].sort()) {
    const bytes = files.get(path)!;
    hash.update(JSON.stringify([path, bytes.length])).update(bytes);
  }
  return hash.digest("hex").slice(0, 32);
}

export function pathOf(what: string, { organization, kind, name }: BundleId): Path {
  return [what, organization, kind, name];
}

function revisionPath(id: BundleId, number: number): Path {
  return [...pathOf("revision", id), sortable(number)];
}
