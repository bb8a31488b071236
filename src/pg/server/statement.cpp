#include "pg/server/statement.hpp"

#include "base/error.hpp"

extern "C" {
#include <access/xact.h>
#include <catalog/pg_type.h>
#include <executor/executor.h>
#include <parser/analyze.h>
#include <parser/parse_relation.h>
#include <parser/parser.h>
#include <tcop/tcopprot.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace branchly::pg {
namespace {

int statements_under_way = 0;

void check_as(Query* query, Oid role) {
  auto* target = list_nth_node(RangeTblEntry, query->rtable, query->resultRelation - 1);
#if PG_VERSION_NUM >= 160000
  getRTEPermissionInfo(query->rteperminfos, target)->checkAsUser = role;
#else
  target->checkAsUser = role;
#endif
}

// Returns the number of rows that the statement itself wrote, not counting a rule's.
uint64_t run_as_owner(const char* sql, Oid owner, const Oid* types, ParamListInfo values) {
  CommandCounterIncrement();
  // The row may be newer than the transaction's snapshot.
  PushActiveSnapshot(GetLatestSnapshot());
  Query* query = parse_analyze_fixedparams(linitial_node(RawStmt, raw_parser(sql, RAW_PARSE_DEFAULT)), sql,
                                           types, values->numParams, nullptr);
  check_as(query, owner);
  List* queries = pg_rewrite_query(query);
  uint64_t written = 0;
  for (int i = 0; i < list_length(queries); ++i) {
    auto* each = list_nth_node(Query, queries, i);
    if (each->commandType == CMD_UTILITY)
      ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
              errmsg("a rule on Branchly's tables cannot NOTIFY; use a trigger"));
    const bool is_ours = each->querySource == QSRC_ORIGINAL;
    QueryDesc* running = CreateQueryDesc(pg_plan_query(each, sql, 0, values), sql, GetActiveSnapshot(),
                                         InvalidSnapshot, None_Receiver, values, nullptr, 0);
    ExecutorStart(running, 0);
    BRANCHLY_EXECUTOR_RUN(running);
    if (is_ours) written = running->estate->es_processed;
    ExecutorFinish(running);
    ExecutorEnd(running);
    FreeQueryDesc(running);
    CommandCounterIncrement();
    UpdateActiveSnapshotCommandId();
  }
  PopActiveSnapshot();
  return written;
}

class Statement {
 public:
  explicit Statement(Relation table) : table_(table) { ++statements_under_way; }
  Statement(const Statement&) = delete;
  Statement& operator=(const Statement&) = delete;
  ~Statement() { --statements_under_way; }

  std::string table() const {
    return guarded([&] {
      return quote_qualified_identifier(get_namespace_name(RelationGetNamespace(table_)),
                                        RelationGetRelationName(table_));
    });
  }

  std::string column(int number) const {
    return guarded([&] { return quote_identifier(NameStr(TupleDescAttr(table_->rd_att, number)->attname)); });
  }

  std::string value_for(int column, const Cell& cell) {
    return parameter(TupleDescAttr(table_->rd_att, column)->atttypid, cell);
  }

  std::string where(const ItemPointerData& place) {
    return " WHERE ctid OPERATOR(pg_catalog.=) " + parameter(TIDOID, Cell::place(place));
  }

  void run(const std::string& sql) const {
    const uint64_t written = guarded([&] {
      ParamListInfo list = makeParamList(static_cast<int>(values_.size()));
      std::copy(values_.begin(), values_.end(), list->params);
      return run_as_owner(sql.c_str(), table_->rd_rel->relowner, types_.data(), list);
    });
    if (written == 1) return;
    throw Error(ErrorCode::refused,
                concat("a trigger or a rule on ", table(), " kept a row from being written"))
        .hint("Branchly needs each of its writes to happen. A trigger may refuse one by raising an error.");
  }

 private:
  std::string parameter(Oid type, const Cell& cell) {
    types_.push_back(type);
    values_.push_back({cell.datum(), cell.is_null(), PARAM_FLAG_CONST, type});
    return "$" + std::to_string(values_.size());
  }

  Relation table_;
  ScratchMemory memory_;
  MemoryScope scope_{memory_};
  std::vector<Oid> types_;
  std::vector<ParamExternData> values_;
};

}  // namespace

void insert_by_statement(Relation table, Cells row) {
  Statement statement(table);
  std::string values;
  int column = 0;
  for (const Cell& cell : row)
    values += concat(values.empty() ? "" : ", ", statement.value_for(column++, cell));
  statement.run(concat("INSERT INTO ", statement.table(), " VALUES (", values, ")"));
}

void update_by_statement(Relation table, ItemPointerData place, Changes changes) {
  Statement statement(table);
  std::string settings;
  for (const auto& [column, cell] : changes)
    settings += concat(settings.empty() ? "" : ", ", statement.column(column), " = ",
                       statement.value_for(column, cell));
  if (settings.empty()) settings = concat(statement.column(0), " = ", statement.column(0));
  statement.run(concat("UPDATE ONLY ", statement.table(), " SET ", settings, statement.where(place)));
}

void delete_by_statement(Relation table, ItemPointerData place) {
  Statement statement(table);
  statement.run(concat("DELETE FROM ONLY ", statement.table(), statement.where(place)));
}

bool is_in_trigger() { return statements_under_way > 0; }

}  // namespace branchly::pg
