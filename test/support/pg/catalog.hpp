// A call of every function that the catalog lists for the extension, for the tests that must cover later ones
// unasked.
//
// A function whose first argument is `repo` or `scope` needs no entry here: if STABLE it reads, and if
// VOLATILE it writes. Any other fails the test until it is named in kOtherFunctions.
#pragma once

#include <map>
#include <set>

#include "support/pg/tenants.hpp"

namespace branchly::test {

using Names = std::set<std::string>;

inline const Names kOtherFunctions = {"branchly_add_administrator",
                                      "branchly_changes",
                                      "branchly_create_policy",
                                      "branchly_drop_policy",
                                      "branchly_grant",
                                      "branchly_remove_administrator",
                                      "branchly_repos",
                                      "branchly_revoke",
                                      "branchly_revoke_token",
                                      "branchly.caller_may",
                                      "branchly.claim_syncs",
                                      "branchly.wake_syncs"};
// The first one's argument is the credential, and the callers below use it. The rest belong to no tenant.
inline const Names kUnguarded = {"branchly_use_token", "branchly_metrics", "branchly_metrics_text",
                                 "branchly_push_options"};
// They leave out what is forbidden, where others raise an error.
inline const Names kListings = {"branchly_changes",    "branchly_repos",       "branchly_tokens",
                                "branchly.caller_may", "branchly.claim_syncs", "branchly.wake_syncs"};
inline const Names kAdminOnly = {"branchly_add_signer",    "branchly_revoke_signer",
                                 "branchly_remove_signer", "branchly_erase",
                                 "branchly_lift_erasure",  "branchly_add_remote",
                                 "branchly_remove_remote", "branchly_sync_remote",
                                 "branchly_remotes",       "branchly.sync_refs",
                                 "branchly.end_sync",      "branchly_add_hook",
                                 "branchly_remove_hook",   "branchly_protect",
                                 "branchly_unprotect",     "branchly_add_administrator",
                                 "branchly_alter_repo",    "branchly_create_policy",
                                 "branchly_delete_repo",   "branchly_drop_policy",
                                 "branchly_grant",         "branchly_remove_administrator",
                                 "branchly_revoke",        "branchly_set_quota"};
// Without what differs at each call: a lease, or a cursor, which moves on with every transaction in the
// cluster.
inline const std::map<std::string, Bytes> kSteadyForms = {
    {"branchly_changes", "(SELECT array_agg(to_jsonb(c) - 'cursor') FROM branchly_changes() c)"},
    {"branchly.claim_syncs", "(SELECT array_agg(url) FROM branchly.claim_syncs())"},
    {"branchly.wake_syncs",
     "(SELECT pg_stat_get_xact_tuples_updated('branchly.remotes'::regclass) > before FROM "
     "pg_stat_get_xact_tuples_updated('branchly.remotes'::regclass) before, "
     "branchly.wake_syncs(nullif(before::text, before::text)))"}};
// EXPLAIN can tell of their hidden rows, so a table joins them only if it holds no history and no secret.
inline const Names kOpenTables = {"branchly.grants", "branchly.policies", "branchly.quotas",
                                  "branchly.repos"};

inline constexpr const char* kMembers =
    "SELECT objid FROM pg_depend JOIN pg_extension e ON refobjid = e.oid"
    " WHERE refclassid = 'pg_extension'::regclass AND deptype = 'e' AND extname = 'branchly'";

struct Caller {
  std::string label;
  std::string role;
  std::string tenant{};
  std::string token{};
  // It has rights on the tenant, and only a policy keeps it from the repository.
  bool is_insider = false;
};

struct Probe {
  std::string function;
  std::string sql;
  bool writes = false;
  bool names_repo = false;
};

struct Catalog : Tenants {
  Catalog() {
    db.exec(
        "SELECT branchly_grant($1, 'acme', 'admin', 'other'), branchly_grant($2, 'acme', 'admin'),"
        " branchly_grant($3, 'acm', 'admin'), branchly_grant($3, 'ACME', 'admin'), branchly_grant($4, "
        "'acme', 'write')",
        sibling, barred, lookalike, writer);
    db.exec(
        "SELECT branchly_create_policy('bar', format('name <> %L OR current_user <> %L', 'site', $1::text))",
        barred);
    token("acme/site", "read", owner);
    db.exec("SELECT branchly_write_lfs('acme/site', 'hunter2')");
    db.exec("SELECT branchly_add_remote('acme/site', 'origin', 'https://git.example.com/hunter2.git')");
    db.exec(
        "CREATE FUNCTION on_update(text, text, text, text) RETURNS int RETURN 1; ALTER FUNCTION on_update "
        "OWNER TO " +
        owner);
    const auto literal = [&](const char* sql) {
      return db.value(concat("SELECT quote_literal((", sql, "))"));
    };
    site = literal("SELECT id FROM branchly.repos WHERE (tenant, name) = ('acme', 'site')");
    by_name = {
        {"tenant", "'acme'"},
        {"repo_id", site},
        {"id", literal("SELECT id FROM branchly.tokens")},
        {"role", "'" + nobody + "'"},
        {"permission", "'write'"},
        {"name", "'draft'"},
        {"branch", "'draft'"},
        {"new_name", "'renamed'"},
        {"new_repo", "'acme/new'"},
        {"path", "'secret.json'"},
        {"pattern", "'hunter2'"},
        {"patch", "'From: A <a@example.com>\nSubject: Add\n\n--- /dev/null\n+++ b/added\n@@ -0,0 +1 @@\n+x'"},
        {"event", "'after_update'"},
        {"function", "'public.on_update'"},
        {"expression", "'true'"},
        {"service", "'git-upload-pack'"},
        {"request", "'0000'"},
        {"url", "'https://git.example.com/site.git'"},
        {"remote", "'draft'"},
        {"lease", "repeat('0', 32)"},
        {"running", "NULL"},
        {"expected", "NULL"},
        {"after", "NULL"},
        {"oid", literal("branchly_resolve('acme/site')")},
        {"new_oid", literal("branchly_resolve('acme/site')")},
        {"pack", literal("branchly_pack('acme/other')")},
        {"bundle", literal("branchly_bundle('acme/other')")}};
  }

