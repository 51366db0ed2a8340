import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { WarcflowError } from '../../base/errors.js';
import { hashEach } from '../../base/hash.js';
import { hashCode, STORED_REACH } from '../../engine/resume/code-hash.js';
import type { JobArgs } from '../../plan/job.js';
import type { StateKey, StateSpace } from '../../plan/live.js';
import type { Plan } from '../../plan/plan.js';

/** What makes one pipeline another, by the words that a message uses for each part. None may change with a release. */
export type PipelineFacts = Record<string, string>;

export function factsOf(jobUrl: string | undefined, args: JobArgs, plan: Plan): PipelineFacts {
  const facts = Object.entries(args).map(([name, value]): [string, unknown] => [`the argument ${name}`, value]);
  if (jobUrl) facts.push(["the job's code", Object.values(hashCode(fileURLToPath(jobUrl), STORED_REACH))]);
  else facts.push(["the job's outputs", plan.actions.map(({ name }) => name)]);
  return hashEach(Object.fromEntries(facts));
}

/** A restart that changes nothing writes nothing, so that it can start on a full disk and wait for room. */
export function putIfChanged(meta: StateSpace, key: StateKey, value: unknown): void {
  if (!isDeepStrictEqual(meta.get(key), value)) meta.put(key, value);
}

/** Refuses state that another pipeline made, unless the user accepts the change. Gives whether there is one. */
export function checkPipeline(meta: StateSpace, facts: PipelineFacts, accept: boolean, folder: string): boolean {
  const saved = meta.get<PipelineFacts>(['pipeline']) ?? facts;
  const changed = Object.keys({ ...saved, ...facts }).filter((name) => saved[name] !== facts[name]);
  if (changed.length > 0 && !accept) {
    throw new WarcflowError(
      'STATE_MISMATCH',
      `the state in ${folder} belongs to another pipeline: it differs in ${changed.join(', ')}. To read all input ` +
        'again, give a new --state folder and a new output folder. To apply this pipeline to new records only, ' +
        'set acceptPipeline (--accept-pipeline)',
    );
  }
  putIfChanged(meta, ['pipeline'], facts);
  return changed.length > 0;
}

/**
 * The number of the table for each of a source's folders. A new folder takes over the table of one that is no longer
 * watched, since it may have been moved. That loses nothing, as files are recognised by their content.
 */
export function tablesOfFolders(meta: StateSpace, source: string, folders: readonly string[]): number[] {
  const tables = meta.get<string[]>(['folders', source]) ?? [];
  const wanted = folders.map((folder) => resolve(folder));
  const added = wanted.filter((folder) => !tables.includes(folder));
  const dropped = tables.filter((folder) => !wanted.includes(folder));
  if (added.length === 1 && dropped.length === 1) tables[tables.indexOf(dropped[0])] = added[0];
  else tables.push(...added);
  putIfChanged(meta, ['folders', source], tables);
  return wanted.map((folder) => tables.indexOf(folder));
}
