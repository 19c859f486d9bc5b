import process from "node:process";
import { checkBundles } from "@castile/apigee";
import { describeProblem } from "@castile/apigee/internal";
import type { Run } from "../command.ts";
import { loadModules } from "../gateway/modules.ts";
import { sortPaths } from "../gateway/settings.ts";
import { counted, print } from "../output.ts";

export const run: Run = async (paths) => {
  const { bundles, modules } = sortPaths(paths);
  const { functions, policies } = await loadModules(modules);
  const problems = await checkBundles(bundles, { functions, policies });
  const errors = problems.filter(({ severity }) => severity === "error");
  for (const problem of problems) {
    if (problem.severity === "error") print(`${describeProblem(problem)}\n`);
    else console.error("%s", describeProblem(problem));
  }
  print(`${counted(errors.length, "problem")} in ${counted(bundles.length, "bundle").toLowerCase()}\n`);
  if (errors.length > 0) process.exitCode = 1;
};
