/** An organization's contents as one document: the format of a seed, and of each organization in a backup. */
import type { Entities, Origin } from "./collection.ts";
import type {
  Attribute,
  Developer,
  DeveloperApp,
  Keystore,
  KeyValueMap,
  MapScope,
  Place,
  Product,
  Reference,
  Stamps,
  TargetServer,
  Token,
} from "./entities.ts";
import { at, invalid } from "./faults.ts";
import type { Holdings } from "./holdings.ts";
import { scopeAt } from "./layout.ts";
import * as schemas from "./schemas.ts";
import type { Transaction } from "./transaction.ts";

/** An entity with the environment that it is in. */
export type InEnvironment<T> = T & { readonly environment: string };

/** Everything in an organization, secrets included. */
export interface Contents {
  readonly environments: readonly Place[];
  readonly products: readonly Product[];
  readonly developers: readonly Developer[];
  readonly apps: readonly DeveloperApp[];
  readonly keystores: readonly InEnvironment<Keystore>[];
  readonly references: readonly InEnvironment<Reference>[];
  readonly targetServers: readonly InEnvironment<TargetServer>[];
  readonly kvms: readonly (KeyValueMap & MapScope & { readonly entry: readonly Attribute[] })[];
  readonly tokens: readonly Token[];
}

type Section = Exclude<keyof Contents, "tokens">;
type Placement = typeof schemas.placement["_output"];

/** In an order that puts each thing after those that it may name. */
const SECTIONS: readonly Section[] = [
  "environments",
  "products",
  "developers",
  "apps",
  "keystores",
  "references",
  "targetServers",
  "kvms",
];

export async function readContents(holdings: Holdings): Promise<Contents> {
  const { layout, directory, records } = holdings;
  const reader = records.reader();
  const environments = await holdings.environments.list();
  const inEach = async <T>(list: (environment: string) => Promise<T[]>): Promise<InEnvironment<T>[]> => {
    const lists = environments.map(async ({ name }) =>
      (await list(name)).map((item) => ({ ...item, environment: name }))
    );
    return (await Promise.all(lists)).flat();
  };
  return {
    environments,
    products: await directory.products.list(),
    developers: await directory.developers.list(),
    apps: await directory.allApps(reader),
    keystores: await inEach((name) => holdings.backends(name).keystores.list()),
    references: await inEach((name) => holdings.backends(name).references.list()),
    targetServers: await inEach((name) => holdings.backends(name).targetServers.list()),
    kvms: await Array.fromAsync(reader.scan<KeyValueMap>(layout.maps("map")), async ([path, map]) => {
      const scope = scopeAt(path);
      return { ...map, ...scope, entry: await holdings.maps(scope).entries(map.name) };
    }),
    tokens: await reader.list<Token>(layout.of("token")),
  };
}

/**
 * Makes or replaces each item of a document. As a seed for an environment, it leaves alone each item that is as it was
 * when last seeded, so that a restart does not undo what an owner has done since, such as revoke a key.
 */
export async function writeContents(
  transaction: Transaction,
  holdings: Holdings,
  document: unknown,
  seedOf?: { environment: string },
): Promise<void> {
  const { layout, records } = holdings;
  const sections = schemas.parse(schemas.contents, document);
  const isNews = async (identity: string, item: unknown): Promise<boolean> => {
    if (!seedOf) return true;
    const path = layout.of("seeded", records.digest(identity));
    return await transaction.get(path) !== records.digest(JSON.stringify(item));
  };
  // Noted after the item is written: a crash between two commits must not leave it noted but missing.
  const noteSeeded = (identity: string, item: unknown): void => {
    if (seedOf) transaction.put(layout.of("seeded", records.digest(identity)), records.digest(JSON.stringify(item)));
  };

  for (const section of SECTIONS) {
    const seen = new Map<string, number>();
    for (const [index, item] of sections[section].entries()) {
      await at(`${section}[${index}]`, async () => {
        const placement = schemas.parse(schemas.placement, item);
        placement.environment ??= seedOf?.environment;
        const entities = homeOf(holdings, section, placement);
        const identity = entities.identityOf(item);
        if (seen.has(identity)) throw invalid(`repeats ${section}[${seen.get(identity)}]`);
        seen.set(identity, index);
        if (section === "apps") checkKeysAreNamed(item);
        if (!await isNews(identity, item)) return;
        await entities.save(transaction, item, placement satisfies Origin);
        noteSeeded(identity, item);
      });
    }
  }
  for (const [index, item] of sections.tokens.entries()) {
    await at(`tokens[${index}]`, async () => {
      const token = schemas.parse(schemas.token, item);
      const identity = `${token.kind} ${token.value}`;
      if (!await isNews(identity, item)) return;
      holdings.tokens.write(transaction, token);
      noteSeeded(identity, item);
    });
  }
}

function homeOf(
  holdings: Holdings,
  section: Section,
  placement: Placement,
): Pick<Entities<Stamps, never>, "save" | "identityOf"> {
  const needed = (field: "developerEmail" | "environment" | "proxy" | "policy"): string => {
    const value = placement[field];
    if (value === undefined) throw invalid(`${field}: is missing`);
    return value;
  };
  if (section === "environments") return holdings.environments;
  if (section === "products" || section === "developers") return holdings.directory[section];
  if (section === "apps") return holdings.directory.apps(needed("developerEmail"));
  if (section !== "kvms") return holdings.backends(needed("environment"))[section];

  const { scope } = placement;
  if (scope === "organization") return holdings.maps({ scope });
  if (scope === "environment") return holdings.maps({ scope, environment: needed("environment") });
  if (scope === "apiproxy") return holdings.maps({ scope, proxy: needed("proxy") });
  return holdings.maps({ scope, proxy: needed("proxy"), policy: needed("policy") });
}

/** A key made at random from a file would be one that nobody knows. */
function checkKeysAreNamed(app: unknown): void {
  const index = schemas.parse(schemas.app, app).credentials.findIndex((key) => key.consumerKey === undefined);
  if (index !== -1) throw invalid(`credentials[${index}].consumerKey: is missing`);
}
