import { execFile } from 'node:child_process';
import { join } from 'node:path';

export type Command = [program: string, ...parameters: string[]];

export interface ExecuteOptions {
  /** The client's folder, where the program runs. */
  folder: string;
  seconds: number;
  /** Added to this process's environment. */
  env?: Record<string, string>;
}

/** Resolves to the program's standard output. Rejects, saying why, unless it exits with 0 in time. */
export function execute([program, ...parameters]: Command, { folder, seconds, env }: ExecuteOptions): Promise<string> {
  const options = { cwd: join(import.meta.dirname, folder), env: { ...process.env, ...env }, timeout: seconds * 1000 };
  return new Promise((resolve, reject) => {
    execFile(program, parameters, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      if (error.code === 'ENOENT') return reject(new Error(`'${program}' is not installed, or not on the PATH`));
      const outcome = error.killed ? `did not end within ${seconds} s` : `ended with ${error.code ?? error.signal}`;
      reject(new Error(`'${[program, ...parameters].join(' ')}' ${outcome}\n${stdout}${stderr}`));
    });
  });
}
