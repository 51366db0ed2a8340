import { checkChoice, show, type OneOrMany } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import { LIST_NAME } from '../../lib/base/xml-counters.js';
import { checkListNames, documentToJson, type XmlJson } from '../../lib/formats/xml/to-json.js';
import { mergeProjections, WHOLE_TREE } from '../../lib/formats/xml/tree/projection.js';
import { checkXPath, compileXPath } from '../../lib/formats/xpath/compile.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { catching } from '../../lib/record/enriching.js';
import { XmlRecord } from '../../lib/record/xml-record.js';
import { inheritedNamespaces } from '../../lib/record/xml/inherited-namespaces.js';
import { FIELD_TYPES, typedValue, type TypedValue, type XmlFieldType } from './field-types.js';
import { Survey, type SurveyOptions } from './survey.js';

/** One column of `xmlRows`. */
export interface XmlField {
  /** The column's name. With `toJson`, it must not be one of the record's own keys. */
  name: string;
  /** The expression whose first match gives the text. */
  xpath: string;
  /** Gives the texts of all matches, and not that of the first. */
  all?: boolean;
}

/** A column of `xmlRows` that may hold something other than text. */
interface TypedXmlField extends XmlField {
  /** An empty text gives null. So does one that is not of this type, with a warning. A timestamp is ISO 8601. */
  type?: XmlFieldType;
}

/** The options of `xmlRows`. */
export interface XmlRowsOptions extends SurveyOptions {
  /** Adds the record's attributes and children after the fields, as `XmlToJson` gives them. */
  toJson?: boolean;
  /**
   * With `toJson`: the elements that are a list even where they occur once, at any depth and with or without their
   * prefixes.
   */
  list?: OneOrMany<string>;
}

type TextField = XmlField & { type?: undefined };
type XmlRow = Record<string, string | string[] | null>;
type NestedRow = Record<string, XmlJson[string] | null>;
type TypedRow = Record<string, NestedRow[string] | TypedValue | TypedValue[]>;

/**
 * Makes a row of fields from each XML record, as `warcflow xml --field` does. A field without a match is null. So is
 * one whose expression fails on the record, with a warning.
 *
 * @example
 * ```js
 * const fields = [{ name: 'id', xpath: '//PMID' }, { name: 'years', xpath: '//Year', all: true }];
 * const articles = readXml('pubmed/', { record: 'PubmedArticle' });
 * await articles.pipe(xmlRows(fields), collect()); // => [{ id: '1', years: ['2010'] }]
 * ```
 */
export function xmlRows(
  fields: readonly TextField[],
  options?: SurveyOptions & { toJson?: false },
): Operator<XmlRecord, XmlRow>;
export function xmlRows(fields: readonly TextField[], options: XmlRowsOptions): Operator<XmlRecord, NestedRow>;
export function xmlRows(fields: readonly TypedXmlField[], options?: XmlRowsOptions): Operator<XmlRecord, TypedRow>;
export function xmlRows(fields: readonly TypedXmlField[], options: XmlRowsOptions = {}): Operator<XmlRecord, TypedRow> {
  warnOfUnknownOptions('xmlRows', options, ['survey', 'namespaces', 'toJson', 'list']);
  for (const { xpath } of fields) checkXPath(xpath, options);
  for (const { name, type } of fields) if (type !== undefined) checkChoice(type, FIELD_TYPES, `the type of ${name}`);
  const { toJson, list } = options;
  if (list !== undefined && !toJson) throw new UsageError("xmlRows's list has no effect without toJson");
  const lists = checkListNames(list, 'xmlRows');
  return (input) => {
    const { namespaces = inheritedNamespaces(input.node) } = options;
    const expressions = fields.map(({ xpath }) => compileXPath(xpath, { namespaces }));
    const projection = mergeProjections([
      ...expressions.map((each) => each.projection),
      ...(toJson ? [WHOLE_TREE] : []),
    ]);
    return defineOperator<XmlRecord, TypedRow>({
      name: 'xmlRows',
      params: [fields, namespaces, ...(toJson ? [[...lists]] : [])],
      transient: true,
      detaches: true,
      xmlProjection: projection,
      open(emit, context) {
        const survey = options.survey ? new Survey(fields.map(({ xpath }) => xpath)) : undefined;
        const metLists = survey && new Set<string>();
        const read = (record: XmlRecord, index: number): TypedRow[string] => {
          const document = record.document(projection);
          const value = fields[index].all ? expressions[index].texts(document) : expressions[index].firstText(document);
          if (value?.length) survey?.note(index);
          const { type } = fields[index];
          if (type === undefined || value === undefined) return value ?? null;
          return typeof value === 'string' ? typedValue(value, type) : value.map((text) => typedValue(text, type));
        };
        const blank: TypedRow = Object.fromEntries(fields.map(({ name }) => [name, null]));
        const labels = fields.map(({ name }) => `the field ${name}`);
        const cell = (record: XmlRecord, index: number): TypedRow[string] =>
          catching(
            labels[index],
            record,
            context,
            () => read(record, index),
            () => null,
          ) as TypedRow[string];
        const nested = (record: XmlRecord): XmlJson =>
          catching(
            'toJson',
            record,
            context,
            () => documentToJson(record.document(projection), lists, metLists),
            () => ({}),
          ) as XmlJson;
        return {
          push(record) {
            if (!(record instanceof XmlRecord)) throw new TypeError(`it needs XML records, and got ${show(record)}`);
            survey?.sample(record);
            const row = { ...blank };
            for (let index = 0; index < fields.length; index++) row[fields[index].name] = cell(record, index);
            return emit(toJson ? joined(row, nested(record)) : row);
          },
          end() {
            survey?.report(context);
            if (metLists) for (const name of lists) context.count(LIST_NAME + name, Number(metLists.has(name)));
          },
        };
      },
    })(input);
  };
}

function joined(row: TypedRow, json: XmlJson): TypedRow {
  const names = Object.keys(row);
  const taken = names.find((name) => Object.hasOwn(json, name));
  if (taken !== undefined) throw new UsageError(`the record has a ${taken} of its own; give the field another name`);
  return names.length === 0 ? json : { ...row, ...json };
}
