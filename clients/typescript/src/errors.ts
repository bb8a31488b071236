// A class for each of Branchly's SQLSTATEs. Other errors, such as 40001, stay the driver's own.

export class BranchlyError extends Error {
  constructor(
    message: string,
    /** The SQLSTATE. */
    readonly code: string,
    /** The facts, such as `repo`, `ref`, `path`, `expected`, `actual` and `conflicts`. */
    readonly detail: Readonly<Record<string, unknown>>,
    readonly hint: string | undefined,
    cause: unknown,
  ) {
    super(message, { cause });
    this.name = new.target.name;
  }
}

/** The input is malformed. */
export class InvalidInputError extends BranchlyError {}
/** There is no such repository, revision or file, or the caller may not see it. */
export class NotFoundError extends BranchlyError {}
/** The name is taken. */
export class AlreadyExistsError extends BranchlyError {}
/** The caller lacks a grant. */
export class PermissionDeniedError extends BranchlyError {}
/** The call is past a limit or a quota. */
export class LimitExceededError extends BranchlyError {}
/** This Branchly cannot do that. */
export class UnsupportedError extends BranchlyError {}
/** A ref or a file is not as the caller expected. */
export class StaleError extends BranchlyError {}
/** A merge conflicts, or a patch does not apply. */
export class ConflictError extends BranchlyError {}
/** A rule or a hook refused it, or the repository is archived. */
export class RefusedError extends BranchlyError {}
/** Stored data is damaged. */
export class DamagedError extends BranchlyError {}

const CLASSES = new Map([
  ['22023', InvalidInputError],
  ['42704', NotFoundError],
  ['42710', AlreadyExistsError],
  ['42501', PermissionDeniedError],
  ['54000', LimitExceededError],
  ['0A000', UnsupportedError],
  ['VC001', StaleError],
  ['VC002', ConflictError],
  ['VC003', RefusedError],
  ['XX001', DamagedError],
]);

function parseDetail(text: string | undefined): Record<string, unknown> {
  try {
    return text?.startsWith('{') ? JSON.parse(text) : {};
  } catch {
    // PostgreSQL's own errors share some codes, and have prose here.
    return {};
  }
}

/** The typed form of a driver's error, or the error itself if it has none. */
export function typedError(error: unknown): unknown {
  for (let at = error; at instanceof Error && !(at instanceof BranchlyError); at = at.cause) {
    const { code = '', detail, hint } = at as { code?: string; detail?: string; hint?: string };
    const Typed = CLASSES.get(code);
    if (Typed) return new Typed(at.message, code, parseDetail(detail), hint, error);
  }
  return error;
}
