import type { Wildcard } from "@castile/xsd/internal";

/** Stands for every namespace that no wildcard names. XML cannot contain it. */
export const OTHER_NAMESPACE = "\0";

const STRICTNESS = ["skip", "lax", "strict"];

export function admits({ namespaces, isExclusion }: Wildcard, namespace: string): boolean {
  return namespaces.includes(namespace) !== isExclusion;
}

export function checksNoMore(writer: Wildcard, reader: Wildcard): boolean {
  return STRICTNESS.indexOf(reader.process) <= STRICTNESS.indexOf(writer.process);
}

export function wildcardWithin(writer: Wildcard, reader: Wildcard): boolean {
  const namespaces = [...writer.namespaces, ...reader.namespaces, OTHER_NAMESPACE];
  return checksNoMore(writer, reader) && namespaces.every((each) => !admits(writer, each) || admits(reader, each));
}

export function describeWildcard({ namespaces, isExclusion, process }: Wildcard): string {
  const listed = namespaces.map((namespace) => namespace === "" ? "none" : `"${namespace}"`).sort().join(", ");
  const scope = !isExclusion ? `namespace ${listed}` : listed === "" ? "any namespace" : `any namespace but ${listed}`;
  return `(${scope}; ${process})`;
}
