import { readFileSync } from "node:fs";
import { Fault } from "@castile/kernel";
import { userPath } from "./paths.ts";

/** One command-line flag. */
export interface Flag {
  /** Such as `--tls-cert`. Its value is kept under `tlsCert`. */
  readonly flag: string;
  /** What to call its value in help. A switch has none. */
  readonly value?: string;
  readonly help: string;
  /** Whether it can be given many times, making an array. */
  readonly repeatable?: boolean;
}

/** Parsed flags by their camelCase names. As in commander, `--no-gzip` gives `gzip: false`. */
export type FlagValues = Readonly<Record<string, unknown>>;

/** Environment variables. */
export type EnvironmentVariables = Readonly<Record<string, string | undefined>>;

export function usageFault(problem: string, cause?: unknown): Fault {
  return new Fault("bad-usage", problem, { expose: false, cause });
}

export function keyOf(flag: string): string {
  return flag.replace(/^--(no-)?/, "").replace(/-(.)/g, (_dash, letter) => letter.toUpperCase());
}

/** Reads parsed flags by the names that the user typed, so that each error can name its flag. */
export class FlagReader {
  constructor(readonly values: FlagValues) {}

  /** Whether a switch was given. */
  has(flag: string): boolean {
    return this.values[keyOf(flag)] === !flag.startsWith("--no-");
  }

  all(flag: string): string[] {
    return [this.values[keyOf(flag)] ?? []].flat().map(String);
  }

  text(flag: string): string | undefined {
    return this.all(flag).at(-1);
  }

  /** Refuses flags that would do nothing without `needed`. */
  demand(needed: string, ...dependents: string[]): void {
    const given = dependents.find((flag) => this.text(flag) !== undefined);
    if (given && this.text(needed) === undefined) throw usageFault(`${given} needs ${needed}`);
  }

  bytes(flag: string): Uint8Array | undefined {
    const path = this.text(flag);
    if (path === undefined) return undefined;
    try {
      return readFileSync(userPath(path));
    } catch (cause) {
      const { code = "", message } = cause as { code?: string; message: string };
      const reason = { ENOENT: "there is no such file", EISDIR: "it is a folder" }[code] ?? message;
      throw new Fault("bad-setup", `Cannot read ${flag} ${userPath(path)}: ${reason}`, { expose: false, cause });
    }
  }

  /** A file's PEM text, as Windows saves it too: in UTF-16, or a lone certificate in DER. */
  pem(flag: string, holding: "CERTIFICATE" | "PRIVATE KEY"): string | undefined {
    const bytes = this.bytes(flag);
    if (bytes === undefined) return undefined;
    const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
    const text = new TextDecoder(encoding).decode(bytes);
    if (text.includes(`${holding}-----`)) return text;
    if (holding === "CERTIFICATE" && isDerCertificate(bytes)) {
      const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
      return `-----BEGIN CERTIFICATE-----\n${base64.replace(/.{1,64}/g, "$&\n")}-----END CERTIFICATE-----\n`;
    }
    const message = `Cannot read ${flag} ${this.text(flag)}: expected PEM text with "-----BEGIN ${holding}-----"`;
    throw new Fault("bad-setup", message, { expose: false });
  }
}

/** A long SEQUENCE that starts with another. A key or a PKCS#12 file starts with its version instead. */
function isDerCertificate(bytes: Uint8Array): boolean {
  return bytes[0] === 0x30 && bytes[1] === 0x82 && bytes[4] === 0x30;
}
