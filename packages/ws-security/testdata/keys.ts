/** Keys and certificates that openssl makes for this run. Each is `{ key, cert }`, as `wsSecurity()` takes them. */
import { run } from "#dev/peers.ts";

interface Pair {
  key: string;
  cert: string;
}

interface Issuing {
  issuer?: Pair;
  kind?: string;
  days?: number;
  more?: string;
}

const RSA = "-newkey rsa:2048";
const EC = "-newkey ec -pkeyopt ec_paramgen_curve:P-256";
const LEAF = "-addext basicConstraints=CA:FALSE";

/** Runs `use` in a folder that is then removed. */
export async function inFolder<T>(files: Record<string, string>, use: (folder: string) => Promise<T>): Promise<T> {
  const folder = Deno.makeTempDirSync();
  try {
    for (const [name, text] of Object.entries(files)) Deno.writeTextFileSync(`${folder}/${name}`, text);
    return await use(folder);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** With no `issuer` it signs itself, and openssl marks it as an authority. */
export function issue(subject: string, { issuer, kind = EC, days = 2, more = issuer ? LEAF : "" }: Issuing = {}) {
  const files = { "ca.key": issuer?.key ?? "", "ca.pem": issuer?.cert ?? "" };
  return inFolder(files, async (folder) => {
    const line = `req -x509 -utf8 -days ${days} -out pem ${kind} -nodes -keyout key ` +
      `${issuer ? "-CA ca.pem -CAkey ca.key" : ""} ${more}`;
    await run("openssl", [...line.trim().split(/ +/), "-subj", subject], folder);
    return { key: Deno.readTextFileSync(`${folder}/key`), cert: Deno.readTextFileSync(`${folder}/pem`) };
  });
}

let made: Promise<Record<string, Pair>> | undefined;

/** `shop` (RSA) and `kiosk` (EC) are issued by `ca`. `bank` (RSA) and `stranger` (EC) sign themselves. */
export function keys() {
  return made ??= (async () => {
    const ca = await issue("/C=PT/O=Tejo, Lda./CN=Autorité \\+ Co/emailAddress=ca@tejo.example", { days: 30 });
    const [shop, kiosk, bank, stranger] = await Promise.all([
      issue("/O=Shops/CN=shop", { issuer: ca, kind: RSA }),
      issue("/CN=kiosk", { issuer: ca }),
      issue("/CN=bank", { kind: RSA, days: 30 }),
      issue("/O=Shops/CN=shop"),
    ]);
    return { ca, shop, kiosk, bank, stranger };
  })();
}
