import { isLocalName } from "@castile/xml/internal";
import { expandedName, parseExpandedName } from "../names.ts";
import { BASE64_BINARY, HEX_BINARY } from "./binary.ts";
import type { Datatype } from "./datatype.ts";
import { TEMPORAL_TYPES } from "./dates.ts";
import { BIG_INTEGER, DECIMAL_NUMBER, DOUBLE_NUMBER, FLOAT_NUMBER, SMALL_INTEGER } from "./numbers.ts";

const STRING: Datatype<string> = {
  space: "string",
  form: "string",
  takes: "a string",
  parse: (text) => text,
  accept: (input) => typeof input === "string" ? input : undefined,
  format: (value) => value,
  length(value) {
    let pairs = 0;
    for (let index = 0; index < value.length; index++) {
      if ((value.charCodeAt(index) & 0xfc00) === 0xdc00) pairs++;
    }
    return value.length - pairs;
  },
};

/** Nearly any text becomes a URI once it is escaped. These are the flaws that escaping does not mend. */
const URI_FLAW = /%(?![0-9a-fA-F]{2})|#[^#]*#|^(?![A-Za-z][A-Za-z0-9+.-]*:)[^/?#:]*:/;

const URI: Datatype<string> = {
  ...STRING,
  space: "anyURI",
  breach: (value) => URI_FLAW.test(value) ? "a URI" : undefined,
};

const BOOLEAN: Datatype<boolean> = {
  space: "boolean",
  form: "boolean",
  takes: "true or false",
  parse: (text) => text === "true" || text === "1" ? true : text === "false" || text === "0" ? false : undefined,
  accept: (input) => typeof input === "boolean" ? input : undefined,
  format: String,
  spellings: (value) => [value ? "1" : "0"],
};

const QUALIFIED_NAME: Datatype<string> = {
  space: "QName",
  form: "string",
  takes: 'a string like "{namespace}local"',
  parse(text, scope) {
    const colon = text.indexOf(":");
    const namespace = colon === 0 ? undefined : scope.resolve(text.slice(0, Math.max(colon, 0)));
    const local = text.slice(colon + 1);
    if (namespace === undefined || !isLocalName(local)) return undefined;
    return namespace === "" ? local : expandedName({ namespace, local });
  },
  accept(input) {
    if (typeof input !== "string") return undefined;
    const { namespace, local } = parseExpandedName(input);
    if (!isLocalName(local)) return undefined;
    return namespace === "" ? local : input;
  },
  format(value, prefixFor) {
    const { namespace, local } = parseExpandedName(value);
    return namespace === "" ? local : `${prefixFor(namespace)}:${local}`;
  },
};

function each(names: string, datatype: Datatype): [string, Datatype][] {
  return names.split(" ").map((name) => [name, datatype]);
}

const DATATYPES = new Map<string, Datatype>([
  ...each("int short byte unsignedInt unsignedShort unsignedByte", SMALL_INTEGER),
  ...each(
    "integer long unsignedLong nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger",
    BIG_INTEGER,
  ),
  ...each("QName NOTATION", QUALIFIED_NAME),
  ...[URI, BOOLEAN, DECIMAL_NUMBER, FLOAT_NUMBER, DOUBLE_NUMBER, BASE64_BINARY, HEX_BINARY, ...TEMPORAL_TYPES]
    .map((datatype): [string, Datatype] => [datatype.space, datatype]),
]);

/** The datatype of a built-in type, by its local name. Those not listed are all kinds of string. */
export function datatypeOf(builtIn: string): Datatype {
  return DATATYPES.get(builtIn) ?? STRING;
}
