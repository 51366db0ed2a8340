import {
  defineOperator,
  enrich,
  filterXPath,
  job,
  readXml,
  saveAsXml,
  xmlRows,
  Xslt,
  type Action,
  type Dataset,
  type Operator,
  type Schema,
  type XmlRecord,
} from '../../index.js';
import { countMiss } from '../../lib/base/xml-counters.js';
import { limited, type Limited } from './limited.js';
import { saveRows, type RowOutput } from './save-rows.js';

export interface XmlArgs extends RowOutput, Limited {
  inputs: string[];
  record?: string[];
  recover?: boolean;
  encoding?: string;
  namespaces: Record<string, string>;
  where: string[];
  fields: Parameters<typeof xmlRows>[0];
  toJson?: boolean;
  list?: string[];
  xslt?: { path: string; params: Record<string, string> };
  /** Set if the output is XML. */
  asXml?: { root?: string };
}

export default job((args: XmlArgs) => {
  const { inputs, output, record, encoding, recover, namespaces, where, fields, toJson, list, xslt, asXml } = args;
  const records = where.reduce(
    (kept, xpath) => kept.pipe(filterXPath(xpath, { namespaces, survey: true })).named(`--where ${xpath}`),
    readXml(inputs, { record, namespaces, encoding, recover, onNoRecord: countMiss }),
  );
  const saveMarkup = <Item extends XmlRecord | string>(items: Dataset<Item>, column: string): Action<number> =>
    asXml
      ? items.pipe(limited(args), saveAsXml(output, asXml))
      : items.pipe(toMarkup(column), limited(args), saveRows(args, { [column]: 'string' }));
  if (xslt) return saveMarkup(transformed(records, xslt), 'xslt');
  if (fields.length === 0 && !toJson) return saveMarkup(records, 'xml');
  const schema: Schema = Object.fromEntries(
    fields.map(({ name, all, type = 'string' as const }) => [name, all ? [type] : type]),
  );
  const rows = records.pipe(xmlRows(fields, { namespaces, survey: true, toJson, list }), limited(args));
  return rows.pipe(saveRows(args, toJson ? undefined : schema));
});

/** A record of which the stylesheet makes nothing counts as dropped. */
function transformed(records: Dataset<XmlRecord>, { path, params }: NonNullable<XmlArgs['xslt']>): Dataset<string> {
  const Result = Xslt(path, { params });
  const results = defineOperator<XmlRecord, string>({
    name: '--xslt',
    transient: true,
    detaches: true,
    open: (emit, context) => ({
      push(record) {
        const result = record.value(Result);
        return result === undefined ? context.drop() : emit(result);
      },
    }),
  });
  return records.pipe(enrich(Result), results);
}

function toMarkup(column: string): Operator<XmlRecord | string, object> {
  return defineOperator<XmlRecord | string, object>({
    name: 'markup',
    transient: true,
    detaches: true,
    open: (emit) => ({ push: (item) => emit({ [column]: typeof item === 'string' ? item : item.xml }) }),
  });
}
