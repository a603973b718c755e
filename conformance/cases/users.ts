import { Binary } from 'bson';
import { scenario } from '../suite/case.ts';
import type { Case } from '../suite/case.ts';
import { fails, includes, rejects, same } from '../suite/expect.ts';
import { steps } from '../suite/tables.ts';
import type { Step } from '../suite/tables.ts';

/** On a real server a user is a way in, for as long as it exists. */
const PASSWORD = crypto.randomUUID();
const role = (name: string): object => ({ role: name, db: '<db>' });
const ON_SELF = { db: '<db>', collection: '<self>' };
const userHas = (fields: object): Step => [{ usersInfo: 'ada' }, { users: [fields] }];
const roleHas = (fields: object): Step => [{ rolesInfo: 'clerk', showPrivileges: true }, { roles: [fields] }];

/** Users and roles outlive their database, so they are dropped even when a step fails. */
function managing(name: string, list: Step[]): Case {
  return scenario(name, (context) => {
    context.defer(() => context.command({ dropAllUsersFromDatabase: 1 }));
    context.defer(() => context.command({ dropAllRolesFromDatabase: 1 }));
    return steps(name, list).run(context);
  });
}

const login = (authMechanism: 'SCRAM-SHA-1' | 'SCRAM-SHA-256'): Case =>
  scenario(`a user logs in with ${authMechanism}`, async ({ db, command, connect, defer }) => {
    await command({ createUser: 'ada', pwd: PASSWORD, roles: ['read'], mechanisms: [authMechanism] });
    defer(() => command({ dropUser: 'ada' }));
    const authSource = db.databaseName;
    const as = (password: string): typeof db =>
      connect({ auth: { username: 'ada', password }, authSource, authMechanism, maxPoolSize: 1 }).db(authSource);
    const ada = as(PASSWORD);
    includes((await ada.command({ connectionStatus: 1 })).authInfo, {
      authenticatedUsers: [{ user: 'ada', db: authSource }],
      authenticatedUserRoles: [{ role: 'read', db: authSource }],
    });
    await ada.command({ logout: 1 });
    same((await ada.command({ connectionStatus: 1 })).authInfo.authenticatedUsers, []);
    await rejects(as('wrong').command({ ping: 1 }), 18);
  });

export const userCases = [
  login('SCRAM-SHA-256'),
  login('SCRAM-SHA-1'),
  steps('a login that breaks the protocol is refused', [
    [{ saslStart: 1, mechanism: 'ROT13', payload: new Binary() }, fails(334)],
    [{ saslContinue: 1, conversationId: 1, payload: new Binary() }, fails(17)],
    [{ authenticate: 1, mechanism: 'MONGODB-X509' }, fails(2, 17, 18)],
  ]),
  managing('users are created, changed and dropped', [
    [{ createUser: 'ada', pwd: PASSWORD, roles: ['read'], mechanisms: ['SCRAM-SHA-1'] }],
    [{ createUser: 'ada', pwd: PASSWORD, roles: [], mechanisms: ['SCRAM-SHA-1'] }, fails(51003)],
    [{ grantRolesToUser: 'ada', roles: ['dbAdmin'] }],
    [{ grantRolesToUser: 'ada', roles: ['wizard'] }, fails(31)],
    [{ revokeRolesFromUser: 'ada', roles: ['read'] }],
    [{ updateUser: 'ada', customData: { desk: 4 } }],
    userHas({ _id: '<db>.ada', roles: [role('dbAdmin')], customData: { desk: 4 }, mechanisms: ['SCRAM-SHA-1'] }),
    [{ dropAllUsersFromDatabase: 1 }, { n: 1 }],
    [{ dropUser: 'ada' }, fails(11)],
  ]),
  managing('roles are created, changed and dropped', [
    [{ createRole: 'clerk', privileges: [{ resource: ON_SELF, actions: ['find'] }], roles: ['read'] }],
    [{ grantPrivilegesToRole: 'clerk', privileges: [{ resource: ON_SELF, actions: ['insert'] }] }],
    [{ revokePrivilegesFromRole: 'clerk', privileges: [{ resource: ON_SELF, actions: ['find'] }] }],
    [{ grantRolesToRole: 'clerk', roles: ['dbAdmin'] }],
    [{ revokeRolesFromRole: 'clerk', roles: ['read'] }],
    roleHas({ isBuiltin: false, roles: [role('dbAdmin')], privileges: [{ resource: ON_SELF, actions: ['insert'] }] }),
    [{ updateRole: 'clerk', roles: [] }],
    roleHas({ roles: [] }),
    [{ dropRole: 'clerk' }],
    [{ dropRole: 'clerk' }, fails(31)],
    [{ dropAllRolesFromDatabase: 1 }, { n: 0 }],
  ]),
];
