/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { checkedHeaders } from "./client/options.ts";
export { isBlank, WHOLE_TOKEN, withoutBlanks } from "./server/grammar.ts";
