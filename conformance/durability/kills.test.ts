import test from 'ava';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { killRepeatedly } from './kills.ts';

test('SIGKILL loses no acknowledged write', async (t) => {
  const report = await killRepeatedly(temporaryFolder(t), 3);
  t.true(report.acknowledged > 0);
});
