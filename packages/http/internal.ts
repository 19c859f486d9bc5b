/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { checkedHeaders } from "./client/options.ts";
