// Memory, scale and growth. Each is measured in a process that holds nothing else.
import { runProgram } from '../processes.ts';
import type { Growth } from '../programs/growth.ts';
import type { Scale } from '../programs/scale.ts';
import { atMostTimes, showBytes, showTime, under } from '../report.ts';
import type { Result, Row } from '../report.ts';
import type { Rig } from '../rig.ts';

const MOST_FOR_TEN_TIMES_THE_DATA = 12;
/** V8 goes on compiling, which takes some of this. It is 50 bytes a cycle. */
const NO_GROWTH_BYTES = 500_000;

const withCollector = <Figures>(name: string, argument: string): Promise<Figures> =>
  runProgram<Figures>(name, [argument], ['--expose-gc']);

async function million(rig: Rig): Promise<Scale> {
  await rig.release();
  return withCollector<Scale>('scale', '1000000');
}

async function memory(rig: Rig): Promise<Result[]> {
  const { memory, bsonBytes } = await rig.once(million);
  return [atMostTimes('Memory of 1,000,000 documents, against their BSON size', memory, bsonBytes, 3, showBytes)];
}

async function scaling(rig: Rig): Promise<Result[]> {
  const large = await rig.once(million);
  const small = await withCollector<Scale>('scale', '100000');
  const compare = (work: string, figure: 'memory' | 'load' | 'scan' | 'group', show = showTime): Result =>
    atMostTimes(`${work} 1,000,000, against 100,000`, large[figure], small[figure], MOST_FOR_TEN_TIMES_THE_DATA, show);
  return [
    compare('Memory of', 'memory', showBytes),
    compare('Inserting', 'load'),
    compare('Scanning', 'scan'),
    compare('Grouping', 'group'),
  ];
}

async function indexedLookup(rig: Rig): Promise<Result[]> {
  const { lookup, lookupInFew } = await rig.once(million);
  return [atMostTimes('An indexed lookup in 1,000,000, against 10,000', lookup, lookupInFew, 2, showTime)];
}

async function snapshots(rig: Rig): Promise<Result[]> {
  const { snapshot, restore } = await rig.once(million);
  return [
    under('`snapshot()` of 1,000,000 documents', snapshot, 1, showTime),
    under('`restore()` of 1,000,000 documents', restore, 1, showTime),
  ];
}

function growth(name: Growth, work: string, limit: number): Row {
  return { name, measure: async () => [under(work, await withCollector<number>('growth', name), limit, showBytes)] };
}

export const SIZE_ROWS: Row[] = [
  { name: 'memory', measure: memory },
  { name: 'scaling', measure: scaling },
  { name: 'indexed', measure: indexedLookup },
  { name: 'snapshot', measure: snapshots },
  growth('empty', 'Memory of an empty server', 200_000),
  growth('restarts', 'Growth over 10,000 start-and-stop cycles', NO_GROWTH_BYTES),
  growth('updates', 'Growth over 1,000,000 updates of one document', NO_GROWTH_BYTES),
];
