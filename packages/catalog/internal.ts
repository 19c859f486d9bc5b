/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { randomText } from "./encryption.ts";
