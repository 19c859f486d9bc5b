/** A bundle's files: changing some, and finding what is wrong with the result. */
import { type Bundle, BundleError, bundleOf, type Extensions, type Problem } from "@castile/apigee";
import { inspectBundle } from "@castile/apigee/internal";
import { Fault } from "@castile/kernel";
import { invalid, notFound, quoted } from "../faults.ts";
import { type BundleId, type Inspected, NOUNS } from "./library.ts";

/** New contents by path. `undefined` deletes a file. */
export type FileChanges = ReadonlyMap<string, Uint8Array | undefined>;

const ROOTS = { proxy: "apiproxy", sharedflow: "sharedflowbundle" } as const;
const XML_FILE = /^(?:(?:proxies|targets|policies|sharedflows)\/)?[^/]+\.xml$/i;
const RESOURCE_FILE = /^resources\/[^/]+\/./;
/** What Apigee allows. */
const NAME = /^\w[\w .$%-]{0,254}$/;

export function checkName({ kind, name }: BundleId): void {
  if (NAME.test(name)) return;
  throw invalid(`A ${NOUNS[kind]}'s name has up to 255 letters, digits, spaces and _.$%-, got ${quoted(name)}`);
}

export function withChanges(bundle: Bundle, changes: FileChanges): Bundle {
  const files = new Map(bundle.files);
  for (const [path, bytes] of changes) {
    if (!bytes && !files.delete(path)) throw notFound("file", path);
    if (bytes && !files.has(path)) checkPath(path);
    if (bytes) files.set(path, bytes);
  }
  return bundleOf(Object.fromEntries(Array.from(files, ([path, bytes]) => [`${ROOTS[bundle.kind]}/${path}`, bytes])));
}

function checkPath(path: string): void {
  const isPlain = path.length <= 512 && path.split("/").every((part) => /^[^.\\\p{Cc}][^\\\p{Cc}]*$/u.test(part));
  if (isPlain && (XML_FILE.test(path) || RESOURCE_FILE.test(path))) return;
  throw invalid(`Expected a path such as policies/NAME.xml or resources/jsc/NAME.js, got ${quoted(path)}`);
}

/** Compiles a bundle under the name that it is stored by. Problems name their files from the bundle's root. */
export async function inspect(id: BundleId, given: Bundle, extensions: Extensions): Promise<Inspected> {
  if (given.kind !== id.kind) throw invalid(`Expected a ${NOUNS[id.kind]}, but the bundle is a ${NOUNS[given.kind]}`);
  const bundle = { ...given, name: id.name };
  const { outline, problems } = await inspectBundle(bundle, extensions);
  return { bundle, outline, problems: problems.map(belowRoot) };
}

export function refuseErrors(inspected: Inspected): Inspected {
  if (inspected.problems.some(({ severity }) => severity === "error")) throw badBundle(inspected.problems);
  return inspected;
}

export function badBundle(found: readonly Problem[]): Fault {
  const problems = found.map(belowRoot);
  return new Fault("bad-bundle", new BundleError(problems).message, { status: 400, detail: { problems } });
}

function belowRoot(problem: Problem): Problem {
  return { ...problem, file: problem.file.replace(/^(?:.*?\/)??(?:apiproxy|sharedflowbundle)\//, "") };
}
