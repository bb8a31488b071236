// What the client needs of a driver. It opens no connection and starts no transaction.

/** Runs the query that has a value between each two strings, and gives its rows. */
export type Executor = (strings: readonly string[], values: readonly (string | Uint8Array)[]) => PromiseLike<readonly object[]>;

/** A client or a pool of pg, the `sql` of postgres.js or of one of its transactions, or an Executor. */
export type Connection =
  | { query(text: string, values: any[]): Promise<{ rows: object[] }> }
  | { unsafe(text: string, values: any[]): PromiseLike<readonly object[]> }
  | Executor;

const numbered = (strings: readonly string[]): string => strings.reduce((text, part, i) => `${text}$${i}${part}`);

export function executorOf(connection: Connection): Executor {
  if ('unsafe' in connection) return (strings, values) => connection.unsafe(numbered(strings), [...values]);
  if ('query' in connection) return async (strings, values) => (await connection.query(numbered(strings), [...values])).rows;
  return connection;
}

/** For Drizzle's `db` or `tx`, with the `sql` that drizzle-orm exports. */
export function fromDrizzle<Query>(
  db: { execute(query: Query): PromiseLike<readonly object[] | { rows: object[] }> },
  sql: (strings: TemplateStringsArray, ...values: unknown[]) => Query,
): Executor {
  return async (strings, values) => {
    const result = await db.execute(sql(Object.assign([...strings], { raw: strings }), ...values));
    return 'rows' in result ? result.rows : result;
  };
}
