import process from "node:process";
import type { Auth, ClientTls, HttpProxyOptions, TransportOptions } from "../client/options.ts";
import { type EnvironmentVariables, type Flag, FlagReader, type FlagValues, usageFault } from "./values.ts";

/** The flags of every command that calls a service or fetches a contract. None clashes with a server's. */
export const CLIENT_FLAGS: readonly Flag[] = [
  { flag: "--timeout", value: "SECONDS", help: "time for a whole call, such as 30, 1.5 or 500ms (default 60)" },
  { flag: "--user", value: "NAME", help: "sign in as this user, with the password in CASTILE_PASSWORD" },
  { flag: "--auth", value: "SCHEME", help: "basic (the default), digest, ntlm, or bearer with CASTILE_TOKEN" },
  { flag: "--http-header", value: "NAME:VALUE", help: "send this HTTP header", repeatable: true },
  { flag: "--credential-origin", value: "URL", help: "send credentials only to this origin", repeatable: true },
  { flag: "--ca", value: "FILE", help: "trust only this certificate authority (PEM)" },
  { flag: "--cert", value: "FILE", help: "show this client certificate (PEM)" },
  { flag: "--key", value: "FILE", help: "its private key (PEM), if that is in a file of its own" },
  { flag: "--pfx", value: "FILE", help: "a PKCS#12 client certificate; CASTILE_KEY_PASSPHRASE unlocks it or --key" },
  { flag: "--server-name", value: "NAME", help: "expect this name in the server's certificate" },
  { flag: "--proxy", value: "URL", help: "call through this HTTP proxy" },
  { flag: "--proxy-user", value: "NAME", help: "the proxy's user, with the password in CASTILE_PROXY_PASSWORD" },
  { flag: "--proxy-bypass", value: "HOSTS", help: "hosts and subnets to reach directly, with commas between" },
  { flag: "--cookies", help: "send back the cookies that the server sets" },
  { flag: "--gzip-requests", help: "compress requests" },
  { flag: "--no-accept-gzip", help: "do not ask for compressed replies" },
  { flag: "--no-keep-alive", help: "open a new connection for each call" },
  { flag: "--max-redirects", value: "COUNT", help: "redirects to follow (default 5)" },
];

/** The options for a transport that the values of {@link CLIENT_FLAGS} ask for, with their files read. */
export function transportOptions(values: FlagValues, env: EnvironmentVariables = process.env): TransportOptions {
  const flags = new FlagReader(values);
  const origins = flags.all("--credential-origin");
  const options: TransportOptions = {
    timeoutMs: timeoutMs(flags.text("--timeout")),
    auth: auth(flags, env),
    headers: headers(flags.all("--http-header")),
    credentialOrigins: origins.length > 0 ? origins : undefined,
    tls: tls(flags, env),
    proxy: proxy(flags, env),
    cookies: flags.has("--cookies") ? true : undefined,
    gzipRequests: flags.has("--gzip-requests") ? true : undefined,
    acceptGzip: flags.has("--no-accept-gzip") ? false : undefined,
    keepAlive: flags.has("--no-keep-alive") ? false : undefined,
    maxRedirects: maxRedirects(flags.text("--max-redirects")),
  };
  return withoutGaps(options);
}

/** So that the result can be spread over a program's own defaults. */
function withoutGaps<T extends object>(options: T): T {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as T;
}

function timeoutMs(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const [, amount, unit] = /^(\d*\.?\d+)(ms|s|m)?$/.exec(text.trim()) ?? [];
  const ms = Math.ceil(Number(amount) * ({ ms: 1, m: 60_000 }[unit] ?? 1000));
  if (ms > 0) return ms;
  throw usageFault(`--timeout expects seconds above 0, such as 30, 1.5 or 500ms, got "${text}"`);
}

function maxRedirects(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text)) return Number(text);
  throw usageFault(`--max-redirects expects a whole number, got "${text}"`);
}

function secret(env: EnvironmentVariables, name: string, flag: string): string {
  const value = env[name];
  if (value === undefined) throw usageFault(`${flag} needs its secret in the environment variable ${name}`);
  return value;
}

function auth(flags: FlagReader, env: EnvironmentVariables): Auth | undefined {
  const username = flags.text("--user");
  const scheme = flags.text("--auth")?.toLowerCase() ?? "basic";
  if (scheme === "bearer") {
    if (username !== undefined) throw usageFault("--auth bearer takes no --user");
    return { scheme, token: secret(env, "CASTILE_TOKEN", "--auth bearer") };
  }
  if (scheme !== "basic" && scheme !== "digest" && scheme !== "ntlm") {
    throw usageFault(`--auth expects basic, digest, ntlm or bearer, got "${scheme}"`);
  }
  flags.demand("--user", "--auth");
  if (username === undefined) return undefined;
  if (username.includes(":")) throw usageFault("--user takes only a name: put the password in CASTILE_PASSWORD");
  return { scheme, username, password: secret(env, "CASTILE_PASSWORD", "--user") };
}

function headers(lines: readonly string[]): Record<string, string> | undefined {
  if (lines.length === 0) return undefined;
  const all = new Headers();
  for (const line of lines) {
    const [, name, value] = /^\s*([\w!#$%&'*+.^`|~-]+)\s*[:=]([\t -~]*)$/.exec(line) ?? [];
    if (name === undefined) throw usageFault(`--http-header expects NAME:VALUE in ASCII, such as "X-Tenant: acme"`);
    all.append(name, value);
  }
  return Object.fromEntries(all);
}

function tls(flags: FlagReader, env: EnvironmentVariables): ClientTls | undefined {
  flags.demand("--cert", "--key");
  const pfx = flags.bytes("--pfx");
  const cert = flags.pem("--cert", "CERTIFICATE");
  if (pfx && cert) throw usageFault("Give --pfx or --cert, not both");
  const key = flags.pem(flags.text("--key") === undefined ? "--cert" : "--key", "PRIVATE KEY");
  const passphrase = pfx || key ? env.CASTILE_KEY_PASSPHRASE : undefined;
  const ca = flags.pem("--ca", "CERTIFICATE");
  const settings = withoutGaps({ ca, cert, key, pfx, passphrase, serverName: flags.text("--server-name") });
  return Object.keys(settings).length > 0 ? settings : undefined;
}

function proxy(flags: FlagReader, env: EnvironmentVariables): HttpProxyOptions | undefined {
  flags.demand("--proxy", "--proxy-user", "--proxy-bypass");
  const url = flags.text("--proxy");
  if (url === undefined) return undefined;
  if (url.includes("@")) throw usageFault("--proxy takes no credentials: use --proxy-user and CASTILE_PROXY_PASSWORD");
  const username = flags.text("--proxy-user");
  const password = username === undefined ? undefined : secret(env, "CASTILE_PROXY_PASSWORD", "--proxy-user");
  return withoutGaps({
    url,
    username,
    password,
    bypass: flags.text("--proxy-bypass")?.split(/[,\s]+/).filter(Boolean),
  });
}
