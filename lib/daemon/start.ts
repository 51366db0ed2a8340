import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isS3 } from '../base/address.js';
import { UsageError } from '../base/errors.js';
import { withOptionWarnings } from '../base/options.js';
import { jobUrlOf, type JobLoader } from '../engine/load-job.js';
import { MissingArgs } from '../engine/missing-args.js';
import { Job } from '../plan/job.js';
import type { Following } from '../plan/live.js';
import { Outbox } from '../publish/outbox.js';
import { makeFolder } from '../storage/disk.js';
import { BatchRunner } from './batch-runner.js';
import { Daemon } from './daemon.js';
import type { Feed } from './feed.js';
import { Follower } from './folders/follower.js';
import { Inbox } from './inbox/inbox.js';
import { livePlanOf, type LivePlan } from './live-plan.js';
import { metricsHandler } from './metrics.js';
import { OpenParts } from './open-parts.js';
import { resolveIngestOptions, warnOfIngestOptions, type IngestOptions, type IngestSettings } from './options.js';
import { WaitingSegments } from './segments/waiting-segments.js';
import { closeServer, serve, urlOf } from './serve.js';
import { FailedItems, forgetOldJob } from './set-aside/failed-items.js';
import { copyIdOf, isInUse, ownState } from './state/owner.js';
import { checkPipeline, factsOf, putIfChanged, tablesOfFolders } from './state/pipeline.js';
import { checkIsStateFolder, StateStore } from './state/store.js';

export interface Started {
  daemon: Daemon;
  ingestUrl: string | undefined;
  metricsUrl: string | undefined;
}

/** Registers what to undo when the daemon ends, or fails to start. */
type Defer = (cleanup: () => unknown) => void;

const OWN_FOLDERS = /^(work|spool|outbox|open|segments)$/;

/** Checks the job and the state, and opens all that a daemon needs. */
export async function start(
  source: Job | URL | string,
  load: JobLoader,
  options: IngestOptions,
  defer: Defer,
): Promise<Started> {
  const settings = resolveIngestOptions(options);
  const { state, log } = settings;
  if (source instanceof Job && (options.workers ?? 1) > 1)
    throw new UsageError("workers need the URL of the job's module");
  if (source instanceof Job && settings.replay) throw new UsageError("replay needs the URL of the job's module");
  const jobUrl = source instanceof Job ? undefined : jobUrlOf(source);
  const warn = (message: string): void => log('warn', 'warning', message);
  const { actions } = await withOptionWarnings(options.onWarning ?? warn, async () => {
    warnOfIngestOptions(options);
    return new MissingArgs(settings.args, jobUrl).build(await load());
  });
  const live = livePlanOf(actions, settings);
  const targets = live.plan.actions.flatMap(({ target, isFolder }) =>
    target === undefined || target === '-' ? [] : isFolder && !target.endsWith('/') ? `${target}/` : target,
  );

  checkIsStateFolder(state, (name) => OWN_FOLDERS.test(name));
  defer(await ownState(makeFolder(state)));
  const store = await StateStore.open(state, { settings: settings.run, warn });
  defer(() => store.close());
  rmSync(join(state, 'work'), { recursive: true, force: true });
  makeFolder(settings.run.spillDir);

  const meta = store.space('meta');
  const outbox = new Outbox(meta, { folder: state, copyIdOf, isInUse, warn });
  const openParts = new OpenParts(store.space('open'), settings);
  await store.transaction(async () => outbox.identify());
  let loss: string | undefined;
  const feeds = await store.transaction(async () => {
    const facts = options.facts ?? factsOf(jobUrl, options.args ?? {}, live.plan);
    // A new pipeline applies to new records only, unless the user asks for a replay.
    if (checkPipeline(meta, facts, options.acceptPipeline ?? false, state)) forgetOldJob(store);
    const names = [...live.stateful.values()];
    for (const name of meta.get<string[]>(['operators']) ?? []) {
      if (!names.includes(name)) warn(`the job no longer has ${name}, whose state stays as it is`);
    }
    putIfChanged(meta, ['operators'], names);
    openParts.redirect(await outbox.movesTo(targets));
    const allowed = { overwrite: settings.run.overwrite, acceptRepeats: options.acceptRepeats ?? false };
    loss = openParts.dropLost(options.acceptLoss ?? false);
    await outbox.claim(targets, allowed);
    store.upgrade();
    return openFollowers(live, targets, store, settings, defer);
  });

  if (loss) log('error', 'lost', `${loss}; going on without them`);

  const reader = [...feeds].find(([{ inbox }]) => inbox);
  const failed = new FailedItems(store, live.plan, settings);
  await failed.prepare(jobUrl !== undefined);
  const inbox = new Inbox(settings, store, reader !== undefined && settings.takesInput, (path) =>
    failed.entries.uses(path),
  );
  defer(() => inbox.close());
  reader?.[1].push(inbox.spool);
  const runner = new BatchRunner(live.plan, jobUrl, store, {
    ...{ settings, feeds, outbox, openParts, failed, spool: inbox.spool },
    stateOf: (exchange) => store.space('operator', live.stateful.get(exchange)!),
  });
  defer(() => runner.close());
  if (loss) runner.totals.damaged++;
  const folders = [...feeds.keys()].flatMap((following) => following.folders);
  const daemon = new Daemon({
    settings,
    store,
    runner,
    inbox,
    failed,
    openParts,
    feeds: [...feeds.values()].flat(),
    hasFolders: folders.length > 0,
  });

  const metrics = settings.metrics && (await serve(settings.metrics, await metricsHandler(() => daemon.status)));
  if (metrics) defer(() => closeServer(metrics));
  if (settings.takesInput) await inbox.open(() => daemon.wake());
  const urls = { ingestUrl: inbox.url, metricsUrl: metrics && urlOf(metrics) };
  const listening = Object.values(urls).flatMap((url) => (url ? `, listening on ${url}` : []));
  log('info', 'started', `started with the state in ${state}${listening.join('')}`, {
    pid: process.pid,
    folders,
    ...urls,
  });
  return { daemon, ...urls };
}

function openFollowers(
  { sources }: LivePlan,
  targets: string[],
  store: StateStore,
  { state, run, log, idleTimeout, once }: IngestSettings,
  defer: Defer,
): Map<Following, Feed[]> {
  const ignored = new Set(
    [state, run.spillDir, ...targets.filter((target) => !isS3(target))].map((path) => resolve(path)),
  );
  const { signal } = new AbortController();
  const listing = {
    settings: run,
    signal,
    workDir: () => run.spillDir,
    warn: (message: string) => log('warn', 'warning', message),
  };
  const feeds = new Map<Following, Feed[]>();
  for (const [following, name] of sources) {
    const { format, folders } = following;
    const own = folders.find((folder) => ignored.has(resolve(folder)));
    if (own) throw new UsageError(`${own} is watched, so it cannot hold the output or the state too`);
    const tables = tablesOfFolders(store.space('meta'), name, folders);
    const shared = { format, ignored, listing, log, once, idleTimeout: following.idleTimeout ?? idleTimeout };
    const followers = folders.map(
      (folder, at) => new Follower(folder, { ...shared, state: store.space('files', name, tables[at]) }),
    );
    defer(() => followers.forEach((follower) => follower.close()));
    const waiting = {
      folder: join(state, 'segments', name.replace(' #', '-')),
      state: store.space('segments', name),
      idleTimeout: shared.idleTimeout,
    };
    feeds.set(following, format === 'warc' ? [...followers, new WaitingSegments(waiting)] : followers);
  }
  return feeds;
}
