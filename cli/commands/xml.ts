import { filterXPath, parseNamespace, protectInputs, readNamespaceFile, xmlRows, Xslt } from '../../index.js';
import { UsageError } from '../../lib/base/errors.js';
import { printable } from '../../lib/base/wording.js';
import type { CommandDefinition } from '../command.js';
import { builtInJob, executeJob } from '../execute-job.js';
import { parseFieldFlags } from '../field-flag.js';
import { declareFormat, type FormatFlags } from '../format-flag.js';
import { allInputs, declareInputList, type InputListFlags } from '../input-list.js';
import { formatOf, ROW_FORMATS } from '../jobs/save-rows.js';
import type { XmlArgs } from '../jobs/xml.js';
import { declareInputs, declareLimit, declareOutput, declareRunFlags, repeated, type RunFlags } from '../run-flags.js';
import { wrote } from '../summary.js';
import { hintsOf } from '../xml-hints.js';

interface XmlFlags extends RunFlags, InputListFlags, FormatFlags {
  output: string;
  limit?: number;
  record?: string[];
  recover?: boolean;
  where?: string[];
  field?: string[];
  type?: string[];
  toJson?: boolean;
  list?: string[];
  xslt?: string;
  param?: string[];
  namespaces?: string[];
  namespace?: string[];
  encoding?: string;
  root?: string;
}

const XML_INPUT = /\.(n?xml|rss|atom|rdf|zip)(\.gz|\.bz2)?$/i;

export const xml: CommandDefinition = {
  name: 'xml',
  summary: 'Filter the records of XML files and extract fields, with XPath',
  examples: [
    "xml pubmed/*.xml.gz --record PubmedArticle --where '//PubDate/Year > 2000' --field title=//ArticleTitle",
    "xml dblp.xml --record article --field key=/article/@key --field 'authors[]=//author' -o articles.jsonl",
    'xml dblp.xml --record article,book --to-json --list author -o works.parquet',
    `xml articles.zip --namespaces prefixes.txt --where "//xocs:content-type = 'JL'" -o journals.xml.gz`,
  ],
  declare(command) {
    declareInputs(command);
    declareInputList(command);
    declareOutput(command);
    declareLimit(command);
    declareFormat(command, ['xml'])
      .option(
        '--record <name>',
        'the elements that are records: names or paths (default: each document is one)',
        repeated,
      )
      .option('--where <xpath>', 'keep the records for which it holds; if repeated, all must', repeated)
      .option('--field <name=xpath>', 'the text of the first match, or with name[]= a list of all', repeated)
      .option(
        '--type <name=type>',
        'make a field int64, double, boolean or timestamp (from ISO 8601), and not text; an empty value is null, ' +
          'and so is one that does not fit, with a warning',
        repeated,
      )
      .option('--to-json', 'write each record as nested JSON, after any fields')
      .option('--list <name>', 'with --to-json, an element that is a list even where it occurs once', repeated)
      .option('--xslt <file>', 'write what this stylesheet makes of each record (needs the package saxon-js)')
      .option('--param <name=value>', 'a parameter of the stylesheet', repeated)
      .option('--namespaces <file>', 'a file of prefix=uri lines, local or on s3://', repeated)
      .option('--namespace <prefix=uri>', 'one more prefix', repeated)
      .option('--encoding <name>', 'the encoding of input that declares none, or a wrong one')
      .option('--recover', 'mend control characters, bare ampersands, undeclared entities and inner declarations')
      .option('--root <name>', 'write XML under this element (default if -o ends in .xml or .xml.gz: records)');
    declareRunFlags(command);
  },
  async execute(named: string[], flags: XmlFlags) {
    const { output, format, partitionBy, record, encoding, recover, toJson, list, where = [] } = flags;
    if (list && !toJson) throw new UsageError('--list has no effect without --to-json');
    const xslt = xsltOf(flags);
    const fields = fieldsOf(flags);
    const asXml = xmlOutputOf(flags);
    const namespaces = await namespacesOf(flags);
    // Before a list of inputs is fetched.
    for (const xpath of [...where, ...fields.map(({ xpath }) => xpath)]) filterXPath(xpath, { namespaces });
    xmlRows(fields, { namespaces });
    if (xslt && Xslt(xslt.path, { params: xslt.params }).writesText && asXml) {
      throw new UsageError(
        `${xslt.path} has the output method text, which is not XML; write rows, as with -o x.jsonl or -o x.csv`,
      );
    }
    const inputs = await allInputs(named, flags);
    for (const read of [inputs, flags.inputList, flags.namespaces, flags.xslt])
      if (read) await protectInputs(read, output, { names: XML_INPUT });

    const args: XmlArgs = {
      inputs,
      output,
      format,
      partitionBy,
      record,
      encoding,
      recover,
      namespaces,
      where,
      fields,
      toJson,
      list,
      xslt,
      asXml,
      limit: flags.limit,
    };
    return executeJob(builtInJob('xml'), args, flags, (rows: number, { counters }) => {
      const hints = flags.quiet ? [] : hintsOf(args, rows, counters);
      for (const hint of hints) process.stderr.write(`warning: ${printable(hint)}\n`);
      return wrote(rows, output);
    });
  },
};

