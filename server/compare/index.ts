export * from './replies.ts';
export * from './values.ts';
