import { Code, Doc, fail, isArray, isNumeric, isTruthy, toNumber } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';

export type NameKind = 'user' | 'role';

/** Where users are defined whom something else vouches for, such as a certificate. */
export const EXTERNAL_DATABASE = '$external';

/** A user or a role: its name, and the database that defines it. */
export class QualifiedName {
  constructor(
    readonly kind: NameKind,
    readonly name: string,
    readonly db: string,
  ) {}

  /** From `{ user, db }` or `{ role, db }`. */
  static read(kind: NameKind, value: MaybeValue): QualifiedName | undefined {
    if (!(value instanceof Doc)) return undefined;
    const [name, db] = [value.get(kind), value.get('db')];
    return typeof name === 'string' && typeof db === 'string' ? new QualifiedName(kind, name, db) : undefined;
  }

  /** From a command, where a bare name belongs to the command's database. */
  static parse(kind: NameKind, value: Value, db: string): QualifiedName {
    if (typeof value === 'string') return new QualifiedName(kind, value, db);
    return QualifiedName.read(kind, value) ?? fail(Code.BadValue, `A ${kind} must be a name, or { ${kind}, db }`);
  }

  /** The `_id` of its stored document. */
  get id(): string {
    return `${this.db}.${this.name}`;
  }

  toDoc(): Doc {
    return Doc.of({ [this.kind]: this.name, db: this.db });
  }

  toString(): string {
    return `${this.name}@${this.db}`;
  }
}

/** The items of a stored or unchecked field that should be an array. */
export const itemsOf = (value: MaybeValue): readonly Value[] => (isArray(value) ? value : []);

export const distinctNames = (names: readonly QualifiedName[]): QualifiedName[] => [
  ...new Map(names.map((name) => [name.id, name])).values(),
];

export const parseRoleNames = (roles: MaybeValue, db: string): QualifiedName[] =>
  distinctNames(itemsOf(roles).map((role) => QualifiedName.parse('role', role, db)));

/** Whom `usersInfo` or `rolesInfo` asks about: some by name, all of one database, or all. */
export type Selection = QualifiedName[] | 'database' | 'everywhere';

export function parseSelection(kind: NameKind, value: Value, db: string): Selection {
  if (isNumeric(value) && toNumber(value) === 1) return 'database';
  if (kind === 'user' && value instanceof Doc && isTruthy(value.get('forAllDBs'))) return 'everywhere';
  return (isArray(value) ? value : [value]).map((one) => QualifiedName.parse(kind, one, db));
}
