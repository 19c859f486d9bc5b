/** Attachments as files: those that `--attach` names, and those that `--save-attachments` keeps. */
import { join } from "node:path";
import { type FlagValues, userPath } from "@castile/http/flags";
import { Fault } from "@castile/kernel";
import { type Attachment, type AttachmentInput, fileBlob } from "@castile/soap";
import type { Message } from "@castile/wsdl/internal";
import { listFlag, UsageError } from "./command.ts";
import { warn } from "./output.ts";

/** A name is that of one of the message's MIME parts, or else a Content-ID. */
export function attachedFiles(flags: FlagValues, message: Message | undefined): Promise<AttachmentInput[]> {
  return Promise.all(
    listFlag(flags, "attach").map(async (given) => {
      const [, name, path, contentType] = /^([^=]+)=(.+?)(?:;type=(.+))?$/s.exec(given) ?? [];
      if (name === undefined) throw new UsageError(`--attach expects NAME=FILE or NAME=FILE;type=TYPE, got "${given}"`);
      const isPart = message?.attachments.some((part) => part.name === name);
      return { ...isPart ? { part: name } : { id: name }, contentType, content: await fileBlob(userPath(path)) };
    }),
  );
}

export function warnOfUnsaved({ length }: readonly Attachment[]): void {
  if (length === 0) return;
  const count = length === 1 ? "An attachment" : `${length} attachments`;
  warn({ message: `${count} came beside the value: --save-attachments FOLDER keeps what comes` });
}

/** Writes attachments into a folder under numbers, since a name that came in a message is not to be trusted. */
export class AttachmentFolder {
  #last = 0;

  constructor(readonly folder: string) {}

  /** Saves those that came beside the value, and describes them. */
  async save(attachments: readonly Attachment[]): Promise<unknown[]> {
    const saved = [];
    for (const { id, part, contentType, content } of attachments) {
      const file = await this.#write(content);
      console.error("saved %s as %s", JSON.stringify(part ?? id), file);
      saved.push({ id, part, contentType, file });
    }
    return saved;
  }

  /** The value, changed in place to have `{ $file }` for each Blob. */
  async saveWithin(value: unknown): Promise<unknown> {
    if (value instanceof Blob) return { $file: await this.#write(value) };
    if (typeof value !== "object" || value === null) return value;
    for (const [key, member] of Object.entries(value)) {
      Object.defineProperty(value, key, { value: await this.saveWithin(member) });
    }
    return value;
  }

  /** Never over a file that is there. */
  async #write(content: Blob): Promise<string> {
    try {
      await Deno.mkdir(userPath(this.folder), { recursive: true });
      for (;;) {
        const path = join(this.folder, `attachment-${++this.#last}`);
        const file = await Deno.open(userPath(path), { write: true, createNew: true }).catch((error) => {
          if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
        });
        if (!file) continue;
        await content.stream().pipeTo(file.writable);
        return path;
      }
    } catch (cause) {
      throw new Fault("unwritable", `Cannot write into ${this.folder}: ${(cause as Error).message}`, { cause });
    }
  }
}
