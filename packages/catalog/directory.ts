/** An organization's products, developers and apps, and the rules that tie them together. */
import { Entities, type Kind, type Origin } from "./collection.ts";
import { randomText } from "./encryption.ts";
import type { Credential, Developer, DeveloperApp, Product, Stamps } from "./entities.ts";
import { conflict, invalid } from "./faults.ts";
import type { DeveloperAppInput, DeveloperInput, ProductInput } from "./inputs.ts";
import type { Layout } from "./layout.ts";
import type { Records } from "./records.ts";
import * as schemas from "./schemas.ts";
import type { Path } from "./sealed.ts";
import type { Transaction } from "./transaction.ts";

type Fields<Name extends "product" | "developer" | "app" | "credential"> = typeof schemas[Name]["_output"];
/** What an index holds of an app. */
type AppAddress = [developerEmail: string, name: string];

const KEY_LENGTH = 32;

export class Directory {
  readonly products: Entities<Product, ProductInput>;
  readonly developers: Entities<Developer, DeveloperInput>;
  readonly #records: Records;
  readonly #layout: Layout;

  constructor(records: Records, layout: Layout) {
    this.#records = records;
    this.#layout = layout;
    this.products = new Entities(records, this.#productKind());
    this.developers = new Entities(records, this.#developerKind());
  }

  apps(developerEmail: string): Entities<DeveloperApp, DeveloperAppInput> {
    return new Entities(this.#records, this.#appKind(developerEmail.toLowerCase()));
  }

  async allApps(transaction: Transaction, developerEmail?: string): Promise<DeveloperApp[]> {
    const owner = developerEmail === undefined ? [] : [developerEmail.toLowerCase()];
    return owner.every(schemas.isName) ? await transaction.list<DeveloperApp>(this.#layout.of("app", ...owner)) : [];
  }

  async appWithKey(transaction: Transaction, consumerKey: string): Promise<DeveloperApp | undefined> {
    const app = await this.#appAt(transaction, this.#keyPath(consumerKey));
    return app?.credentials.some((key) => key.consumerKey === consumerKey) ? app : undefined;
  }

  async appWithId(transaction: Transaction, appId: string): Promise<DeveloperApp | undefined> {
    const app = await this.#appAt(transaction, this.#idPath("app", appId));
    return app?.appId === appId ? app : undefined;
  }

  async developerWithId(transaction: Transaction, developerId: string): Promise<Developer | undefined> {
    const email = await transaction.get<string>(this.#idPath("developer", developerId));
    const developer = email === undefined ? undefined : await this.developers.read(transaction, email);
    return developer?.developerId === developerId ? developer : undefined;
  }

  #productKind(): Kind<Product, Fields<"product">> {
    return {
      noun: "product",
      prefix: this.#layout.of("product"),
      parents: [this.#layout.organization],
      parse: (input) => schemas.parse(schemas.product, input),
      nameOf: ({ name }) => name,
      build: (_transaction, { name, displayName = name, ...rest }) => ({ name, displayName, ...rest }),
      release: async (transaction, { name }) => {
        const isSubscribed = (key: Credential): boolean =>
          key.apiProducts.some(({ apiproduct }) => apiproduct === name);
        const user = (await this.allApps(transaction)).find((app) => app.credentials.some(isSubscribed));
        if (user) throw conflict(`The product "${name}" is in use by the app "${user.name}" of ${user.developerEmail}`);
      },
    };
  }

  #developerKind(): Kind<Developer, Fields<"developer">> {
    return {
      noun: "developer",
      prefix: this.#layout.of("developer"),
      parents: [this.#layout.organization],
      parse: (input) => schemas.parse(schemas.developer, input),
      nameOf: ({ email }) => email,
      normalize: (email) => email.toLowerCase(),
      build: async (transaction, fields, old, origin) => {
        if (old) return { developerId: old.developerId, ...fields };
        const { developerId = crypto.randomUUID() } = origin;
        if (await this.developerWithId(transaction, developerId)) throw conflict("Another developer has this id");
        transaction.put(this.#idPath("developer", developerId), fields.email);
        return { developerId, ...fields };
      },
      release: async (transaction, { email, developerId }) => {
        const apps = this.apps(email);
        for (const app of await this.allApps(transaction, email)) {
          await apps.remove(transaction, app);
        }
        transaction.delete(this.#idPath("developer", developerId));
      },
    };
  }

  #appKind(email: string): Kind<DeveloperApp, Fields<"app">> {
    return {
      noun: "app",
      prefix: this.#layout.of("app", email),
      parents: [{ noun: "developer", path: this.#layout.of("developer", email) }],
      parse: (input) => schemas.parse(schemas.app, input),
      nameOf: ({ name }) => name,
      complete: (input) => {
        const { apiProducts, keyExpiresIn } = schemas.parse(schemas.firstKey, input);
        const expiresAt = keyExpiresIn === -1 ? -1 : this.#records.clock.now() + keyExpiresIn;
        const app = input as DeveloperAppInput;
        return { ...app, credentials: app.credentials ?? [{ apiProducts, expiresAt }] };
      },
      build: (transaction, fields, old, origin) => this.#buildApp(transaction, email, fields, old, origin),
      release: (transaction, { appId, credentials }) => {
        for (const { consumerKey } of credentials) transaction.delete(this.#keyPath(consumerKey));
        transaction.delete(this.#idPath("app", appId));
      },
    };
  }

  async #buildApp(
    transaction: Transaction,
    developerEmail: string,
    fields: Fields<"app">,
    old: DeveloperApp | undefined,
    origin: Origin,
  ): Promise<Omit<DeveloperApp, keyof Stamps>> {
    const address: AppAddress = [developerEmail, fields.name];
    const { developerId } = await this.developers.require(transaction, developerEmail);
    const appId = old?.appId ?? origin.appId ?? crypto.randomUUID();
    if (!old) {
      if (await this.appWithId(transaction, appId)) throw conflict("Another app has this id");
      transaction.put(this.#idPath("app", appId), address);
    }

    const dropped = new Map(old?.credentials.map((key) => [key.consumerKey, key]));
    const credentials: Credential[] = [];
    for (const [index, given] of fields.credentials.entries()) {
      const known = dropped.get(given.consumerKey ?? "");
      const key = await this.#buildKey(transaction, given, known);
      if (!known) {
        if (await this.appWithKey(transaction, key.consumerKey)) {
          throw conflict(`credentials[${index}].consumerKey: another app has this key`);
        }
        transaction.put(this.#keyPath(key.consumerKey), address);
      }
      dropped.delete(key.consumerKey);
      credentials.push(key);
    }
    for (const consumerKey of dropped.keys()) transaction.delete(this.#keyPath(consumerKey));
    return { appId, developerId, developerEmail, ...fields, credentials };
  }

  async #buildKey(transaction: Transaction, given: Fields<"credential">, old?: Credential): Promise<Credential> {
    const apiProducts = [];
    for (const { apiproduct, status } of given.apiProducts) {
      const product = await this.products.read(transaction, apiproduct);
      if (!product) throw invalid(`A key names the product "${apiproduct}", which does not exist`);
      const standing = old?.apiProducts.find((subscription) => subscription.apiproduct === apiproduct)?.status;
      const asProduct = standing ?? (product.approvalType === "auto" ? "approved" : "pending");
      apiProducts.push({ apiproduct, status: status === "as-product" ? asProduct : status });
    }
    return {
      consumerKey: given.consumerKey ?? randomText(KEY_LENGTH),
      consumerSecret: given.consumerSecret ?? old?.consumerSecret ?? randomText(KEY_LENGTH),
      status: given.status,
      issuedAt: given.issuedAt ?? old?.issuedAt ?? this.#records.clock.now(),
      expiresAt: given.expiresAt,
      apiProducts,
      scopes: given.scopes,
      attributes: given.attributes,
    };
  }

  async #appAt(transaction: Transaction, index: Path): Promise<DeveloperApp | undefined> {
    const address = await transaction.get<AppAddress>(index);
    return address && await transaction.get<DeveloperApp>(this.#layout.of("app", ...address));
  }

  #keyPath(consumerKey: string): Path {
    return this.#layout.of("key", this.#records.digest(consumerKey));
  }

  #idPath(noun: "app" | "developer", id: string): Path {
    return this.#layout.of(`${noun}-id`, this.#records.digest(id));
  }
}
