import process from "node:process";
import { parseArgs } from "node:util";
import type { ListenOptions } from "../listener.ts";
import { type EnvironmentVariables, type Flag, FlagReader, type FlagValues, keyOf, usageFault } from "./values.ts";

/** The flags that every server takes. */
export const SERVER_FLAGS: readonly Flag[] = [
  { flag: "--listen", value: "HOST:PORT", help: "where to listen; port 0 takes any free one (default 127.0.0.1:8080)" },
  { flag: "--tls-cert", value: "FILE", help: "serve HTTPS with this certificate chain (PEM)" },
  { flag: "--tls-key", value: "FILE", help: "its private key (PEM); CASTILE_TLS_PASSPHRASE unlocks an encrypted one" },
  { flag: "--tls-client-ca", value: "FILE", help: "admit only callers with a certificate from this authority (PEM)" },
  { flag: "--max-calls", value: "COUNT", help: "calls under way at once, beyond which each gets 503 (default 10000)" },
];

/** The options for a listener that the values of {@link SERVER_FLAGS} ask for, with their files read. */
export function listenOptions(values: FlagValues, env: EnvironmentVariables = process.env): ListenOptions {
  const flags = new FlagReader(values);
  flags.demand("--tls-cert", "--tls-key", "--tls-client-ca");
  flags.demand("--tls-key", "--tls-cert");
  const plain = { address: flags.text("--listen"), ...maxCallsOf(flags) };
  const cert = flags.pem("--tls-cert", "CERTIFICATE");
  const key = flags.pem("--tls-key", "PRIVATE KEY");
  if (cert === undefined || key === undefined) return plain;
  const clientCa = flags.pem("--tls-client-ca", "CERTIFICATE");
  return { ...plain, tls: { cert, key, clientCa, passphrase: env.CASTILE_TLS_PASSPHRASE } };
}

function maxCallsOf(flags: FlagReader): { maxCalls?: number } {
  const text = flags.text("--max-calls");
  if (text === undefined) return {};
  if (!/^[1-9]\d*$/.test(text)) throw usageFault(`--max-calls takes a whole number above 0, got "${text}"`);
  return { maxCalls: Number(text) };
}

/**
 * Parses a small server's command line: {@link SERVER_FLAGS} and its own. Ends the process with status 0 after
 * `--help`, which prints `about` first, and with status 2 on wrong usage.
 */
export function parseServerArgs(
  args: readonly string[],
  extraFlags: readonly Flag[] = [],
  about = "Starts the server.",
): Record<string, string | string[] | boolean | undefined> {
  const flags = [...SERVER_FLAGS, ...extraFlags, { flag: "--help", help: "show this help" }];
  const options = Object.fromEntries(flags.map(({ flag, value, repeatable = false }) => {
    const type = value === undefined ? "boolean" as const : "string" as const;
    return [flag.slice(2), { type, multiple: repeatable, ...flag === "--help" && { short: "h" } }];
  }));

  let values;
  try {
    // `deno task NAME -- --flag` passes its dashes on.
    values = parseArgs({ args: args.slice(args[0] === "--" ? 1 : 0), options }).values;
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${helpFor(flags)}`);
    process.exit(2);
  }
  if (values.help) {
    console.log(`${about}\n\n${helpFor(flags)}`);
    process.exit(0);
  }
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [
      keyOf(`--${name}`),
      name.startsWith("no-") ? false : value as string | string[] | boolean,
    ]),
  );
}

function helpFor(flags: readonly Flag[]): string {
  const forms = flags.map(({ flag, value }) => value === undefined ? flag : `${flag} ${value}`);
  const width = Math.max(...forms.map((form) => form.length));
  return ["Options:", ...flags.map(({ help }, index) => `  ${forms[index].padEnd(width)}  ${help}`)].join("\n");
}
