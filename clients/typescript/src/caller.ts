// Values travel as text or as bytes, the two types on which all drivers agree, whatever their settings.
import { type Connection, type Executor, executorOf } from './connection.js';
import { typedError } from './errors.js';

type SqlTypes = Record<string, string>;
/** A function's name, its arguments and its columns. A plain value is the column "". */
type Call = [name: string, inputs: SqlTypes, outputs: SqlTypes];

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

function encode(name: string, value: unknown, type: string): string | Uint8Array {
  if (type === 'jsonb') return JSON.stringify(value);
  if (type.endsWith('bytea') && value instanceof Uint8Array) return value;
  if (type === 'timestamptz' && value instanceof Date) return value.toISOString();
  if (type === 'text[]' && Array.isArray(value) && value.every((each) => typeof each === 'string')) {
    return `{${value.map((each) => `"${each.replace(/["\\]/g, '\\$&')}"`).join()}}`;
  }
  if (type === 'bytea' || type === 'text[]' || typeof value === 'object') throw new TypeError(`argument "${name}" must be ${type}`);
  return String(value);
}

function selected(column: string, type: string): string {
  if (type === 'timestamptz') return `extract(epoch FROM ${column})::text`;
  return type === 'bytea' ? column : type === 'text[]' ? `pg_catalog.to_json(${column})::text` : `${column}::text`;
}

function decode(value: unknown, type: string): unknown {
  if (typeof value !== 'string' || type === 'text' || type === 'uuid') return value;
  if (type === 'timestamptz') return new Date(Math.min(Number(value) * 1000, 8.64e15));
  return type === 'double precision' ? Number(value) : JSON.parse(value);
}

export class Caller {
  readonly #execute: Executor;
  readonly #prefix: string;

  /** `schema` is the extension's, if that is not on the search path. */
  constructor(connection: Connection, { schema }: { schema?: string } = {}) {
    this.#execute = executorOf(connection);
    this.#prefix = `${schema === undefined ? '' : `${quoted(schema)}.`}branchly_`;
  }

  protected async one<Result>(call: Call, args: object): Promise<Result> {
    return (await this.all<Result>(call, args))[0];
  }

  protected async all<Result>([name, inputs, outputs]: Call, args: object): Promise<Result[]> {
    const columns = Object.entries(outputs);
    const list = columns.map(([column, type], i) => `${selected(column ? `result.${quoted(column)}` : 'result', type)} AS c${i}`);
    const strings: string[] = [];
    const values: (string | Uint8Array)[] = [];
    let text = `SELECT ${list.join(', ')} FROM ${this.#prefix}${name}(`;
    for (const [argument, given] of Object.entries(args)) {
      if (!Object.hasOwn(inputs, argument)) throw new TypeError(`branchly_${name} has no argument "${argument}"`);
      if (given === undefined) continue;
      const type = inputs[argument];
      text += `${text.endsWith('(') ? '' : ', '}${quoted(argument)} => `;
      if (given === null) {
        text += 'NULL';
        continue;
      }
      const value = encode(argument, given, type);
      strings.push(text);
      values.push(value);
      text = typeof value === 'string' ? `::text::${type.split('|')[0]}` : '::bytea';
    }
    try {
      return (await this.#execute([...strings, `${text}) AS result`], values)).map((row) => {
        const entries = Object.values(row).map((value, i) => [columns[i][0], decode(value, columns[i][1])]);
        return columns[0]?.[0] ? Object.fromEntries(entries) : entries[0]?.[1];
      });
    } catch (error) {
      throw typedError(error);
    }
  }
}
