import { Dataset } from './dataset.js';
import { defineOperator } from './define.js';
import type { PlanNode } from './nodes.js';

/** An item that a filter has dropped. */
export interface Rejected<T = unknown> {
  /** The rule that it failed, or else the name of the filter. */
  reason: string;
  /** The item that was dropped. */
  item: T;
  /** From `dropNearDuplicates`: names the item that was kept in its place. */
  twin?: unknown;
  /** From `cleanCorpus`: the step that dropped it. */
  step?: string;
}

/** What the operator `node` gives to `context.reject`. */
export function ownRejects<T>(node: PlanNode): Dataset<Rejected<T>> {
  const open = defineOperator<Rejected<T>>({
    name: 'rejectedItems',
    takesRejects: true,
    transient: true,
    open: (emit) => ({ push: emit }),
  });
  return open(new Dataset(node));
}

/** What the nearest filter at or before `node` drops. A shuffle or union may drop or mix items, so the search ends there. */
export function rejectsOf<T>(node: PlanNode): Dataset<Rejected<T>> | undefined {
  for (; node.kind === 'operator' && !node.takesRejects; [node] = node.inputs) {
    if (node.rejects) return node.rejects === true ? ownRejects(node) : new Dataset(node.rejects(node));
  }
  return undefined;
}

/** The same dataset, for an operator of several steps whose rejects are what `make` gives. */
export function withRejects<T>(kept: Dataset<T>, name: string, make: () => Dataset<Rejected>): Dataset<T> {
  let rejects: PlanNode | undefined;
  const mark = defineOperator<T>({
    name,
    transient: true,
    rejects: () => (rejects ??= make().node),
    open: (emit) => ({ push: emit }),
  });
  return mark(kept);
}

/** Whether all that reaches a step is what filters have dropped. */
export function getsOnlyRejects({ inputs = [] }: { inputs?: readonly PlanNode[] }): boolean {
  const isRejects = (node: PlanNode): boolean =>
    (node.kind === 'operator' && (node.takesRejects || node.name === 'rejectedItems')) || getsOnlyRejects(node);
  return inputs.length > 0 && inputs.every(isRejects);
}
