import type { Command } from '../command.ts';
import { rolesInfo, usersInfo } from './info-commands.ts';
import { authenticate, connectionStatus, logout, saslContinue, saslStart } from './login-commands.ts';
import { roleCommands } from './role-commands.ts';
import { userCommands } from './user-commands.ts';

export const authCommands: readonly Command[] = [
  saslStart,
  saslContinue,
  authenticate,
  logout,
  connectionStatus,
  usersInfo,
  rolesInfo,
  ...userCommands,
  ...roleCommands,
];
