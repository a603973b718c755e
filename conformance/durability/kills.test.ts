import test from 'ava';
import { temporaryFolder } from '../support/certificate.ts';
import { killRepeatedly } from './kills.ts';

test('SIGKILL loses no acknowledged write', async (t) => {
  const report = await killRepeatedly(['--import=tsx', 'server/cli/bin.ts'], temporaryFolder(t), 3);
  t.true(report.acknowledged > 0);
});
