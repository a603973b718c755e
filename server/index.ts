export { SeedError } from '../fixtures/formats/errors.ts';
export type { SeedData, SeedOptions, SeedProgress, SeedResult, SeedSource } from '../fixtures/seed/options.ts';
export type { CommandRecord, CommandRecords } from './command-records.ts';
export type { ErrorCode, Failure } from './fail-next.ts';
export type { ForkOptions, ServerOptions } from './options.ts';
export type { ServerClock } from './server-clock.ts';
export { startServer } from './server.ts';
export type { Server } from './server.ts';
export type { Snapshot } from './state.ts';