function fieldsOf({ field = [], type = [] }: XmlFlags): XmlArgs['fields'] {
  const fields = parseFieldFlags(field, 'XPATH');
  const types = new Map<string, string>();
  for (const text of type) {
    const [, name, chosen] = /^\s*(.+?)\s*(?:\[\])?\s*=\s*(\w+)\s*$/.exec(text) ?? [];
    if (!fields.some((each) => each.name === name)) {
      throw new UsageError(`--type takes name=type with the name of a --field, not ${text}`);
    }
    types.set(name, chosen.toLowerCase());
  }
  return fields.map(({ name, expression: xpath, all }) => {
    return { name, xpath, all, type: types.get(name) as XmlArgs['fields'][number]['type'] };
  });
}

function xsltOf({ xslt, param, field, toJson }: XmlFlags): XmlArgs['xslt'] {
  if (xslt === undefined && param) throw new UsageError('--param has no effect without --xslt');
  if (xslt === undefined) return undefined;
  if (field || toJson)
    throw new UsageError(`--xslt and ${field ? '--field' : '--to-json'} both say what to write; choose one`);
  const pairs = (param ?? []).map((text) => {
    const [, name, value] = /^\s*([^\s=]+)\s*=(.*)$/s.exec(text) ?? [];
    if (name === undefined) throw new UsageError(`--param takes name=value, not ${text}`);
    return [name, value] as const;
  });
  return { path: xslt, params: Object.fromEntries(pairs) };
}

function xmlOutputOf(flags: XmlFlags): XmlArgs['asXml'] {
  const { field, toJson, root } = flags;
  const format = formatOf(flags, [...ROW_FORMATS, 'xml']);
  if (format !== 'xml' && root === undefined) return undefined;
  if (flags.partitionBy) throw new UsageError('--partition-by is for rows, and not for whole XML records');
  if (field || toJson)
    throw new UsageError(
      `${field ? '--field' : '--to-json'} makes rows, while --root or -o x.xml writes whole records; choose one`,
    );
  if (format && format !== 'xml') throw new UsageError(`--root writes XML, but the output is ${format}`);
  return { root };
}

async function namespacesOf(flags: XmlFlags): Promise<Record<string, string>> {
  const namespaces: Record<string, string> = {};
  for (const file of flags.namespaces ?? []) Object.assign(namespaces, await readNamespaceFile(file));
  const pairs = (flags.namespace ?? []).map((text) => parseNamespace(text, '--namespace'));
  return { ...namespaces, ...Object.fromEntries(pairs) };
}
