/** Runs the example bundles, with the SOAP server and the REST service as their backends. */
import { join } from "node:path";
import { randomText } from "@castile/catalog/internal";
import { type GatewaySettings, runGateway } from "@castile/cli/gateway";
import { launch } from "@castile/cli/internal";
import { userPath } from "@castile/http/flags";
import { type Credential, exampleCredential, exampleSeed } from "./seed.ts";

const DEFAULT_DATA_DIR = ".data/gateway";
const DEFAULT_ADMIN = "127.0.0.1:8081";
const BUNDLES = ["guard", "oauth", "orders", "dice", "employees"];

export async function runExamples(settings: GatewaySettings): Promise<void> {
  const dataDir = settings.dataDir ?? userPath(DEFAULT_DATA_DIR);
  const credential = await exampleCredential(dataDir);
  // Both are set before the backends start, which would each make one that the gateway does not know.
  const diceKey = fromEnvironment("CASTILE_DICE_KEY");
  fromEnvironment("CASTILE_ADMIN_PASSWORD", (made) => {
    console.log(`CASTILE_ADMIN_PASSWORD is not set, so for this run the password of admin is ${made}`);
  });

  const backends = await Promise.all(["soap-server", "rest-service"].map((name) => startBackend(name, dataDir)));
  const url = await runGateway({
    ...settings,
    dataDir,
    admin: settings.admin ?? (settings.listen.address === undefined ? DEFAULT_ADMIN : "127.0.0.1:0"),
    bundles: BUNDLES.map((name) => join(import.meta.dirname ?? ".", "bundles", name)),
    seeds: [exampleSeed({ credential, diceKey, backends }), ...settings.seeds],
  });
  console.log(suggestions(url, credential));
}

/** A variable's value, which is made and set if there is none. */
function fromEnvironment(name: string, onMade?: (value: string) => void): string {
  const given = Deno.env.get(name)?.trim();
  if (given) return given;
  const made = randomText(24);
  Deno.env.set(name, made);
  onMade?.(made);
  return made;
}

async function startBackend(name: string, dataDir: string): Promise<{ name: string; url: string }> {
  const args = ["--listen", "127.0.0.1:0", "--data-dir", join(dataDir, name)];
  const { url } = await launch(import.meta.resolve(`../${name}/main.ts`), args, { isBackground: true });
  return { name, url };
}

function suggestions(url: string, { consumerKey, consumerSecret }: Credential): string {
  const order = { customer: "Inés", line: [{ sku: "TAR-00042", quantity: 2, unitPrice: "12.50" }] };
  // Someone with only Node started this through npx, and has no `deno` on their path.
  const deno = Deno.env.has("npm_command") ? "npx -y deno" : "deno";
  const key = `'x-api-key: ${consumerKey}'`;
  return `
Try REST and SOAP behind a key and a quota:
  curl ${url}/employees -H ${key}
  ${deno} task -q castile call '${url}/orders?wsdl' PlaceOrder --http-header ${key} --data '${JSON.stringify(order)}'
Or get an OAuth token, and with it call a SOAP service as JSON:
  curl ${url}/oauth/token -u ${consumerKey}:${consumerSecret} -d grant_type=client_credentials
  curl '${url}/dice?sides=6' -H 'Authorization: Bearer ACCESS_TOKEN'
The console is at the admin address above, for the user admin, and the developer portal is at /portal there.`;
}
