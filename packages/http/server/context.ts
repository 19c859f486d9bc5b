import { AsyncResource } from "node:async_hooks";

/**
 * Makes a listener's callback start from the asynchronous context of now. Once a call has loaded a module with
 * `import()`, Deno leaves that call's context in force, so later requests would get its transaction and its principal.
 */
export function inPresentContext<Given extends unknown[]>(callback: (...given: Given) => void): typeof callback {
  const present = new AsyncResource("castile-listener");
  return (...given) => present.runInAsyncScope(callback, undefined, ...given);
}
