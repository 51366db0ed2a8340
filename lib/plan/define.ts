import { Action } from './action.js';
import { Dataset, type Operator, type Sink } from './dataset.js';
import { linkTo } from './lineage.js';
import { checkOnLive } from './live.js';
import type {
  ActionDefinition,
  ActionNode,
  ExchangeDefinition,
  ExchangeNode,
  NodeFacts,
  OperatorDefinition,
  OperatorNode,
  SourceDefinition,
  SourceNode,
} from './nodes.js';

/**
 * Makes a source of your own. `list` runs once and gives a split for each partition. `read` runs in a task, and yields
 * the items of one split in batches.
 *
 * @example
 * ```js
 * const words = defineSource({
 *   name: 'words',
 *   list: () => [{ data: 'one two' }, { data: 'three' }],
 *   read: ({ data }) => [data.split(' ')],
 * });
 * await words.pipe(count()); // => 3
 * ```
 */
export function defineSource<T, Data>(definition: SourceDefinition<T, Data>): Dataset<T> {
  const facts: NodeFacts = {
    isLive: definition.following !== undefined,
    needsEnd: false,
    lineage: { namespaces: new Map(Object.entries(definition.namespaces ?? {})), watermark: undefined },
  };
  return new Dataset({ ...definition, ...facts, kind: 'source', inputs: [] } as SourceNode);
}

/**
 * Makes an operator of your own. `open` is called once for each partition, and gives the step that takes its items.
 *
 * @example
 * ```js
 * const runningSum = defineOperator({
 *   name: 'runningSum',
 *   open(emit) {
 *     let sum = 0;
 *     return { push: (number) => emit((sum += number)) };
 *   },
 * });
 * await from([1, 2, 3]).pipe(runningSum, collect()); // => [1, 3, 6]
 * ```
 */
export function defineOperator<T, U = T>(definition: OperatorDefinition<T, U>): Operator<T, U> {
  const { watermark } = definition;
  return (input) => {
    const node = { ...definition, ...linkTo([input]), kind: 'operator' } as OperatorNode;
    return new Dataset(watermark ? { ...node, lineage: { ...node.lineage, watermark } } : node);
  };
}

export function defineUnion<T>(inputs: readonly Dataset<unknown>[]): Dataset<T> {
  return new Dataset({ name: 'union', ...linkTo(inputs), kind: 'union' });
}

export function defineExchange<T, U, Part, Data>(
  inputs: readonly Dataset<T>[],
  definition: ExchangeDefinition<T, U, Part, Data>,
): Dataset<U> {
  const needsEnd = !definition.perBatch && !definition.stateful;
  return new Dataset(checkOnLive({ ...definition, ...linkTo(inputs, needsEnd), kind: 'exchange' } as ExchangeNode));
}

/**
 * Makes an action of your own. `open` runs in each task, and turns its items into one part. `start` runs in the
 * coordinator, and combines the parts in order.
 *
 * @example
 * ```js
 * const sum = defineAction({
 *   name: 'sum',
 *   open() {
 *     let part = 0;
 *     return { push: (number) => void (part += number), part: () => part };
 *   },
 *   start() {
 *     let total = 0;
 *     return { add: (part) => void (total += part), result: () => total };
 *   },
 * });
 * await range(5).pipe(sum); // => 10
 * ```
 */
export function defineAction<T, Part, Result>(definition: ActionDefinition<T, Part, Result>): Sink<T, Result> {
  const { needsEnd } = definition;
  return (input) =>
    new Action(checkOnLive({ ...definition, ...linkTo([input], needsEnd), kind: 'action' } as ActionNode));
}
