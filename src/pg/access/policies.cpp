#include "pg/access/policies.hpp"

#include "base/error.hpp"
#include "pg/access/planning.hpp"
#include "pg/server/encoding.hpp"
#include "pg/server/spi.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <nodes/parsenodes.h>
#include <parser/parse_clause.h>
#include <parser/parse_collate.h>
#include <parser/parse_relation.h>
#include <parser/parser.h>
#include <rewrite/rowsecurity.h>
#include <utils/rel.h>
#include <utils/ruleutils.h>
}

namespace branchly::pg {
namespace {

enum PolicyColumn : uint8_t { kExpression = 1, kRestricts };
constexpr int kTenantOfRepo = 1;

// The WHERE clause of `sql`, if that is all there is to it.
Node* lone_condition(const char* sql) {
  List* statements = raw_parser(sql, RAW_PARSE_DEFAULT);
  if (list_length(statements) != 1 || !IsA(linitial_node(RawStmt, statements)->stmt, SelectStmt))
    return nullptr;
  const auto* select = castNode(SelectStmt, linitial_node(RawStmt, statements)->stmt);
  const bool has_more = select->groupClause != NIL || select->havingClause != nullptr ||
                        select->windowClause != NIL || select->sortClause != NIL ||
                        select->limitCount != nullptr || select->limitOffset != nullptr ||
                        select->lockingClause != NIL;
  return has_more ? nullptr : select->whereClause;
}

// Empty if there is none.
std::string joined_policies(View& view, Access wanted) {
  std::string condition;
  Table policies("policies", Table::Use::read);
  for (Scan row(policies, view.snapshot(), {}); row.next();) {
    if (parse_access(row.bytes(kRestricts)) <= wanted)
      condition += concat(condition.empty() ? "(" : " AND (", row.bytes(kExpression), ")");
  }
  return condition;
}

bool holds_for(View& view, const Table& repos, Scan& row, Bytes condition) {
  return query_is_true(concat("SELECT ", condition, " FROM unnest(ARRAY[$1]) AS repos"),
                       {{repos.relation()->rd_rel->reltype, Cell::varlena(DatumGetPointer(row.whole_row()))}},
                       view.snapshot());
}

// Names are looked up once, by the creator's search path, and written back in full.
std::string normalized(Bytes expression) {
  const std::string sql = concat("SELECT WHERE (", expression, "\n)");
  const Table repos("repos", Table::Use::read);
  Node* condition = guarded([&]() -> Node* {
    Node* raw = lone_condition(sql.c_str());
    if (raw == nullptr) return nullptr;
    ParseState* parser = make_parsestate(nullptr);
    addNSItemToQuery(
        parser,
        addRangeTableEntryForRelation(parser, repos.relation(), AccessShareLock, nullptr, false, false),
        false, true, true);
    Node* analyzed = transformWhereClause(parser, raw, EXPR_KIND_POLICY, "POLICY");
    assign_expr_collations(parser, analyzed);
    return analyzed;
  });
  if (condition == nullptr) fail_invalid("a policy must be one boolean expression");
  const ActingAs pinned(GetUserId());
  return guarded([&] {
    return deparse_expression(condition, deparse_context_for("repos", RelationGetRelid(repos.relation())),
                              true, false);
  });
}

}  // namespace

void create_policy(Bytes name, Bytes expression, Access restricts) {
  if (name.empty() || name.size() >= NAMEDATALEN) fail_invalid("a policy's name must have 1 to 63 bytes");
  View latest(View::Kind::latest);
  Table policies("policies", Table::Use::write);
  if (Scan(policies, latest.snapshot(), {Cell::raw(name)}).next()) {
    throw Error(ErrorCode::exists, "policy " + in_quotes(text_from_server(name)) + " already exists")
        .hint("Drop it first, in the same transaction.");
  }
  policies.insert({Cell::raw(name), Cell::raw(normalized(expression)), Cell::raw(access_name(restricts))});
  replan_direct_queries();
}

void drop_policy(Bytes name) {
  View latest(View::Kind::latest);
  if (delete_rows("policies", latest, {Cell::raw(name)}) == 0) {
    throw Error(ErrorCode::not_found, "policy " + in_quotes(text_from_server(name)) + " does not exist")
        .hint("The table branchly.policies lists them.");
  }
}

bool has_foreign_policy(const Table& table) {
  const RowSecurityDesc* security = table.relation()->rd_rsdesc;
  for (int i = 0; security != nullptr && i < list_length(security->policies); ++i) {
    const Bytes name = static_cast<RowSecurityPolicy*>(list_nth(security->policies, i))->policy_name;
    if (name != "branchly_access" && name != "branchly_default") return true;
  }
  return false;
}

bool has_policies(View& view, Access wanted) { return !joined_policies(view, wanted).empty(); }

bool passes_policies(View& view, const GrantScope& repo, Oid role, Access wanted) {
  const std::string condition = joined_policies(view, wanted);
  if (condition.empty() || is_administrator(view, role)) return true;

  const ScratchMemory memory;
  const MemoryScope scope(memory);
  Table repos("repos", Table::Use::read);
  Scan row(repos, view.snapshot(), {Cell::key(repo.repo)});
  if (!row.next() || row.bytes(kTenantOfRepo) != repo.tenant) return false;
  const ActingAs acting(role);
  return holds_for(view, repos, row, condition);
}

bool passed_policies(View& view, Bytes last_row, Oid role) {
  const std::string condition = joined_policies(view, Access::read);
  if (condition.empty()) return true;
  const ActingAs acting(role);
  return query_is_true(
      concat("SELECT ", condition, " FROM json_populate_record(NULL::branchly.repos, $1::json) AS repos"),
      {{TEXTOID, Cell::raw(last_row)}}, view.snapshot());
}

}  // namespace branchly::pg
