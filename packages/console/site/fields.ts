import { type Call, Fault } from "@castile/kernel";

/** A complaint about what someone typed. */
export function badInput(problem: string): Fault {
  return new Fault("bad-input", problem, { status: 400 });
}

export function notFound(problem: string): Fault {
  return new Fault("not-found", problem, { status: 404 });
}

/** What a form sent. */
export class Fields {
  readonly #data: FormData;

  private constructor(data: FormData) {
    this.#data = data;
  }

  static async of(call: Call): Promise<Fields> {
    const body = await call.body.bytes();
    const headers = { "content-type": call.header("content-type") ?? "" };
    try {
      return new Fields(await new Response(body as BodyInit, { headers }).formData());
    } catch (cause) {
      throw new Fault("bad-form", "The request is not a form that a browser would send", { status: 400, cause });
    }
  }

  has(name: string): boolean {
    return this.#data.has(name);
  }

  /** With its spaces, and with the line ends that the user saw: browsers send CR LF for each. */
  exact(name: string): string {
    return this.all(name)[0]?.replaceAll("\r\n", "\n") ?? "";
  }

  text(name: string): string {
    return this.exact(name).trim();
  }

  /** Nothing for a field that was left empty. */
  optional(name: string): string | undefined {
    return this.text(name) || undefined;
  }

  required(name: string, label: string): string {
    const text = this.text(name);
    if (text === "") throw badInput(`${label} is missing`);
    return text;
  }

  wholeNumber(name: string, label: string): number {
    const text = this.required(name, label);
    if (!/^\d{1,15}$/.test(text)) throw badInput(`${label} must be a whole number, got "${text}"`);
    return Number(text);
  }

  oneOf<T extends string>(name: string, choices: readonly T[]): T {
    const chosen = choices.find((choice) => choice === this.text(name));
    if (chosen === undefined) throw badInput(`The field "${name}" must be one of ${choices.join(", ")}`);
    return chosen;
  }

  all(name: string): string[] {
    return this.#data.getAll(name).filter((value) => typeof value === "string");
  }

  lines(name: string): string[] {
    return this.exact(name).split("\n").map((line) => line.trim()).filter((line) => line !== "");
  }

  /** A file field that was left alone sends one with no name. */
  files(name: string): File[] {
    return this.#data.getAll(name).filter((value): value is File => typeof value !== "string" && value.name !== "");
  }
}
