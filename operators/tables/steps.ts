import { after, type MaybePromise } from '../../lib/base/async.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator, defineUnion } from '../../lib/plan/define.js';
import { emitAll, filteringStep } from '../../lib/plan/mapping.js';
import type { Need, OperatorDefinition } from '../../lib/plan/nodes.js';
import { ownRejects } from '../../lib/plan/rejects.js';
import { catching } from '../../lib/record/enriching.js';
import { askingTheRecord, isListedWithoutBody } from '../../lib/record/indexes/asking-the-record.js';
import { checkWebRecord, type AnyWebRecord, type WebRecord } from '../../lib/record/web-record.js';
import { isValidPage, type ValidPageOptions } from '../filters/valid-pages.js';

/** Makes the rows of a table from web records. */
export type Table<Row> = Operator<AnyWebRecord, Row>;

type Selection = Operator<AnyWebRecord, WebRecord>;

type Rejects = OperatorDefinition<unknown, unknown>['rejects'];

const ofBothSteps: Rejects = (second) => defineUnion([...second.inputs, second].map(ownRejects)).node;

/** Keeps the captures for which `test` holds, without reading a payload. A revisit without a body has no rows. */
export function selectByHeaders(name: string, test: (record: WebRecord) => boolean, params?: unknown[]): Selection {
  const keep = (step: string, holds: (record: WebRecord) => boolean, rejects: Rejects = true): Selection =>
    defineOperator<AnyWebRecord, WebRecord>({
      name: step,
      params,
      rejects,
      transient: true,
      open: (emit, context) =>
        askingTheRecord(
          holds,
          filteringStep((record: WebRecord) => holds(checkWebRecord(record)), emit, context),
          context,
        ),
    });
  return (records) =>
    records.pipe(
      // What the next step is sure to drop is not worth fetching for this one.
      keep(name, (record) => record.isCapture && (isListedWithoutBody(record) || test(record))),
      keep('revisits without a body', (record) => record.type !== 'revisit' || record.hasBody, ofBothSteps),
    );
}

export function selectPages({ anyStatus = false }: ValidPageOptions): Selection {
  return selectByHeaders('valid pages only', (record) => isValidPage(record, { anyStatus }), [anyStatus]);
}

export function selectByPayload(name: string, test: (record: WebRecord) => MaybePromise<boolean>): Operator<WebRecord> {
  return defineOperator<WebRecord>({
    name,
    rejects: true,
    transient: true,
    needs: ['payload'],
    open(emit, context) {
      const holds = (record: WebRecord): MaybePromise<boolean> =>
        catching(
          name,
          record,
          context,
          () => test(record),
          () => false,
        );
      return filteringStep(holds, emit, context);
    },
  });
}

/** The rows of each record. One that cannot be read has none, and is warned of and counted. */
export function toRows<Row>(
  name: string,
  rowsOf: (record: WebRecord) => MaybePromise<Row[]>,
  { params, needs = ['payload'] }: { params?: unknown[]; needs?: Need[] } = {},
): Operator<WebRecord, Row> {
  return defineOperator<WebRecord, Row>({
    name,
    params,
    needs,
    transient: true,
    detaches: true,
    open: (emit, context) => ({
      push(record) {
        const rows = catching(
          name,
          record,
          context,
          () => rowsOf(record),
          () => [],
        );
        return after(rows, (made) => emitAll(made, emit, context));
      },
    }),
  });
}
