import type { Developer, DeveloperApp, Organization, Product } from "@castile/catalog";
import { escapeAttribute } from "@castile/xml";
import type { ConfigElement } from "../../config/element.ts";
import type { VariableFamily } from "../../flow/flow.ts";
import type { PolicyType } from "../../policy.ts";
import { appProfile, developerProfile, keyProfile, nodeAt, productProfile, type Profile, toXml } from "./entity_xml.ts";

const IDENTIFIERS = ["apiproductname", "appid", "appname", "consumerkey", "developeremail", "developerid"] as const;
type Identifier = typeof IDENTIFIERS[number];
type Known = Partial<Record<Identifier | "apiresource", string>>;

/** For each type of entity, how to find one and what it can be found by. */
const FINDERS: Record<
  string,
  { by: Identifier[]; find(from: Organization, known: Known): Promise<Profile | undefined> }
> = {
  apiproduct: {
    by: ["apiproductname", "appid", "appname", "consumerkey"],
    async find(organization, known) {
      const product = await findProduct(organization, known);
      return product && productProfile(product);
    },
  },
  app: {
    by: ["appid", "appname", "consumerkey"],
    async find(organization, known) {
      const app = await findApp(organization, known);
      return app && appProfile(app);
    },
  },
  consumerkey: {
    by: ["consumerkey"],
    async find(organization, { consumerkey = "" }) {
      const client = await organization.keys.client(consumerkey);
      return client && keyProfile(client.credential);
    },
  },
  developer: {
    by: ["developeremail", "developerid", "appid", "consumerkey"],
    async find(organization, known) {
      const developer = await findDeveloper(organization, known);
      return developer && developerProfile(developer, await organization.appsOf(developer.email), organization.name);
    },
  },
};

/** Puts an app, a product, a developer or a key in `AccessEntity.NAME`, as XML. Finding none is no fault. */
export const accessEntity: PolicyType = {
  compile(config, setup) {
    const typeElement = config.required("EntityType");
    const type = (typeElement.attribute("value") ?? typeElement.text()).toLowerCase();
    if (!Object.hasOwn(FINDERS, type)) typeElement.fail(`The entity type "${type}" is not supported`);
    const { by, find } = FINDERS[type];
    config.choice("OutputFormat", ["XML"]);

    const primary = config.required("EntityIdentifier");
    const identifiers = [{ kind: kindOf(primary, by), read: setup.setting(primary) }];
    const secondaries = [
      ...config.children("SecondaryIdentifier"),
      ...config.list("SecondaryIdentifiers", "SecondaryIdentifier"),
    ];
    for (const element of secondaries.filter((element) => element.attribute("type") !== undefined)) {
      const kind = kindOf(element, ["developeremail", "developerid", "apiresource"]);
      identifiers.push({ kind, read: setup.setting(element) });
    }

    const output = setup.output(`AccessEntity.${setup.name}`);
    const nodes: VariableFamily<Profile> = {
      prefix: `AccessEntity.ChildNodes.${setup.name}.`,
      lookup: (path, profile) => nodeAt(profile, path),
    };
    return async (flow) => {
      const known: Known = Object.fromEntries(identifiers.map(({ kind, read }) => [kind, read(flow) ?? ""]));
      const profile = await find(setup.services.environment.organization, known);
      if (!profile) return;
      const name = profile.name === undefined ? "" : ` name="${escapeAttribute(profile.name)}"`;
      output.set(flow, toXml(profile.root, profile.content, name));
      flow.provide(nodes, profile);
    };
  },
};

function kindOf(element: ConfigElement, allowed: readonly (keyof Known)[]): keyof Known {
  const type = element.requiredAttribute("type").toLowerCase();
  return allowed.find((kind) => kind === type) ??
    element.fail(`The type of this <${element.name}> must be one of ${allowed.join(", ")}, not "${type}"`);
}

async function findDeveloper(organization: Organization, known: Known): Promise<Developer | undefined> {
  if (known.developeremail !== undefined) return await organization.developers.cached(known.developeremail);
  // The variable `developer.id` has the organization's name in front.
  if (known.developerid !== undefined) {
    return await organization.developerWithId(known.developerid.replace(/^.*@@@/, ""));
  }
  const app = await findApp(organization, known);
  return app && await organization.developers.cached(app.developerEmail);
}

async function findApp(organization: Organization, known: Known): Promise<DeveloperApp | undefined> {
  if (known.consumerkey !== undefined) return (await organization.keys.client(known.consumerkey))?.app;
  if (known.appid !== undefined) return await organization.appWithId(known.appid);
  if (known.developeremail === undefined && known.developerid === undefined) {
    return (await organization.appsOf()).find((app) => app.name === known.appname);
  }
  const developer = await findDeveloper(organization, known);
  return developer && await organization.apps(developer.email).cached(known.appname ?? "");
}

async function findProduct(organization: Organization, known: Known): Promise<Product | undefined> {
  if (known.apiproductname !== undefined) return await organization.products.cached(known.apiproductname);
  const keys = (await findApp(organization, known))?.credentials ?? [];
  for (const key of keys.filter(({ consumerKey }) => consumerKey === (known.consumerkey ?? consumerKey))) {
    for (const { apiproduct } of key.apiProducts) {
      const product = await organization.products.cached(apiproduct);
      if (known.apiresource === undefined || product?.apiResources.includes(known.apiresource)) return product;
    }
  }
  return undefined;
}
