/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { answerEarly, maySendTo } from "./exchange.ts";
export { newMessageId } from "./properties.ts";
