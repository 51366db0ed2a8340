import { readFileSync } from 'node:fs';
import { codeOf, messageOf, WarcflowError } from '../../base/errors.js';
import { load } from '../../base/installation.js';
import { lazily } from '../../base/wasm.js';

/** The part of saxon-js 2.7 that is used. The package has no types. */
interface SaxonJs {
  XPath: { evaluate(expression: string, context: null, options: object): unknown };
  getPlatform(): Record<string, unknown> & { parseXmlFromString(xml: string): object };
  checkOptions(options: object): { principalResult?: string | null };
  XError: new (message: string, code: string) => Error;
  internalTransform(stylesheet: object, source: object, options: object): void;
}

/** Gives the text at a URL, or throws. */
type ReadResource = (url: string) => string;

/** The modules that the package gets. It also asks for those that reach files and the network. */
const HARMLESS = new Set(['path', 'stream', 'url', 'util']);
const COMPILE = `transform(map {
  'stylesheet-text': $text, 'stylesheet-base-uri': $url, 'source-node': parse-xml('<_/>'),
  'static-params': map:merge(map:for-each(parse-json($statics), function ($name, $value) { map { QName('', $name): $value } }))
})`;

const refusing = (what: string) => (): never => {
  throw new Error(`a stylesheet cannot ${what}`);
};

/**
 * A copy of saxon-js in a realm of its own, without files, the network or `eval`. XSLT has functions for all three, and
 * the package has no option to turn them off.
 */
class Saxon {
  private readonly api: SaxonJs;
  /** Objects must be of its realm. */
  private readonly parseJson: (text: string) => object;
  private read: ReadResource = refusing('read files');
  /** Why the last read has failed, which the package does not pass on. */
  private refusal: unknown;

  constructor(path: string) {
    const vm = process.getBuiltinModule('node:vm');
    // Globals are slow in a realm with a sandbox object. The types of Node 20 lack this constant.
    const plain = Reflect.get(vm.constants, 'DONT_CONTEXTIFY') as unknown as object | undefined;
    const realm = vm.createContext(plain, { codeGeneration: { strings: false, wasm: false } });
    const module = { exports: {} };
    const scope = {
      ...{ module, exports: module.exports, global: realm, Buffer, URL },
      require: (name: string): unknown => (HARMLESS.has(name) ? load(name) : {}),
      process: { platform: process.platform, cwd: () => process.cwd() },
      console: { log: printTrace, warn: printTrace, error: printTrace },
    };
    const start = vm.compileFunction(readFileSync(path, 'utf8'), Object.keys(scope), { parsingContext: realm });
    Reflect.apply(start, undefined, Object.values(scope));
    this.api = module.exports as SaxonJs;
    this.parseJson = vm.runInContext('JSON.parse', realm) as Saxon['parseJson'];
    Object.assign(this.api.getPlatform(), {
      readFile: (url: unknown) => this.readFile(String(url)),
      globalObject: refusing('call JavaScript'),
      resourcePromise: refusing('fetch documents'),
      makeHttpRequest: refusing('make requests'),
      writeFileSync: refusing('use xsl:result-document'),
      writeFileAsync: refusing('use xsl:result-document'),
    });
  }

  private readFile(url: string): string {
    try {
      return this.read(url);
    } catch (error) {
      this.refusal = error;
      throw new this.api.XError(messageOf(error), 'FODC0002');
    }
  }

  /**
   * The package compiles only within `fn:transform`, anew at each call. That runs its compiler and then the result,
   * which is kept here in place of being run.
   */
  compile(text: string, url: string, statics: object, read: ReadResource): object {
    const { api } = this;
    const run = api.internalTransform.bind(api);
    const started: object[] = [];
    api.internalTransform = (stylesheet, source, options) => {
      if (started.push(stylesheet) > 1) throw new Error('it is compiled');
      run(stylesheet, source, options);
    };
    [this.read, this.refusal] = [read, undefined];
    try {
      const namespaceContext = { map: 'http://www.w3.org/2005/xpath-functions/map' };
      api.XPath.evaluate(COMPILE, null, { params: { text, url, statics: JSON.stringify(statics) }, namespaceContext });
    } catch (error) {
      if (started.length < 2) throw new Error(causeOf(this.refusal ?? error), { cause: error });
    } finally {
      api.internalTransform = run;
    }
    return started[1];
  }

  transform(stylesheet: object, xml: string, params: object, read: ReadResource): string {
    const { api } = this;
    [this.read, this.refusal] = [read, undefined];
    try {
      const source = api.getPlatform().parseXmlFromString(xml);
      const options = api.checkOptions({
        stylesheetInternal: stylesheet,
        stylesheetParams: this.parseJson(JSON.stringify(params)),
        sourceNode: source,
        destination: 'serialized',
        deliverMessage: (message: { textContent: string }) => console.error(message.textContent),
      });
      api.internalTransform(stylesheet, source, options);
      return options.principalResult ?? '';
    } catch (error) {
      const line = (error as { xsltLineNr?: string }).xsltLineNr;
      throw new Error(causeOf(error) + (line ? ` (line ${line} of the stylesheet)` : ''), { cause: error });
    }
  }
}

/** All else that it prints repeats an error that it throws. */
function printTrace(message: unknown): void {
  if (String(message).startsWith('fn:trace')) console.error(message);
}

/** Its errors are of another realm, and have a code of the specification. */
function causeOf(error: unknown): string {
  const { code, message } = error as { code?: unknown; message?: string };
  const name = /[A-Z]{4}\d{4}$/.exec(String(code))?.[0];
  return `${name ? `${name}: ` : ''}${message ?? String(error)}`;
}

export const saxon = lazily((): Saxon => {
  try {
    return new Saxon(load.resolve('saxon-js'));
  } catch (error) {
    const cause = codeOf(error) === 'MODULE_NOT_FOUND' ? 'is not installed' : `does not load (${messageOf(error)})`;
    throw new WarcflowError(
      'MISSING_PACKAGE',
      `XSLT needs the package saxon-js, which ${cause}; run: npm install saxon-js@2.7`,
    );
  }
});
