/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { queryOf } from "./url.ts";
