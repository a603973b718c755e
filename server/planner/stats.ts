/** What a command's plans did. */
export class QueryStats {
  keysExamined = 0;
  docsExamined = 0;
}
