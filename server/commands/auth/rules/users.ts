// The rules for the commands that manage users and roles.
import { QualifiedName, parseRoleNames, parseSelection } from '../names.ts';
import { ALL_DATABASES, CLUSTER, readPrivileges, resourceIn } from '../privileges.ts';
import type { Inquiry, Rule } from './inquiry.ts';

/** Each role and privilege that the command lists needs the action on its own database. */
export const onGrants =
  (action: 'grantRole' | 'revokeRole'): Rule =>
  (inquiry) => {
    const roles = parseRoleNames(inquiry.field('roles'), inquiry.db);
    const resources = readPrivileges(inquiry.field('privileges')).map(({ resource }) => resource);
    const databases = [...roles, ...resources].map((granted) => ('db' in granted && granted.db) || 'admin');
    return databases.every((db) => inquiry.may(resourceIn(db), action));
  };

const mayGrant = onGrants('grantRole');

const mayRestrict: Rule = (inquiry) =>
  inquiry.field('authenticationRestrictions') === undefined ||
  inquiry.may(resourceIn(inquiry.db), 'setAuthenticationRestriction');

export const creating =
  (action: 'createUser' | 'createRole'): Rule =>
  (inquiry) =>
    inquiry.may(resourceIn(inquiry.db), action) && mayGrant(inquiry) && mayRestrict(inquiry);

/** Replacing a list takes away whatever it held, on any database. */
const mayReplaceGrants: Rule = (inquiry) => inquiry.may(ALL_DATABASES, 'revokeRole') && mayGrant(inquiry);

export const updateRole: Rule = (inquiry) => mayReplaceGrants(inquiry) && mayRestrict(inquiry);

function mayChange(inquiry: Inquiry, what: 'Password' | 'CustomData', ...fields: string[]): boolean {
  const { subject, db } = inquiry;
  const isSelf = typeof subject === 'string' && new QualifiedName('user', subject, db).id === inquiry.userId;
  return (
    fields.every((name) => inquiry.field(name) === undefined) ||
    inquiry.may(resourceIn(db), `change${what}`) ||
    (isSelf && inquiry.may(resourceIn(db), `changeOwn${what}`))
  );
}

export const updateUser: Rule = (inquiry) =>
  mayChange(inquiry, 'Password', 'pwd', 'mechanisms') &&
  mayChange(inquiry, 'CustomData', 'customData') &&
  (inquiry.field('roles') === undefined || mayReplaceGrants(inquiry)) &&
  mayRestrict(inquiry);

export const usersInfo: Rule = (inquiry) => {
  const selection = parseSelection('user', inquiry.subject!, inquiry.db);
  if (selection === 'everywhere') return inquiry.may(CLUSTER, 'viewUser');
  if (selection === 'database') return inquiry.may(resourceIn(inquiry.db), 'viewUser');
  return selection.every(({ id, db }) => id === inquiry.userId || inquiry.may(resourceIn(db), 'viewUser'));
};

export const rolesInfo: Rule = (inquiry) => {
  const selection = parseSelection('role', inquiry.subject!, inquiry.db);
  if (typeof selection === 'string') return inquiry.may(resourceIn(inquiry.db), 'viewRole');
  return selection.every(
    ({ id, db }) => inquiry.held.roles.some((held) => held.id === id) || inquiry.may(resourceIn(db), 'viewRole'),
  );
};
