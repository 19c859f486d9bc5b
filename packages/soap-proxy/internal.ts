/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { checkOneReading } from "./one_reading.ts";
