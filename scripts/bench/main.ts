/**
 * Compares the CPU time that servers spend on a request, which a busy machine disturbs less than throughput.
 * Each file in `scenarios/` is one comparison: see scenario.ts. Each in `programs/` measures something else in its
 * own way. Needs Linux and wrk.
 */
import { parseArgs } from "node:util";
import { locate } from "../dev/programs.ts";
import { type Figure, measure, type Timing } from "./measure.ts";
import type { Command, Scenario, Setup } from "./scenario.ts";
import { type Server, startServer } from "./server.ts";

const FOLDER = new URL("scenarios/", import.meta.url);
const PROGRAMS_FOLDER = new URL("programs/", import.meta.url);
const namesIn = (folder: URL): string[] => [...Deno.readDirSync(folder)].map(({ name }) => name.replace(/\.ts$/, ""));
const PROGRAMS = namesIn(PROGRAMS_FOLDER);
const SCENARIOS = [...namesIn(FOLDER), ...PROGRAMS].sort();
const USAGE = `Usage: deno task bench [SCENARIO...] [--rounds 15] [--seconds 1] [--warm 3] [--json]
Scenarios: ${SCENARIOS.join(", ")}`;

const cleanups: (() => void)[] = [];

function cleanUp(): void {
  for (const cleanup of cleanups.splice(0).reverse()) cleanup();
}

function refuse(problem: string): never {
  console.error(`${problem}\n${USAGE}`);
  Deno.exit(2);
}

function readArguments(): { names: string[]; timing: Timing; asJson: boolean } {
  const count = (fallback: number) => ({ type: "string", default: String(fallback) } as const);
  const flag = { type: "boolean", default: false } as const;
  const options = { rounds: count(15), seconds: count(1), warm: count(3), json: flag, help: flag };
  const { values, positionals } = parseArgs({ args: Deno.args, options, allowPositionals: true });
  if (values.help) {
    console.log(USAGE);
    Deno.exit(0);
  }
  const unknown = positionals.find((name) => !SCENARIOS.includes(name));
  if (unknown !== undefined) refuse(`There is no scenario "${unknown}"`);
  const whole = (name: keyof Timing): number =>
    /^[1-9]\d*$/.test(values[name]) ? Number(values[name]) : refuse(`--${name} takes a whole number above 0`);
  const timing = { rounds: whole("rounds"), seconds: whole("seconds"), warm: whole("warm") };
  return { names: positionals.length > 0 ? positionals : SCENARIOS, timing, asJson: values.json };
}

async function run(name: string, timing: Timing): Promise<Figure[]> {
  const scratch = Deno.makeTempDirSync({ prefix: "castile-bench-" });
  cleanups.push(() => Deno.removeSync(scratch, { recursive: true }));
  const start = (command: Command): Promise<Server> => startServer(command, (server) => cleanups.push(server.stop));
  try {
    const prepare: (setup: Setup) => Scenario | Promise<Scenario> = (await import(`${FOLDER}${name}.ts`)).default;
    const scenario = await prepare({ scratch, start: async (command) => (await start(command)).port });
    const unknown = [scenario.peer, ...Object.keys(scenario.limits ?? {})].find((each) => !(each in scenario.servers));
    if (unknown !== undefined) throw new Error(`The scenario ${name} has no server "${unknown}"`);
    const servers = new Map<string, Server>();
    for (const [server, command] of Object.entries(scenario.servers)) servers.set(server, await start(command));
    return await measure(scenario, servers, { timing, scratch });
  } finally {
    cleanUp();
  }
}

function isOverLimit({ ratio, limit = Infinity }: Figure): boolean {
  return ratio > limit;
}

function describe(scenario: string, figure: Figure): string {
  const { load, server, cpuMicroseconds, perSecond, ratio, limit } = figure;
  return [
    `${scenario} ${load}`.padEnd(24),
    server.padEnd(18),
    `${cpuMicroseconds.toFixed(1)} µs`.padStart(11),
    `${perSecond.toFixed(0)}/s`.padStart(9),
    `×${ratio.toFixed(2)}`.padStart(7),
    limit === undefined ? "" : `${isOverLimit(figure) ? "OVER" : "within"} ${limit}`,
  ].join(" ").trimEnd();
}

let settings: ReturnType<typeof readArguments>;
try {
  settings = readArguments();
} catch (error) {
  refuse((error as Error).message);
}
if (Deno.build.os !== "linux" || !locate("wrk")) refuse("The benchmark needs Linux and wrk: apt-get install wrk");
for (const signal of ["SIGINT", "SIGTERM"] as const) {
  Deno.addSignalListener(signal, () => {
    cleanUp();
    Deno.exit(1);
  });
}
for (const scenario of settings.names) {
  if (PROGRAMS.includes(scenario)) {
    await import(`${PROGRAMS_FOLDER}${scenario}.ts`);
    continue;
  }
  for (const figure of await run(scenario, settings.timing)) {
    console.log(settings.asJson ? JSON.stringify({ scenario, ...figure }) : describe(scenario, figure));
    if (isOverLimit(figure)) Deno.exitCode = 1;
  }
}
