/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { isBlank, isLocalName, NAME_CHARACTERS, NAME_START_CHARACTERS } from "./characters.ts";
