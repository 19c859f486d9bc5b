/**
 * For Castile's other packages. Any release may change it.
 *
 * @module
 */
export { launch, type LaunchOptions, type ServerProcess } from "./gateway/server_process.ts";
