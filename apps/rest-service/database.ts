/** Employees as entities, in SQLite or PostgreSQL. */
import { Fault, type Operation, type Plugin } from "@castile/kernel";
import { transaction, transactional, type TransactionOptions } from "@castile/persistence-tx";
import { type Database, openDatabase } from "@castile/persistence-tx/entities";
import { Migration } from "@mikro-orm/migrations";
import { defineEntity, type InferEntity, LockMode, p, SqlitePlatform } from "@mikro-orm/sql";
import { EmailTaken, type Employee, type EmployeeDraft, type EmployeeStore, NoSuchEmployee } from "./employees.ts";

const EmployeeEntity = defineEntity({
  name: "Employee",
  properties: {
    id: p.integer().primary(),
    name: p.text(),
    email: p.text(),
    /** The email in lower case, since the two databases ignore case in different ways. */
    emailKey: p.text().unique(),
    revision: p.integer(),
    modified: p.datetime(),
  },
});
type StoredEmployee = InferEntity<typeof EmployeeEntity>;

class CreateEmployees extends Migration {
  override up(): void {
    const isSqlite = this.driver.getPlatform() instanceof SqlitePlatform;
    this.addSql(`create table employee (
      id ${isSqlite ? "integer primary key autoincrement" : "serial primary key"},
      name text not null,
      email text not null,
      email_key text not null unique,
      revision integer not null,
      modified ${isSqlite ? "datetime" : "timestamptz"} not null
    )`);
  }
}

/** One snapshot, so that a page and its total agree. */
const READING = { readOnly: true, isolation: "repeatable-read" } as const satisfies TransactionOptions;
const WRITING = { attempts: 10 } as const satisfies TransactionOptions;

/** Opens an SQLite file or a PostgreSQL URL. The plugins give each call its transaction, and close the database. */
export async function openEmployees(location: string): Promise<{ store: EmployeeStore; plugins: Plugin[] }> {
  const database = await openDatabase(location, { entities: [EmployeeEntity], migrations: [CreateEmployees] });
  const reads = ({ name }: Operation): boolean => name.startsWith("GET ");
  return {
    store: storeOn(database),
    plugins: [
      { name: "employee-database", start: () => () => database.close() },
      transactional({ ...READING, only: reads }),
      transactional({ ...WRITING, only: (operation) => !reads(operation) }),
    ],
  };
}

function storeOn(database: Database): EmployeeStore {
  async function find(id: number, lockMode?: LockMode.PESSIMISTIC_WRITE): Promise<StoredEmployee> {
    const found = await database.session.findOne(EmployeeEntity, id, { lockMode });
    if (!found) throw new NoSuchEmployee(id);
    return found;
  }

  /** The unique index has the last word, but does not say which email it was. */
  async function checkFree(drafts: readonly EmployeeDraft[], owner?: StoredEmployee): Promise<void> {
    const holders = await database.session.find(EmployeeEntity, { emailKey: { $in: drafts.map(keyOf) } });
    const taken = new Set(holders.filter(({ id }) => id !== owner?.id).map(keyOf));
    for (const draft of drafts) {
      if (taken.has(keyOf(draft))) throw new EmailTaken(draft.email);
      taken.add(keyOf(draft));
    }
  }

  async function flush(): Promise<void> {
    try {
      await database.session.flush();
    } catch (cause) {
      if (!(cause instanceof Fault && cause.code === "duplicate")) throw cause;
      // The next attempt will find the employee who came between, and name the email.
      throw new Fault("conflict", "Another call took the email meanwhile", { status: 409, cause });
    }
  }

  return {
    list: ({ offset, limit }) =>
      transaction(async () => {
        const page = { offset, limit, orderBy: { id: "asc" } } as const;
        const [found, total] = await database.session.findAndCount(EmployeeEntity, {}, page);
        return { employees: found.map(employeeOf), total };
      }, READING),

    get: (id) => transaction(async () => employeeOf(await find(id)), READING),

    add: (drafts) =>
      transaction(async () => {
        await checkFree(drafts);
        const added = drafts.map((draft) => database.session.create(EmployeeEntity, columnsOf(draft, 1)));
        await flush();
        return added.map(employeeOf);
      }, WRITING),

    // The lock lasts until the commit, so the revision that the guard sees is the one that is replaced.
    replace: (id, draft, guard) =>
      transaction(async () => {
        const stored = await find(id, LockMode.PESSIMISTIC_WRITE);
        guard(employeeOf(stored));
        await checkFree([draft], stored);
        Object.assign(stored, columnsOf(draft, stored.revision + 1));
        await flush();
        return employeeOf(stored);
      }, WRITING),

    remove: (id, guard) =>
      transaction(async () => {
        const stored = await find(id, LockMode.PESSIMISTIC_WRITE);
        guard(employeeOf(stored));
        database.session.remove(stored);
      }, WRITING),
  };
}

function keyOf({ email }: EmployeeDraft): string {
  return email.toLowerCase();
}

function columnsOf(draft: EmployeeDraft, revision: number): Omit<StoredEmployee, "id"> {
  return { name: draft.name, email: draft.email, emailKey: keyOf(draft), revision, modified: new Date() };
}

function employeeOf({ id, name, email, revision, modified }: StoredEmployee): Employee {
  return { id, name, email, revision, modified };
}
