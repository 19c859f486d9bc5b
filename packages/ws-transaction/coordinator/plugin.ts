import type { Plugin } from "@castile/kernel";
import type { XmlElement } from "@castile/xml";
import { checkNames } from "../checks.ts";
import { inbox, type Notice, type Receiver, running } from "../protocol/inbox.ts";
import { coordinationElement, type Fields, quoted, writeContext } from "../protocol/messages.ts";
import { ProtocolFault, PROTOCOLS, WSAT } from "../protocol/names.ts";
import { STATION_OPTIONS, type StationOptions, type Unfinished } from "../protocol/options.ts";
import { settingsOf, Station } from "../protocol/station.ts";
import { Activity, type Decision } from "./activity.ts";

/** Where a coordinator is, where it logs, and which participants it admits. */
export type CoordinatorOptions = StationOptions;

/** A plugin that serves activation, registration, completion and two-phase commit, all at one URL. */
export interface Coordinator extends Plugin {
  unfinished(): Unfinished[];
}

/** What a context's token is for, where the other tokens name a protocol. */
const REGISTRATION = "Registration";

/** Decides transactions. It logs a commit before anyone hears of it, and takes all that it has not logged as aborted. */
export function coordinator(options: CoordinatorOptions): Coordinator {
  checkNames("a coordinator", options, STATION_OPTIONS);
  const settings = settingsOf(options);
  let activities: Activities | undefined;
  return {
    name: "ws-transaction coordinator",
    endpoints: inbox("Coordinator", settings, () => activities),
    async start(app) {
      const station = await Station.open<Decision>(settings, (error) => app.report(error));
      activities = new Activities(station, await station.log.items());
      return () => {
        activities = undefined;
        return station.close();
      };
    },
    unfinished: () => running(activities).all.map(({ summary }) => summary),
  };
}

class Activities implements Receiver {
  readonly #byId = new Map<string, Activity>();

  constructor(readonly station: Station<Decision>, decisions: ReadonlyMap<string, Decision>) {
    for (const [id, decision] of decisions) this.#add(id, Infinity).resume(decision);
    station.background.repeat(station.settings.resendMs, () => this.all.forEach((activity) => activity.tick()));
  }

  get all(): Activity[] {
    return [...this.#byId.values()];
  }

  activate(request: Fields): XmlElement {
    const { maxLifetimeMs, maxTransactions, clock } = this.station.settings;
    request.checkAtomic("CannotCreateContext");
    if (request.has("CurrentContext")) {
      throw new ProtocolFault(
        "CannotCreateContext",
        "This coordinator cannot be a subordinate: leave CurrentContext out",
      );
    }
    if (this.#byId.size >= maxTransactions) {
      throw new ProtocolFault(
        "CannotCreateContext",
        `The coordinator is at its limit of ${maxTransactions} transactions`,
      );
    }
    const lifetimeMs = Math.min(request.lifetimeMs ?? Infinity, maxLifetimeMs);
    const id = crypto.randomUUID();
    const { identifier } = this.#add(id, clock.now() + lifetimeMs);
    const context = writeContext({ identifier, lifetimeMs, registration: this.station.reference(REGISTRATION, id) });
    return coordinationElement("CreateCoordinationContextResponse", {}, [context]);
  }

  register([purpose, id]: readonly string[], request: Fields): XmlElement {
    const wanted = request.uri("ProtocolIdentifier");
    const protocol = PROTOCOLS.find((name) => wanted === `${WSAT}/${name}`);
    if (!protocol) {
      throw new ProtocolFault(
        "InvalidProtocol",
        `Expected ${WSAT}/ and ${PROTOCOLS.join(", ")}, got ${quoted(wanted)}`,
      );
    }
    const reference = this.station.admit(request.reference("ParticipantProtocolService"), "CannotRegisterParticipant");
    const activity = purpose === REGISTRATION ? this.#byId.get(id) : undefined;
    if (!activity) throw new ProtocolFault("CannotRegisterParticipant", "The transaction has ended, or has expired");
    return coordinationElement("RegisterResponse", {
      CoordinatorProtocolService: activity.register(protocol, reference),
    });
  }

  async receive({ parts, message, from }: Notice): Promise<void> {
    const [protocol, id, number] = parts;
    if (protocol === REGISTRATION) throw new ProtocolFault("InvalidParameters", "This reference takes only Register");
    if (this.#byId.get(id)?.receive(number, message)) return;

    const needsAnswer = protocol === "Completion"
      ? message === "Commit" || message === "Rollback"
      : message === "Prepared";
    if (!needsAnswer || !from) return;
    const sender = this.station.admit(from, "InvalidParameters");
    await this.station.log.checkOwned();
    // A commit is remembered until each durable participant has confirmed it, so one that still asks has aborted.
    const answer = protocol === "Durable2PC"
      ? "Rollback"
      : new ProtocolFault("UnknownTransaction", "The coordinator does not know the transaction");
    this.station.notify(sender, answer, this.station.reference(...parts));
  }

  #add(id: string, expiresAt: number): Activity {
    const activity = new Activity(this.station, id, expiresAt, () => this.#byId.delete(id));
    this.#byId.set(id, activity);
    return activity;
  }
}
