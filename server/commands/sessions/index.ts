import type { Command } from '../command.ts';
import { getDefaultRWConcern, setDefaultRWConcern } from './default-concerns.ts';
import { abortTransaction, commitTransaction } from './end-transaction.ts';
import {
  endSessions,
  killAllSessions,
  killAllSessionsByPattern,
  killSessions,
  refreshSessions,
  startSession,
} from './lifecycle.ts';

export const sessionCommands: readonly Command[] = [
  startSession,
  refreshSessions,
  endSessions,
  killSessions,
  killAllSessions,
  killAllSessionsByPattern,
  commitTransaction,
  abortTransaction,
  getDefaultRWConcern,
  setDefaultRWConcern,
];
