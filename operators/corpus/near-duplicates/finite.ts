import { isPromise, type MaybePromise } from '../../../lib/base/async.js';
import { show } from '../../../lib/base/checks.js';
import type { Dataset } from '../../../lib/plan/dataset.js';
import { withRejects, type Rejected } from '../../../lib/plan/rejects.js';
import { annotate, type Note } from '../../../lib/shuffle/annotate.js';
import type { KeyedReader } from '../../../lib/shuffle/keyed-reader.js';
import { shuffle, Wait, type Reducing } from '../../../lib/shuffle/shuffle.js';
import { sortByRange } from '../../../lib/shuffle/sorting.js';
import { clustersOf } from './clusters.js';
import { keepUnless, picking, REASON, type Naming, type Signed } from './signed.js';

type Choose<T> = (a: T, b: T) => MaybePromise<T>;

/** A cluster is known by the place of its first item. */
type Member<T> = [cluster: number, place: number, item: T];

/**
 * Each stored partition is read again beside its clusters, so the items are never sorted. Only the items that are in a
 * cluster are ever shuffled, and only for `choose` or for the rejects.
 */
export function onFinite<T>(signed: Dataset<Signed<T>>, naming: Naming<T>, choose?: Choose<T>): Dataset<T> {
  const { name } = naming;
  const labelled = annotate<T, number>(name, signed, clustersOf(name, signed));
  const members = picking(name, labelled, ({ note, place, item }) =>
    note === undefined ? note : ([note, place, item] as Member<T>),
  );
  const keepers = choose
    ? shuffle([members], {
        name,
        write: ([cluster, ...member], writer) => writer.add(cluster, member),
        read: (keys) => chosen(keys, choose),
      })
    : picking(name, members, (member) => (member[0] === member[1] ? member : undefined));
  const losers = losersOf(members, keepers, naming);
  const kept = choose
    ? keepUnless(
        name,
        annotate(
          name,
          signed,
          picking(name, losers, ({ place }): Note<true> => [place, true]),
        ),
        ({ note }) => note === true,
      )
    : keepUnless(name, labelled, ({ note, place }) => note !== undefined && note !== place);
  return withRejects(kept, name, () => {
    const inOrder = sortByRange(losers, { name, keyOf: ({ place }) => place });
    return picking(name, inOrder, ({ item, twin }): Rejected => ({ reason: REASON, item, twin }));
  });
}

function* chosen<T>(clusters: KeyedReader, choose: Choose<T>): Reducing<Member<T>> {
  while (clusters.nextKey()) {
    const cluster = clusters.key() as number;
    let [place, item] = clusters.takeValue() as [number, T];
    while (clusters.hasValue) {
      const [laterPlace, later] = clusters.takeValue() as [number, T];
      const answer = choose(item, later);
      const winner = isPromise(answer) ? yield new Wait(Promise.resolve(answer)) : answer;
      if (winner === item) continue;
      if (winner !== later) throw new TypeError(`choose must give one of its two arguments, not ${show(winner)}`);
      [place, item] = [laterPlace, later];
    }
    yield [cluster, place, item];
  }
}

function losersOf<T>(
  members: Dataset<Member<T>>,
  keepers: Dataset<Member<T>>,
  { name, nameOf }: Naming<T>,
): Dataset<{ place: number; item: T; twin: unknown }> {
  // The values of the last input come first.
  return shuffle([members, keepers], {
    name,
    write: ([cluster, ...member], writer) => writer.add(cluster, member),
    *read(clusters) {
      while (clusters.nextKey()) {
        const [keptPlace, kept] = clusters.takeValue() as [number, T];
        const named = nameOf(kept);
        const twin = isPromise(named) ? yield new Wait(Promise.resolve(named)) : named;
        while (clusters.hasValue) {
          const [place, item] = clusters.takeValue() as [number, T];
          if (place !== keptPlace) yield { place, item, twin };
        }
      }
    },
  });
}
