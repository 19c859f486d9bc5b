import { andThen, type Maybe } from "@castile/kernel";
import { REFERENCE_PREFIX } from "./backends.ts";
import type { Collection } from "./collection.ts";
import { writeContents } from "./contents.ts";
import type {
  Developer,
  DeveloperApp,
  Keystore,
  MapScope,
  Place,
  Product,
  Reference,
  TargetServer,
} from "./entities.ts";
import { at } from "./faults.ts";
import { Holdings } from "./holdings.ts";
import type {
  DeveloperAppInput,
  DeveloperInput,
  KeystoreInput,
  PlaceInput,
  ProductInput,
  ReferenceInput,
  TargetServerInput,
} from "./inputs.ts";
import { type Keys, OrganizationKeys } from "./keys.ts";
import type { KeyValueMaps } from "./maps.ts";
import type { Records } from "./records.ts";
import { readSeedFile } from "./seed_file.ts";
import type { Tokens } from "./tokens.ts";
import type { Transaction } from "./transaction.ts";

/** One tenant. Nothing in it can be seen from another. */
export interface Organization {
  readonly name: string;
  readonly environments: Collection<Place, PlaceInput>;
  readonly products: Collection<Product, ProductInput>;
  /** By email, in any case. Deleting a developer deletes their apps. */
  readonly developers: Collection<Developer, DeveloperInput>;
  readonly keys: Keys;
  readonly tokens: Tokens;
  apps(developerEmail: string): Collection<DeveloperApp, DeveloperAppInput>;
  /** The apps of one developer, or of all. For a request's path, as a collection's `cached`. */
  appsOf(developerEmail?: string): Maybe<readonly DeveloperApp[]>;
  /** For a request's path, as a collection's `cached`. */
  appWithId(appId: string): Maybe<DeveloperApp | undefined>;
  /** For a request's path, as a collection's `cached`. */
  developerWithId(developerId: string): Maybe<Developer | undefined>;
  maps(scope: MapScope): KeyValueMaps;
  /** A handle, whether or not the environment exists. */
  environment(name: string): Environment;
}

/** Where proxies are deployed. It has backends and maps of its own, and shares the rest with its organization. */
export interface Environment {
  readonly name: string;
  readonly organization: Organization;
  readonly targetServers: Collection<TargetServer, TargetServerInput>;
  readonly keystores: Collection<Keystore, KeystoreInput>;
  readonly references: Collection<Reference, ReferenceInput>;
  readonly maps: KeyValueMaps;
  /** A key store by its name, or by `ref://` and a reference's. Synchronous when warm. */
  keystore(name: string): Maybe<Keystore | undefined>;
  /** Applies each item that is new, or has changed since it was last seeded. A bad seed changes nothing. */
  seed(seed: unknown): Promise<void>;
  /** The same, from a JSON file. */
  seedFile(path: string): Promise<void>;
}

export function organizationIn(records: Records, name: string): Organization {
  const holdings = new Holdings(records, name);
  const { directory } = holdings;
  const cached = <T>(what: string, id: string | undefined, load: (reader: Transaction) => Promise<T>): Maybe<T> =>
    records.cached("entities", what + JSON.stringify([name, id]), () => load(records.reader()));
  const organization: Organization = {
    name,
    environments: holdings.environments,
    products: directory.products,
    developers: directory.developers,
    keys: new OrganizationKeys(records, directory, name),
    tokens: holdings.tokens,
    apps: (developerEmail) => directory.apps(developerEmail),
    appsOf: (email) => cached("apps", email, (reader) => directory.allApps(reader, email)),
    appWithId: (id) => cached("app", id, (reader) => directory.appWithId(reader, id)),
    developerWithId: (id) => cached("developer", id, (reader) => directory.developerWithId(reader, id)),
    maps: (scope) => holdings.maps(scope),
    environment: (environment) => environmentIn(holdings, organization, environment),
  };
  return organization;
}

function environmentIn(holdings: Holdings, organization: Organization, name: string): Environment {
  const { targetServers, keystores, references } = holdings.backends(name);
  const seed = (document: unknown): Promise<void> =>
    holdings.records.transact((transaction) => writeContents(transaction, holdings, document, { environment: name }));
  return {
    name,
    organization,
    targetServers,
    keystores,
    references,
    maps: holdings.maps({ scope: "environment", environment: name }),
    keystore(wanted) {
      if (!wanted.startsWith(REFERENCE_PREFIX)) return keystores.cached(wanted);
      const reference = references.cached(wanted.slice(REFERENCE_PREFIX.length));
      return andThen(reference, (found) => found && keystores.cached(found.refers));
    },
    seed,
    seedFile: (path) => at(path, async () => await seed(await readSeedFile(path))),
  };
}
