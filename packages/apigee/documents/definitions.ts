import { type Element, layoutOf, type Type } from "@castile/xsd/internal";

/**
 * Throws an `XsdError` for a broken or missing definition that these elements lead to. A schema builds its types on
 * first use, so without this the mistake would stop a call, and not the load.
 */
export function requireDefinitions(elements: readonly Element[]): void {
  const types = new Set<Type>(elements.map((element) => element.type));
  for (const type of types) {
    if (type.kind !== "complex") continue;
    for (const attribute of type.attributes) types.add(attribute.type);
    for (const { element } of layoutOf(type).fields) if (element) types.add(element.type);
  }
}