  std::vector<Caller> strangers() {
    const std::string dismissed = db.create_role("dismissed");
    db.exec("SELECT branchly_grant($1, 'acme', 'admin')", dismissed);
    const std::string orphan = token("acme", "admin", dismissed);
    db.exec("SELECT branchly_revoke($1, 'acme')", dismissed);
    return {
        {"another tenant", neighbour},
        {"another tenant, forging the setting", neighbour, "acme"},
        {"a tenant with a like name", lookalike},
        {"no grant", nobody},
        {"no grant, forging the setting", nobody, "acme"},
        {"a pool with no tenant", pool},
        {"a pool in another tenant", pool, "acme2"},
        {"a pool in tenant *", pool, "*"},
        {"the owner in another tenant", owner, "acme2"},
        {"an administrator in another tenant", administrator, "acme2"},
        {"a superuser in another tenant", kSuperuser, "acme2"},
        {"another repository's admin", sibling},
        {"an admin barred by a policy", barred, "", "", true},
        {"a token of one barred by a policy", nobody, "", token("acme", "admin", barred), true},
        {"another tenant's token", kSuperuser, "", token("acme2", "admin")},
        {"a pool with another tenant's token", pool, "acme", token("acme2", "admin")},
        {"another repository's token", owner, "", token("acme/other", "admin")},
        {"a made-up token", owner, "", "bly_0000"},
        {"a token whose maker lost the grant", nobody, "", orphan},
        {"an expired token", nobody, "", db.value("SELECT branchly_create_token('acme', 'admin', now())")}};
  }

  std::string value_for(const std::string& name, const std::string& type, Bytes function = "") {
    if (name == "oid" && function.find("lfs") != Bytes::npos) return "encode(sha256('hunter2'), 'hex')";
    static const std::map<std::string, std::string> kByType = {{"text", "'main'"},
                                                               {"bytea", "''"},
                                                               {"boolean", "true"},
                                                               {"jsonb", "'{}'"},
                                                               {"text[]", "'{main}'"},
                                                               {"smallint", "1"},
                                                               {"integer", "1"},
                                                               {"bigint", "1"},
                                                               {"interval", "'1 day'"},
                                                               {"timestamp with time zone", "now()"},
                                                               {"uuid", "gen_random_uuid()"},
                                                               {"oid", "1"},
                                                               {"regrole", "'postgres'"},
                                                               {"branchly.role", "'postgres'"},
                                                               {"regproc", "'now'"},
                                                               {"regprocedure", "'now()'"}};
    if (by_name.contains(name)) return concat(by_name[name], "::", type);
    if (kByType.contains(type)) return concat(kByType.at(type), "::", type);
    throw std::runtime_error(concat("no value is known for ", name, " of type ", type));
  }

