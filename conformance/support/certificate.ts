import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { ExecutionContext } from 'ava';
import { temporaryFolder } from './temporary-folder.ts';

/** A certificate for `CN=me,O=Tests` that is its own authority. */
export async function makeCertificate(
  t: ExecutionContext,
  names = 'IP:127.0.0.1',
): Promise<{ cert: Buffer; key: Buffer }> {
  const cwd = temporaryFolder(t);
  const command = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /O=Tests/CN=me -addext subjectAltName=${names}`;
  await promisify(execFile)('openssl', command.split(' '), { cwd });
  return { cert: readFileSync(join(cwd, 'cert')), key: readFileSync(join(cwd, 'key')) };
}
