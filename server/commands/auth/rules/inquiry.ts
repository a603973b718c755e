// Rules read a command before its fields are checked. So they must never take it for something more harmless than
// its handler will: where a value is of the wrong type the handler refuses it, and a repeated field is refused here.
import { Binary, Code, Doc, fail, isTruthy } from '../../../values/index.ts';
import type { MaybeValue } from '../../../values/index.ts';
import type { Operation } from '../../operation.ts';
import type { Inheritance } from '../directory.ts';
import { ANY_RESOURCE, CLUSTER, allows, resourceIn } from '../privileges.ts';
import type { Resource } from '../privileges.ts';

/** A field of what should be a document. */
export function member(parent: MaybeValue, name: string): MaybeValue {
  if (!(parent instanceof Doc)) return undefined;
  if (parent.keys.indexOf(name) !== parent.keys.lastIndexOf(name)) {
    fail(Code.IDLDuplicateField, `BSON field '${name}' is a duplicate field`);
  }
  return parent.get(name) ?? undefined;
}

/** The resource that unchecked names stand for. A UUID could be that of any collection. */
export function namedResource(db: string, collection: MaybeValue): Resource {
  if (collection instanceof Binary) return ANY_RESOURCE;
  return resourceIn(db, typeof collection === 'string' ? collection : '');
}

/** From `db.collection`. */
export function fullyNamedResource(namespace: MaybeValue): Resource {
  const dot = typeof namespace === 'string' ? namespace.indexOf('.') : -1;
  if (typeof namespace !== 'string' || dot < 0) fail(Code.InvalidNamespace, 'Invalid namespace specified');
  return resourceIn(namespace.slice(0, dot), namespace.slice(dot + 1));
}

/** The question whether a client may run one command. */
export class Inquiry {
  constructor(
    readonly operation: Operation,
    readonly held: Inheritance,
    /** The operation's own command, or one that it stands for. */
    readonly command: Doc,
    readonly db: string,
  ) {}

  /** The value of the field that names the command. */
  get subject(): MaybeValue {
    return this.command.valueAt(0);
  }

  /** The collection that the command is aimed at. */
  get target(): Resource {
    return namedResource(this.db, this.subject);
  }

  get userId(): string | undefined {
    return this.operation.client.login?.user.id;
  }

  get isRoot(): boolean {
    return this.held.roles.some(({ id }) => id === 'admin.root') || this.may(ANY_RESOURCE, 'anyAction');
  }

  field(name: string): MaybeValue {
    return member(this.command, name);
  }

  flag(name: string): boolean {
    return isTruthy(this.field(name));
  }

  may(resource: Resource, ...actions: string[]): boolean {
    return actions.every((action) => allows(this.held.privileges, resource, action));
  }

  /** As `may`, for actions that store documents, which the command may ask to do without validation. */
  mayWrite(resource: Resource, ...actions: string[]): boolean {
    const bypasses = this.flag('bypassDocumentValidation');
    return this.may(resource, ...actions) && (!bypasses || this.may(resource, 'bypassDocumentValidation'));
  }
}

export type Rule = (inquiry: Inquiry) => boolean;

export const loggedIn: Rule = () => true;
export const rootOnly: Rule = (inquiry) => inquiry.isRoot;

export const onCollection =
  (...actions: string[]): Rule =>
  (inquiry) =>
    inquiry.may(inquiry.target, ...actions);

export const onDatabase =
  (...actions: string[]): Rule =>
  (inquiry) =>
    inquiry.may(resourceIn(inquiry.db), ...actions);

export const onCluster =
  (...actions: string[]): Rule =>
  (inquiry) =>
    inquiry.may(CLUSTER, ...actions);

export const either =
  (...rules: Rule[]): Rule =>
  (inquiry) =>
    rules.some((rule) => rule(inquiry));
