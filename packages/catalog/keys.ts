import type { Maybe } from "@castile/kernel";
import type { Directory } from "./directory.ts";
import type { Approval, Client, Credential, DeveloperApp } from "./entities.ts";
import { conflict, invalid, notFound } from "./faults.ts";
import type { CredentialInput } from "./inputs.ts";
import type { Records } from "./records.ts";
import type { Transaction } from "./transaction.ts";

/** An organization's API keys, each named by its `consumerKey`. Failures are those of a `Collection`. */
export interface Keys {
  /** All that stands behind a key, for a request's path: synchronous when warm. Do not change the result. */
  client(consumerKey: string): Maybe<Client | undefined>;
  /** Gives an app one more key. */
  create(developerEmail: string, appName: string, input?: CredentialInput): Promise<Credential>;
  /** Approves or revokes by `status`, expires by `expiresAt`, or changes the secret, scopes or attributes. */
  update(consumerKey: string, changes: Omit<CredentialInput, "consumerKey">): Promise<Credential>;
  delete(consumerKey: string): Promise<Credential>;
  /** Makes a key with the same status, subscriptions and expiry. The old one expires after `graceMs`, by default now. */
  rotate(consumerKey: string, options?: { graceMs?: number }): Promise<Credential>;
  /** Adds a product, approved or pending as its `approvalType` says. A subscription that exists keeps its status. */
  subscribe(consumerKey: string, product: string): Promise<Credential>;
  /** Approves or revokes a subscription. */
  setSubscription(consumerKey: string, product: string, status: Approval): Promise<Credential>;
  unsubscribe(consumerKey: string, product: string): Promise<Credential>;
}

export class OrganizationKeys implements Keys {
  readonly #records: Records;
  readonly #directory: Directory;
  readonly #cachePrefix: string;

  constructor(records: Records, directory: Directory, organization: string) {
    this.#records = records;
    this.#directory = directory;
    this.#cachePrefix = JSON.stringify(organization);
  }

  client(consumerKey: string): Maybe<Client | undefined> {
    return this.#records.cached("entities", this.#cachePrefix + consumerKey, () => this.#load(consumerKey));
  }

  create(developerEmail: string, appName: string, input: CredentialInput = {}): Promise<Credential> {
    return this.#records.transact(async (transaction) => {
      const app = await this.#directory.apps(developerEmail).require(transaction, appName);
      if (app.credentials.some((key) => key.consumerKey === input?.consumerKey)) throw conflict("The app has this key");
      return (await this.#save(transaction, app, [...app.credentials, input]))[app.credentials.length];
    });
  }

  update(consumerKey: string, changes: Omit<CredentialInput, "consumerKey">): Promise<Credential> {
    // A status left `undefined` must not fall back to its default, which would approve a revoked key.
    const given = Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined));
    return this.#replace(consumerKey, (key) => [{ ...key, ...given, consumerKey }]);
  }

  delete(consumerKey: string): Promise<Credential> {
    return this.#replace(consumerKey, () => []);
  }

  rotate(consumerKey: string, { graceMs = 0 }: { graceMs?: number } = {}): Promise<Credential> {
    return this.#replace(consumerKey, (key) => {
      if (!Number.isSafeInteger(graceMs) || graceMs < 0) throw invalid("graceMs: expected a whole number from 0");
      const endsAt = this.#records.clock.now() + graceMs;
      return [
        { ...key, expiresAt: key.expiresAt === -1 ? endsAt : Math.min(key.expiresAt, endsAt) },
        { ...key, consumerKey: undefined, consumerSecret: undefined, issuedAt: undefined },
      ];
    });
  }

  subscribe(consumerKey: string, product: string): Promise<Credential> {
    return this.#replace(consumerKey, (key) => {
      const isSubscribed = key.apiProducts.some(({ apiproduct }) => apiproduct === product);
      return [isSubscribed ? key : { ...key, apiProducts: [...key.apiProducts, product] }];
    });
  }

  setSubscription(consumerKey: string, product: string, status: Approval): Promise<Credential> {
    return this.#replace(consumerKey, (key) => {
      return [{ ...key, apiProducts: key.apiProducts.with(indexOf(key, product), { apiproduct: product, status }) }];
    });
  }

  unsubscribe(consumerKey: string, product: string): Promise<Credential> {
    return this.#replace(
      consumerKey,
      (key) => [{ ...key, apiProducts: key.apiProducts.toSpliced(indexOf(key, product), 1) }],
    );
  }

  async #load(consumerKey: string): Promise<Client | undefined> {
    const reader = this.#records.reader();
    const app = await this.#directory.appWithKey(reader, consumerKey);
    const credential = app?.credentials.find((key) => key.consumerKey === consumerKey);
    if (!app || !credential) return undefined;
    const approved = credential.apiProducts.filter(({ status }) => status === "approved");
    const [developer, ...products] = await Promise.all([
      this.#directory.developers.read(reader, app.developerEmail),
      ...approved.map(({ apiproduct }) => this.#directory.products.read(reader, apiproduct)),
    ]);
    return developer && { credential, app, developer, products: products.filter((product) => product !== undefined) };
  }

  /** Puts other keys in the place of one, and gives the last of them, or else the one that went. */
  #replace(consumerKey: string, replacements: (key: Credential) => CredentialInput[]): Promise<Credential> {
    return this.#records.transact(async (transaction) => {
      const app = await this.#directory.appWithKey(transaction, consumerKey);
      if (!app) throw notFound("key", `${consumerKey.slice(0, 4)}…`);
      const index = app.credentials.findIndex((key) => key.consumerKey === consumerKey);
      const keys = replacements(app.credentials[index]);
      const all: readonly CredentialInput[] = app.credentials;
      const saved = await this.#save(transaction, app, all.toSpliced(index, 1, ...keys));
      return keys.length === 0 ? app.credentials[index] : saved[index + keys.length - 1];
    });
  }

  async #save(
    transaction: Transaction,
    app: DeveloperApp,
    credentials: CredentialInput[],
  ): Promise<readonly Credential[]> {
    return (await this.#directory.apps(app.developerEmail).save(transaction, { ...app, credentials })).credentials;
  }
}

function indexOf(key: Credential, product: string): number {
  const index = key.apiProducts.findIndex(({ apiproduct }) => apiproduct === product);
  if (index === -1) throw notFound("subscription of this key to", product);
  return index;
}
