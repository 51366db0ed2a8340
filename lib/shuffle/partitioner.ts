import { ByteReader } from '../base/byte-reader.js';
import { wordsOf, type ByteWriter } from '../base/byte-writer.js';
import { readKey } from '../codec/key-codec.js';
import type { TaskContext } from '../plan/context.js';
import type { Segment } from '../spill/cursor.js';
import type { EntryFile } from '../spill/entry-file.js';
import { hashBytes, HEADER_SIZE } from '../spill/entry.js';
import { fetchStretches, type Stretch } from '../spill/fetch.js';

/** What one task of the writing stage leaves: a file of sorted runs. */
export interface ShuffleFile<RunIndex> {
  name: string;
  runs: RunIndex[];
  largestEntry: number;
}

/** Notes where a run's partitions lie, while the run is written. */
interface RunIndexer<RunIndex> {
  /** Called before each entry is written. */
  note(words: DataView, entry: number, bytes: Buffer): void;
  finish(): RunIndex;
}

/** Decides which keys go to which partition. Every partition is one stretch of each sorted run. */
export interface Partitioner<RunIndex = unknown, Data = unknown> {
  /** For `explain`. */
  movement: string;
  /** Fills in the four bytes that go before a key, which ends where the writer stands. Without it there are none. */
  prefix?(writer: ByteWriter, entry: number, ordinal: number, partitions: number): number;
  indexRun(out: EntryFile, partitions: number, entries: number, runNumber: number): RunIndexer<RunIndex>;
  /** In the coordinator: what the task of each partition must know. */
  arrange(files: ShuffleFile<RunIndex>[], partitions: number): (partition: number) => Data;
  segments(data: Data, task: TaskContext): Promise<Segment[]>;
}

export const PREFIX_SIZE = 4;
const OFFSET_SIZE = 8;

type Tables = { partition: number; files: [name: string, tables: number[]][] };

/** Partitions by the prefix. After each run comes a table of offsets, so that the coordinator holds none. */
function byPrefix(movement: string, prefix: Partitioner['prefix']): Partitioner<number, Tables> {
  return {
    movement,
    prefix,
    indexRun(out, partitions) {
      const offsets: number[] = [];
      let nextBoundary = 0;
      return {
        note(words, entry) {
          while (words.getUint32(entry + HEADER_SIZE) >= nextBoundary) {
            nextBoundary = firstPrefixOf(offsets.push(out.size), partitions);
          }
        },
        finish() {
          const table = out.size;
          for (let partition = 0; partition <= partitions; partition++) out.writer.double(offsets[partition] ?? table);
          return table;
        },
      };
    },
    arrange(written) {
      const files = written.map(({ name, runs }): Tables['files'][number] => [name, runs]);
      return (partition) => ({ partition, files });
    },
    async segments({ partition, files }, task) {
      const bounds = Buffer.alloc(2 * OFFSET_SIZE);
      const words = wordsOf(bounds);
      const rows = files.flatMap(([name, tables]) =>
        tables.map((table): Stretch => [name, table + partition * OFFSET_SIZE, table + (partition + 2) * OFFSET_SIZE]),
      );
      const stretches = (await fetchStretches(rows, task)).map(({ read, start }, index): Stretch => {
        read(bounds, start);
        return [rows[index][0], words.getFloat64(0), words.getFloat64(OFFSET_SIZE)];
      });
      return fetchStretches(stretches, task);
    },
  };
}

function firstPrefixOf(partition: number, partitions: number): number {
  return Math.ceil((partition * 2 ** 32) / partitions);
}

/** Equal keys meet. Keys come in the order of their hashes, however many partitions and runs there are. */
export const byHash = byPrefix('shuffle by key', (writer, entry) =>
  hashBytes(writer.words, entry + HEADER_SIZE + PREFIX_SIZE, writer.length),
);

/** Deals items out in turn. */
export const inTurn = byPrefix('shuffle in turn', (_writer, _entry, ordinal, partitions) =>
  firstPrefixOf(ordinal % partitions, partitions),
);

/** For keys that are numbers, each of which says its partition. */
export function byNumber(movement: string, partitionOf: (key: number) => number): Partitioner {
  return byPrefix(movement, ({ bytes, length }, entry, _ordinal, partitions) => {
    const key = readKey(new ByteReader(bytes, entry + HEADER_SIZE + PREFIX_SIZE), length) as number;
    return firstPrefixOf(partitionOf(key), partitions);
  }) as Partitioner;
}

type Bounds = [start: number, end: number];

/** Each partition stays as it is, and is only sorted. */
export const inPlace: Partitioner<Bounds, ShuffleFile<Bounds>> = {
  movement: 'sort on disk within each partition',
  indexRun(out) {
    const start = out.size;
    return { note: () => {}, finish: () => [start, out.size] };
  },
  arrange: (files) => (partition) => files[partition],
  segments: ({ name, runs }, task) =>
    fetchStretches(
      runs.map(([start, end]) => [name, start, end]),
      task,
    ),
};