  // One for each function, or two where it takes a scope. Optional arguments keep their defaults, except for
  // what a preview needs.
  std::vector<Probe> probes() {
    std::vector<Probe> all;
    for (const Row& function : db.rows(
             concat("SELECT oid, oid::regproc, provolatile, prosecdef, proargnames[1]"
                    " FROM pg_proc WHERE oid IN (",
                    kMembers,
                    ")"
                    // Only PostgreSQL itself can call these.
                    " AND NOT (proargtypes::oid[] || prorettype) && "
                    "'{trigger,event_trigger,internal,branchly.role}'::regtype[]::oid[] ORDER BY proname"))) {
      const std::string& name = function[1];
      const std::string& first = function[4];
      const bool is_scoped = first == "repo" || first == "scope";
      if (kUnguarded.contains(name)) continue;
      if ((!is_scoped && !kOtherFunctions.contains(name)) || function[2] == "i" || function[3] == "t")
        throw std::runtime_error("cannot classify " + name);
      std::string rest;
      for (const Row& argument : db.rows("SELECT proargnames[n], proargtypes[n - 1]::regtype FROM pg_proc,"
                                         " generate_series($2::int, greatest(1, pronargs - pronargdefaults, "
                                         "array_position(proargnames, 'source'))) "
                                         "n WHERE oid = $1 ORDER BY n",
                                         function[0], is_scoped ? 2 : 1)) {
        rest += concat(is_scoped || !rest.empty() ? ", " : "", value_for(argument[0], argument[1], name));
      }
      const Bytes shown = kSteadyForms.contains(name) ? kSteadyForms.at(name) : Bytes();
      const auto add = [&](Bytes subject) {
        const std::string call = concat(name, "(", subject, rest, ")");
        all.push_back({name, concat("SELECT ", shown.empty() ? Bytes(call) : shown, "::text"),
                       function[2] == "v", subject == "'acme/site'" && name != "branchly_create_repo"});
      };
      add(is_scoped ? "'acme/site'" : "");
      if (first == "scope") add("'acme'");
    }
    return all;
  }

  // Until the transaction ends.
  void become(const Caller& caller) {
    db.exec("SELECT set_config('role', $1, true), set_config('branchly.tenant', $2, true)", caller.role,
            caller.tenant);
    if (!caller.token.empty()) db.exec("SELECT branchly_use_token($1)", caller.token);
  }

  // The rows or the whole error, after its SQLSTATE. The statement is undone.
  std::string outcome(const std::string& sql) {
    std::string shown;
    db.exec("SAVEPOINT probe");
    try {
      shown = "00000 " + testing::PrintToString(db.rows(sql));
    } catch (const SqlError& error) {
      shown = concat(error.sqlstate, " ", error.message, " ", error.detail, " ", error.hint);
    }
    db.exec("ROLLBACK TO probe; RELEASE probe");
    return shown;
  }

  Row outcomes(const std::vector<Probe>& all, const Caller& caller, const std::string& preparation = "") {
    db.exec("BEGIN; " + preparation);
    become(caller);
    Row shown;
    for (const Probe& probe : all) shown.push_back(outcome(probe.sql));
    db.exec("ROLLBACK");
    return shown;
  }

  Row tables() {
    return db.column(concat("SELECT oid::regclass FROM pg_class WHERE oid IN (", kMembers,
                            ") AND relkind <> 'c' AND oid <> 'branchly.metrics'::regclass"));
  }

  // Counts the table's rows that belong to acme/site. If it has none, one is made up.
  std::string counting_query(const std::string& table) {
    Names columns;
    std::string values;
    for (const Row& column : db.rows("SELECT attname, atttypid::regtype FROM pg_attribute"
                                     " WHERE attrelid = $1::regclass AND attnum > 0 ORDER BY attnum",
                                     table)) {
      columns.insert(column[0]);
      values += concat(values.empty() ? "" : ", ", value_for(column[0], column[1]));
    }
    const std::string packs =
        db.value("SELECT array_agg(pack_id) FROM branchly.packs WHERE repo_id = " + site);
    std::string sql = concat("SELECT count(*) FROM ", table, " WHERE ",
                             table == "branchly.repos"     ? "id = " + site
                             : columns.contains("repo_id") ? "repo_id = " + site
                             : columns.contains("pack_id") ? "pack_id = ANY ('" + packs + "')"
                             : columns.contains("tenant")  ? "tenant = 'acme'"
                                                           : "true");
    if (db.number(sql) == 0) db.exec(concat("INSERT INTO ", table, " VALUES (", values, ")"));
    return sql;
  }

  const std::string sibling = db.create_role("sibling");
  const std::string barred = db.create_role("barred");
  const std::string lookalike = db.create_role("lookalike");
  const std::string writer = db.create_role("writer");
  std::string site;
  std::map<std::string, std::string> by_name;
};

}  // namespace branchly::test
