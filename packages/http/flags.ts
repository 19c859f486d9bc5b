/**
 * The command-line flags that every Castile server and client shares, as tables that any parser can be fed from.
 *
 * ```ts
 * import { listenOptions, parseServerArgs } from "@castile/http/flags";
 *
 * const values = parseServerArgs(["--listen", "127.0.0.1:0"], [
 *   { flag: "--data-dir", value: "DIR", help: "where to keep data" },
 * ]);
 * const options = listenOptions(values);
 * ```
 *
 * Passwords and tokens come from environment variables, since anyone on the machine can read a command line.
 *
 * @module
 */
export { CLIENT_FLAGS, transportOptions } from "./flags/client.ts";
export { userPath } from "./flags/paths.ts";
export { listenOptions, parseServerArgs, SERVER_FLAGS } from "./flags/server.ts";
export type { EnvironmentVariables, Flag, FlagValues } from "./flags/values.ts";
