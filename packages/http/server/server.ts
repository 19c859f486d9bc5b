/**
 * An HTTP/1.1 server over sockets that it is handed. It is written here because `Deno.serve` is slower, and cannot time out
 * a caller's headers, cut a connection or ask for a certificate.
 */
import type { App, Call, Peer, Reply } from "@castile/kernel";
import { endsWithin, hostAndPort, type Listener, listenFault, type Origin, requestUrl } from "../listener.ts";
import type { ListenSettings } from "../listener.ts";
import { Admission, OVERLOADED } from "./admission.ts";
import { Connection, type Host } from "./connection.ts";
import type { RequestHead } from "./request_head.ts";
import { type Arrivals, type OpenPort, type Port, type Socket, SWEEPS_IN_A_STALL } from "./socket.ts";
import { Turns } from "./turns.ts";

export class Server implements Arrivals, Host {
  isClosing = false;

  readonly #app: App;
  readonly #settings: ListenSettings;
  readonly #origin: Origin;
  readonly #admission: Admission;
  /** Each with its serving, which ends when it has closed. */
  readonly #connections = new Map<Connection, Promise<void>>();
  readonly #turns = new Turns(this.#connections);
  #sweeper: ReturnType<typeof setInterval> | undefined = undefined;

  constructor(app: App, settings: ListenSettings) {
    this.#app = app;
    this.#settings = settings;
    this.#origin = { scheme: settings.tls ? "https" : "http", host: "" };
    this.#admission = new Admission(settings.maxCalls, this.#turns);
  }

  async listen(openPort: OpenPort): Promise<Listener> {
    const { address, reusePort } = this.#settings;
    const port = await openPort({ ...address, reusePort }, this).catch((error) => {
      throw listenFault(address, error);
    });
    this.#origin.host = hostAndPort({ ...address, port: port.number });
    let closing: Promise<void> | undefined;
    return { url: `${this.#origin.scheme}://${this.#origin.host}`, close: () => closing ??= this.#close(port) };
  }

  accept(socket: Socket, peer: Peer): void {
    const connection = new Connection(socket, peer, this);
    this.#sweeper ??= setInterval(() => this.#sweep(), this.#settings.stallMs / SWEEPS_IN_A_STALL);
    this.#connections.set(connection, connection.serve().then(() => this.#forget(connection)));
  }

  urlOf({ target, host }: RequestHead): string | undefined {
    return requestUrl(target, host, this.#origin);
  }

  answer(call: Call): Promise<Reply> {
    return new Promise((send, fail) => {
      if (this.#admission.enter()) this.#turns.add(() => this.#run(call, send, fail));
      else this.#turns.add(() => send(OVERLOADED));
    });
  }

  report(error: unknown, call?: Call): string {
    return this.#app.report(error, call);
  }

  /** Lets the calls under way finish, and cuts those that outlast `drainMs`. */
  async #close(port: Port): Promise<void> {
    this.isClosing = true;
    await port.close();
    for (const connection of this.#connections.keys()) if (connection.isBetweenCalls) connection.close();
    await endsWithin(this.#settings.drainMs, Promise.all(this.#connections.values()));
    for (const connection of [...this.#connections.keys()]) {
      connection.close();
      this.#forget(connection);
    }
    port.cutHandshakes?.();
  }

  #run(call: Call, send: (reply: Reply) => void, fail: (error: unknown) => void): void {
    const leaving = <T>(settle: (outcome: T) => void) => (outcome: T): void => {
      this.#admission.leave();
      settle(outcome);
    };
    try {
      const reply = this.#app.handle(call);
      if (reply instanceof Promise) reply.then(leaving(send), leaving(fail));
      else leaving(send)(reply);
    } catch (error) {
      leaving(fail)(error);
    }
  }

  #sweep(): void {
    for (const connection of this.#connections.keys()) connection.sweep();
  }

  #forget(connection: Connection): void {
    this.#connections.delete(connection);
    if (this.#connections.size > 0) return;
    clearInterval(this.#sweeper);
    this.#sweeper = undefined;
  }
}
