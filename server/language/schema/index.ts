export { explainValidationFailure } from './explain.ts';
