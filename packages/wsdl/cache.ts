/** Keeps loaded contracts on disk. Import it on first need: it loads the file system. */
import { createHash, randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { isAbsolute, join, resolve } from "node:path";
import { type SchemaOptions, XsdError } from "@castile/xsd";
import {
  linkedDocuments,
  packDocuments,
  type PackedDocuments,
  type SourceDocument,
  unpackDocuments,
} from "@castile/xsd/internal";

/** Where loaded contracts are kept, so that the next start needs no network. */
export interface WsdlCacheOptions {
  /** Made if it does not exist. */
  folder: string;
  /** An older copy is fetched again, and used only if that fails. @default {Infinity} */
  ttlMs?: number;
}

/** What a file in the cache holds. */
interface Entry {
  readonly format: 1;
  readonly savedAt: number;
  /** The local files among its documents, each with its size and time, so that an edit is noticed. */
  readonly files: readonly (readonly [path: string, stamp: string])[];
  readonly contract: PackedDocuments;
}

/** The documents at a location: from the cache if it has them, or else from `load`, to be kept. */
export async function throughCache(
  location: string,
  { folder, ttlMs = Infinity }: WsdlCacheOptions,
  options: SchemaOptions,
  load: () => Promise<SourceDocument>,
): Promise<SourceDocument> {
  const warn = (message: string): void => options.onWarning?.({ message });
  // A hash, since a URL may hold a password.
  const key = JSON.stringify([
    /^(https?|file):/i.test(location) ? location : resolve(location),
    !!options.allowRemoteImports,
  ]);
  const path = join(folder, `${createHash("sha256").update(key).digest("hex")}.json`);
  const cached = await readEntry(path, options, warn);
  if (cached && cached.ageMs < ttlMs) return cached.document;

  let document: SourceDocument;
  try {
    document = await load();
  } catch (error) {
    if (!cached || !(error instanceof XsdError) || error.code !== "unreadable") throw error;
    warn(`The cached copy of the contract is used, although it is old. ${error.message}`);
    return cached.document;
  }
  const failure = failedImport(document);
  if (failure !== undefined) {
    const outcome = cached
      ? "The cached copy of the contract is used, although it is old"
      : "The contract is not cached";
    warn(`${outcome}. ${failure}`);
    return cached?.document ?? document;
  }
  await writeEntry(folder, path, document).catch((error) => warn(`Cannot cache the contract: ${error.message}`));
  return document;
}

/** A server that was down for a moment must not leave a hole in the contract for good. */
function failedImport(entry: SourceDocument): string | undefined {
  const targets = linkedDocuments(entry).flatMap(({ links }) => [...links.values()]);
  return targets.find((target): target is string => typeof target === "string" && target.startsWith("Cannot read"));
}

async function readEntry(
  path: string,
  options: SchemaOptions,
  warn: (message: string) => void,
): Promise<{ document: SourceDocument; ageMs: number } | undefined> {
  try {
    const entry: Entry = JSON.parse(await readFile(path, "utf8"));
    if (entry.format !== 1) throw new Error(`it has format ${entry.format}, and this version reads only 1`);
    for (const [file, stamp] of entry.files) if (await stampOf(file) !== stamp) return undefined;
    return { document: unpackDocuments(entry.contract, options), ageMs: Math.abs(Date.now() - entry.savedAt) };
  } catch (error) {
    const { code, message } = error as Error & { code?: string };
    if (code !== "ENOENT") warn(`The cached contract ${path} is passed over: ${message}`);
    return undefined;
  }
}

/** Through a file of its own, so that another process never reads half of one. */
async function writeEntry(folder: string, path: string, document: SourceDocument): Promise<void> {
  const local = linkedDocuments(document).map(({ name }) => name).filter((name) => isAbsolute(name));
  const files = await Promise.all(local.map(async (file) => [file, await stampOf(file)] as const));
  const entry: Entry = { format: 1, savedAt: Date.now(), files, contract: packDocuments(document) };
  const draft = `${path}.${randomUUID()}`;
  await mkdir(folder, { recursive: true });
  try {
    await writeFile(draft, JSON.stringify(entry), { mode: 0o600 });
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

async function stampOf(file: string): Promise<string> {
  const { size, mtimeMs } = await stat(file);
  return `${size} ${mtimeMs}`;
}
