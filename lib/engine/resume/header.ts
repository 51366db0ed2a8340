import { dirname } from 'node:path';
import { canonicalText, hashEach, shortHash } from '../../base/hash.js';
import { packageVersion } from '../../base/installation.js';
import { encodeValue } from '../../codec/value-codec.js';
import type { Settings } from '../../plan/context.js';
import { fingerprint } from '../../plan/fingerprint.js';
import type { JobArgs } from '../../plan/job.js';
import type { SourceNode, Split } from '../../plan/nodes.js';
import type { Plan } from '../../plan/plan.js';
import { hashFiles, readCode } from './code-hash.js';

type Table = Record<string, string>;

/** Everything that decides the results of a run's tasks. */
export interface Header {
  version: string;
  code: Table;
  inputs: Table;
  /** Hashed, since an argument may be a secret. */
  args: Table;
  /** Of the program's command line, where the pipeline may depend on it. */
  commandLine: string | undefined;
  settings: Table;
  plan: string;
  splits: string;
  /** Taken over and not compared, since they may have been drawn at random. */
  seeds: Settings['seeds'];
  /** Taken over too: the `snapshot` splits, by the id of their source. */
  snapshots?: Record<number, Split[]>;
}

export interface RunFacts {
  plan: Plan;
  settings: Settings;
  listings: ReadonlyMap<SourceNode, Split[]>;
  /** The file of the job's module, or else of the program. */
  module: string | undefined;
  /** Whether `module` is a job's, which is given all that it needs as `args`. */
  isJobModule: boolean;
  args: JobArgs;
}

export function headerOf({ plan, settings, listings, module, isJobModule, args }: RunFacts): Header {
  const { memory, limits, failOnDamage, catchExceptions, charset = 'not given', seeds } = settings;
  const splits = [...listings.values()].flat().filter(({ snapshot }) => !snapshot);
  const snapshots = [...listings]
    .map(([source, listed]) => [plan.idOf(source), listed.filter(({ snapshot }) => snapshot)] as const)
    .filter(([, listed]) => listed.length > 0);
  const workDir = settings.sharedDir && dirname(settings.sharedDir);
  const onDamage = failOnDamage ? 'fail' : 'skip';
  const code = module ? readCode(module) : new Map<string, Buffer>();
  const seesCommandLine =
    !isJobModule || [...code.values()].some((bytes) => /\b(argv|parseArgs)\b/.test(String(bytes)));
  return {
    version: packageVersion(),
    code: hashFiles(code),
    inputs: Object.fromEntries(splits.flatMap((split) => Object.entries(split.versions ?? {}))),
    args: hashEach(args),
    commandLine: seesCommandLine ? hashCommandLine() : undefined,
    settings: tableOf({ memory, ...limits, workDir, onDamage, catchExceptions, charset }),
    plan: fingerprint(plan),
    splits: shortHash(splits.map(hashSplit).join()),
    seeds,
    ...(snapshots.length > 0 && { snapshots: Object.fromEntries(snapshots) }),
  };
}

/** Why the results of `saved` do not hold for `current`, if they do not. */
export function differenceOf(saved: Header, current: Header): string | undefined {
  if (saved.version !== current.version) return `it ran on warcflow ${saved.version}, and this is ${current.version}`;
  const [input] = changes(saved.inputs, current.inputs);
  if (input) return `the input ${input.name} was ${input.how}`;
  const [file] = changes(saved.code, current.code);
  if (file) return `the job's code has changed: ${file.name} was ${file.how}`;
  const [arg] = changes(saved.args, current.args);
  if (arg) return `the argument ${arg.name} was ${arg.how}`;
  if (saved.commandLine !== current.commandLine) return 'the program was started with other command-line arguments';
  const [setting] = changes(saved.settings, current.settings).map(({ name }) => name);
  if (setting) return `the setting ${setting} was ${saved.settings[setting]}, and is now ${current.settings[setting]}`;
  if (saved.plan !== current.plan) return 'the job builds another pipeline';
  if (saved.splits !== current.splits) return 'the input has other items or another order';
}

function changes(saved: Table, current: Table): { name: string; how: string }[] {
  return Object.keys({ ...saved, ...current }).flatMap((name) => {
    if (!Object.hasOwn(saved, name)) return { name, how: 'added' };
    if (!Object.hasOwn(current, name)) return { name, how: 'removed' };
    return saved[name] === current[name] ? [] : { name, how: 'modified' };
  });
}

function tableOf(values: object): Table {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, String(value)]));
}

/** Without the flags by which a script may be told to resume, or how to run, since they do not change its results. */
function hashCommandLine(): string {
  const words = process.argv.slice(2);
  const isNeutral = (word: string, at: number): boolean =>
    /^--(resume|overwrite|quiet|workers|spill-dir)(=|$)|^(-q|-resume|resume)$/.test(word) ||
    /^--(workers|spill-dir)$/.test(words[at - 1] ?? '');
  return shortHash(canonicalText(words.filter((word, at) => !isNeutral(word, at))));
}

function hashSplit({ data, range, versions }: Split): string {
  return shortHash(versions ? canonicalText([Object.keys(versions), range]) : encodeValue(data));
}
