/** The product, the app and the backends that the example bundles expect. */
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { randomText } from "@castile/catalog/internal";
import { Fault } from "@castile/kernel";

export interface Credential {
  readonly consumerKey: string;
  readonly consumerSecret: string;
}

interface SeedParts {
  readonly credential: Credential;
  readonly diceKey: string;
  readonly backends: readonly { name: string; url: string }[];
}

const FORMAT_VERSION = 1;

/** Made on the first run and kept in a file, since the catalog never shows a secret again and each run prints it. */
export async function exampleCredential(dataDir: string): Promise<Credential> {
  const path = join(dataDir, "example-app.json");
  try {
    await mkdir(dataDir, { recursive: true });
    const made = { version: FORMAT_VERSION, consumerKey: randomText(32), consumerSecret: randomText(32) };
    await writeFile(path, `${JSON.stringify(made)}\n`, { flag: "wx", mode: 0o600 }).catch((error) => {
      if (error.code !== "EEXIST") throw error;
    });
    const { version, consumerKey, consumerSecret } = JSON.parse(await readFile(path, "utf8"));
    if (version !== FORMAT_VERSION) throw new Error(`expected the version ${FORMAT_VERSION}, got ${version}`);
    return { consumerKey, consumerSecret };
  } catch (cause) {
    throw new Fault("bad-setup", `Cannot read or make ${path}: ${(cause as Error).message}`, { cause });
  }
}

/** In the format of `--seed`. */
export function exampleSeed({ credential, diceKey, backends }: SeedParts): object {
  const email = "ada@example.test";
  return {
    products: [{
      name: "examples",
      proxies: ["oauth", "orders", "dice", "employees"],
      quota: 100,
      quotaInterval: 1,
      quotaTimeUnit: "minute",
      attributes: [{ name: "access", value: "public" }],
    }],
    developers: [{ email, firstName: "Ada", lastName: "Example", userName: "ada" }],
    apps: [{
      name: "example",
      developerEmail: email,
      credentials: [{ ...credential, apiProducts: [{ apiproduct: "examples" }] }],
    }],
    kvms: [{ name: "dice", encrypted: true, entry: [{ name: "key", value: diceKey }] }],
    targetServers: backends.map(({ name, url }) => ({ name, host: "127.0.0.1", port: Number(new URL(url).port) })),
  };
}
