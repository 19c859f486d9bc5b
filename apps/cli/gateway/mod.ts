/**
 * Starts a gateway as `castile gateway` does, for an app that wants to change its settings first.
 *
 * ```ts ignore
 * import { parseGatewayArgs, runGateway } from "@castile/cli/gateway";
 *
 * await runGateway({ ...parseGatewayArgs(Deno.args, "Runs our bundles."), bundles: ["bundles/orders"] });
 * ```
 *
 * @module
 */
import { Command } from "commander";
import { addFlags } from "../program.ts";
import { GATEWAY_FLAGS } from "./flags.ts";
import { type GatewaySettings, settingsFrom } from "./settings.ts";

export { exitStatusOf } from "../output.ts";
export type { ModuleContext } from "./modules.ts";
export { runGateway } from "./run.ts";
export type { GatewaySettings } from "./settings.ts";

/** Reads the arguments of `castile gateway`, of which the paths may be left out. Pass what it throws to `exitStatusOf`. */
export function parseGatewayArgs(args: readonly string[], about: string): GatewaySettings {
  const command = new Command("gateway").description(about).argument("[paths...]").exitOverride();
  addFlags(command, GATEWAY_FLAGS);
  // `deno task NAME -- --flag` passes its dashes on.
  command.parse(args.slice(args[0] === "--" ? 1 : 0), { from: "user" });
  return settingsFrom(command.args, command.opts());
}
