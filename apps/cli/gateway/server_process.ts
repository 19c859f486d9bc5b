import { spawn } from "node:child_process";
import type { Socket } from "node:net";
import { createInterface } from "node:readline";
import { Fault } from "@castile/kernel";

/** A Castile server in a process of its own. */
export interface ServerProcess {
  readonly url: string;
  readonly pid: number | undefined;
  /** Such as `status 1` or `SIGKILL`. */
  readonly ended: Promise<string>;
}

/** How to run a server. */
export interface LaunchOptions {
  /** JSON data to call the module's default export with. */
  input?: unknown;
  /** Ends it with SIGTERM, as does the end of this process. */
  signal?: AbortSignal;
  /** Once it listens, drops what it prints, and lets this process end without waiting for it. @default {false} */
  isBackground?: boolean;
}

/** An installed command has no deno.json to name the features. */
const RUN = ["run", "-A", "--unstable-kv", "--unstable-net"];
const LAUNCHED = import.meta.resolve("./launched.ts");

/** Runs the module at a URL until it prints `listening on URL`. All else that it prints is passed on. */
export function launch(main: string, args: readonly string[], options: LaunchOptions = {}): Promise<ServerProcess> {
  const { input, signal, isBackground } = options;
  const child = spawn(Deno.execPath(), [...RUN, LAUNCHED, ...args], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const stop = (): void => void child.kill("SIGTERM");
  if (signal?.aborted) stop();
  signal?.addEventListener("abort", stop);
  // A process that ends before it reads is reported below.
  child.stdin.on("error", () => {}).write(`${JSON.stringify({ main, input })}\n`);

  const ended = new Promise<string>((resolve) => {
    child.on("error", (error) => resolve(error.message));
    child.on("close", (status, killedBy) => resolve(killedBy ?? `status ${status}`));
  }).finally(() => signal?.removeEventListener("abort", stop));
  return new Promise((resolve, reject) => {
    let url: string | undefined;
    createInterface({ input: child.stdout }).on("line", (line) => {
      const announced = url === undefined ? /^listening on (\S+)$/.exec(line)?.[1] : undefined;
      if (announced) resolve({ url: url = announced, pid: child.pid, ended });
      else if (url === undefined || !isBackground) console.log(line);
      if (announced && isBackground) {
        [child, child.stdin as Socket, child.stdout as Socket].forEach((each) => each.unref());
      }
    });
    void ended.then((how) => reject(new Fault("not-started", `A process ended with ${how} before it could listen`)));
  });
}
