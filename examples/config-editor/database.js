// One pool and one role for all tenants. Each request gets a transaction that is confined to its user's tenant.
import { Branchly, BranchlyError } from 'branchly';
import pg from 'pg';
import { HttpError } from './http.js';

/** @typedef {{name: string, tenant: string}} User */
/** @typedef {(text: string, ...values: unknown[]) => Promise<any[]>} Sql Runs a query, and gives its rows. */

// The PG* environment variables say where the database is.
const pool = new pg.Pool({ user: process.env.EDITOR_ROLE ?? 'config_editor', connectionTimeoutMillis: 30_000 });
pool.on('error', (error) => console.error(`lost a database connection: ${error.message}`));
// A connection that breaks while in use fails its next query; unheard, the event would end the process.
pool.on('connect', (client) => client.on('error', () => {}));

/**
 * A plain hash is enough for the random passwords of setup.sql. Put your own sign-in here.
 * @param {{name: string, password: string}} credentials
 * @returns {Promise<User>}
 */
export async function signIn({ name, password }) {
  const { rows } = await pool.query(
    'SELECT name, tenant FROM editor_users WHERE name = $1 AND password_hash = sha256($2)',
    [name, Buffer.from(password)],
  );
  if (rows.length === 0) throw new HttpError(401, 'Sign in with a name and password that setup.sql printed.');
  return rows[0];
}

/**
 * Runs `work` in a transaction, and gives its result once that has committed.
 * @template T
 * @param {User} user
 * @param {(branchly: Branchly, sql: Sql) => Promise<T>} work
 */
export async function asUser(user, work) {
  const client = await pool.connect();
  /** @type {Sql} */
  const sql = async (text, ...values) => (await client.query(text, values)).rows;
  try {
    await sql('BEGIN');
    // These settings end with the transaction, so the connection goes back to the pool with no tenant.
    await sql(
      "SELECT set_config('branchly.tenant', $1, true), set_config('branchly.author', $2, true), set_config('branchly.actor', $3, true)",
      user.tenant,
      `${user.name} <>`,
      user.name,
    );
    const result = await work(new Branchly(client), sql);
    await sql('COMMIT');
    client.release();
    return result;
  } catch (error) {
    await sql('ROLLBACK').then(() => client.release(), client.release);
    throw error;
  }
}

/** The SQLSTATE of a database's error. @param {unknown} error */
export const sqlState = (error) => ((error instanceof BranchlyError || error instanceof pg.DatabaseError) && error.code) || '';
