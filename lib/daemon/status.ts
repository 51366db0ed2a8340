import type { Funnel } from '../writers/funnel/funnel.js';

/** What a daemon has committed since it started. */
export interface IngestTotals {
  /** Batches that have been committed. */
  batches: number;
  /** Items read from sources. */
  records: number;
  /** Bytes of input that have been read. */
  bytes: number;
  /** Items that sinks have written, other than rejects. */
  rows: number;
  /** Those of `rejectedItems()` that they have written. */
  rejects: number;
  /** Parts that have been published. */
  parts: number;
  /** Places where damaged input was skipped, and files that could not be read. */
  damaged: number;
  /** Records that have been set aside, whether or not they have arrived since. */
  setAside: number;
  /** Items that came behind the watermark. */
  late: number;
  /** Items that have been dropped as duplicates. */
  duplicates: number;
}

/** A daemon's totals since its start, and how it is doing now. */
export interface IngestStatus extends IngestTotals {
  /** Input that has been noticed and is not yet committed. A record that is still being written is not in it. */
  lagBytes: number;
  /** The age of the oldest such input. */
  lagSeconds: number;
  /** The size of the state's database file. */
  stateBytes: number;
  /** Uploaded and piped input that no batch has taken yet. */
  spoolBytes: number;
  /** Rows that are committed, and wait in open parts. */
  openBytes: number;
  /** Records that wait for another try, as in an outage. */
  waiting: number;
  /** Those of `setAside` that have not arrived since. */
  stillSetAside: number;
  /** Why the daemon is waiting to try again, if it is. */
  paused: string | undefined;
  /** What looks like an outage, while the daemon goes on because some records still get through. */
  failing: string | undefined;
  /** What `cleanCorpus` has done since the start. */
  funnel?: Funnel;
}

export function noTotals(): IngestTotals {
  return {
    batches: 0,
    records: 0,
    bytes: 0,
    rows: 0,
    rejects: 0,
    parts: 0,
    damaged: 0,
    setAside: 0,
    late: 0,
    duplicates: 0,
  };
}
