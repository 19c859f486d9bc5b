import { basename, dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { userPath } from "@castile/http/flags";
import { Fault } from "@castile/kernel";
import { type Run, UsageError } from "../command.ts";
import manifest from "../deno.json" with { type: "json" };
import { print } from "../output.ts";
import { PROJECT_KINDS, type ProjectKind } from "../templates/kinds.ts";

const IS_CHECKOUT = import.meta.url.startsWith("file:");

export const run: Run = async ([kindName, shownFolder = `my-${kindName}`]) => {
  const kind = PROJECT_KINDS.get(kindName);
  if (!kind) {
    const known = [...PROJECT_KINDS.keys()].join(", ");
    throw new UsageError(`There is no kind of project called "${kindName}": choose from ${known}`);
  }
  const folder = userPath(shownFolder);
  const files = new Map<string, string>();
  for (const file of kind.files) files.set(file, await readTemplate(`${kindName}/${file}`));
  const commands = Object.keys(kind.tasks).map((task) => `deno task ${task}`);
  files.set("README.md", `# ${basename(folder)}\n\n${kind.about}\n\n\`\`\`sh\n${commands.join("\n")}\n\`\`\`\n`);
  files.set(".gitignore", ".data/\n");

  try {
    await Deno.mkdir(folder, { recursive: true });
    refuseToOverwrite(folder, shownFolder, [...files.keys(), "deno.json", "deno.jsonc"]);
    files.set("deno.json", `${JSON.stringify(configOf(kind, await Deno.realPath(folder)), null, 2)}\n`);
    for (const [file, text] of files) {
      await Deno.mkdir(dirname(join(folder, file)), { recursive: true });
      await Deno.writeTextFile(join(folder, file), text);
    }
  } catch (cause) {
    if (cause instanceof Fault) throw cause;
    throw new Fault("unwritable", `Cannot write in ${shownFolder}: ${(cause as Error).message}`, { cause });
  }
  print(`Made ${shownFolder}. In that folder, run:\n${commands.map((command) => `  ${command}\n`).join("")}`);
};

/** `fetch` reads a checkout's files and a registry's alike. */
async function readTemplate(path: string): Promise<string> {
  const response = await fetch(new URL(`../templates/${path}`, import.meta.url));
  if (!response.ok) throw new Fault("unreadable", `Cannot read the template ${path}: status ${response.status}`);
  return await response.text();
}

function refuseToOverwrite(folder: string, shownFolder: string, files: readonly string[]): void {
  const present = new Set([...Deno.readDirSync(folder)].map(({ name }) => name));
  const taken = files.map((file) => file.split("/")[0]).find((name) => present.has(name));
  if (taken !== undefined) throw new Fault("exists", `${shownFolder} already has ${taken}: name another folder`);
}

function configOf({ packages, imports, tasks }: ProjectKind, folder: string): object {
  const castile = packages.map((name) => [`@castile/${name}`, `jsr:@castile/${name}@^${manifest.version}`]);
  return {
    // A link makes Deno take the packages from the checkout, and never ask the registry.
    links: IS_CHECKOUT ? [pathToCheckout(folder)] : undefined,
    imports: { ...Object.fromEntries(castile), ...imports },
    tasks,
    unstable: ["kv", "net"],
    // Swagger UI depends on a package that reports each install to its makers. Unless it is denied, Deno warns of it.
    allowScripts: { deny: ["npm:@scarf/scarf"] },
  };
}

function pathToCheckout(folder: string): string {
  const checkout = fileURLToPath(new URL("../../../", import.meta.url));
  return relative(folder, checkout).replaceAll(sep, "/");
}
