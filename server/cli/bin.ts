#!/usr/bin/env node
import { parseArgs } from 'node:util';
import { startServer } from '../server.ts';
import { SEED_FLAGS, withSeeding } from './seed-flags.ts';

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      port: { type: 'string', default: '27017' },
      host: { type: 'string' },
      standalone: { type: 'boolean' },
      ...SEED_FLAGS,
    },
  });
  const { port, host, standalone } = values;
  const server = await withSeeding(values, (seeding) =>
    startServer({ port: Number(port), host, standalone, ...seeding }),
  );
  console.log(server.uri);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void server.stop());
}

main().catch((error: Error) => {
  console.error(`mongolet: ${error.message}`);
  process.exitCode = 1;
});
