import type { Engine } from './commands/engine.ts';
import { execute } from './commands/executor.ts';
import { IN_PROCESS_ADDRESS } from './transport/addresses.ts';
import { Doc } from './values/index.ts';

export interface RootUser {
  username: string;
  password: string;
}

/**
 * Creates a new server's first user as any local client could, under the localhost exception.
 * @internal
 */
export async function createRootUser(engine: Engine, { username, password }: RootUser): Promise<void> {
  const client = engine.connect(IN_PROCESS_ADDRESS, 'in-process');
  const command = Doc.of({ createUser: username, pwd: password, roles: ['root'], $db: 'admin' });
  const failure = (await execute(engine, client, command)).get('errmsg');
  engine.disconnect(client);
  if (typeof failure === 'string') throw new TypeError(`The server option 'auth' is not valid: ${failure}`);
  engine.hasHadUsers = true;
  engine.monitor.commands.clear();
}

/** What stands between a URI's scheme and its host. */
export function userInfo(root: RootUser | undefined): string {
  return root === undefined ? '' : `${encodeURIComponent(root.username)}:${encodeURIComponent(root.password)}@`;
}
