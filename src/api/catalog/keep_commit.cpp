// The trigger that makes a column of the application's a foreign key to a commit.
#include "api/arguments/arguments.hpp"
#include "pg/access/repo_options.hpp"
#include "pg/server/encoding.hpp"
#include "pg/session/session.hpp"
#include "pg/updates/holding_columns.hpp"
#include "pg/updates/holds.hpp"

extern "C" {
#include <access/sysattr.h>
#include <commands/trigger.h>
#include <utils/rel.h>
}

namespace branchly::api {
namespace {

[[noreturn]] void fail_trigger(Bytes problem) {
  throw Error(ErrorCode::invalid, concat("branchly_keep_commit ", problem))
      .hint(
          "Use it AFTER INSERT OR UPDATE, FOR EACH ROW, with the names of the repository's column and of the "
          "commit's.");
}

// The row that the trigger was fired for.
class HoldingRow {
 public:
  explicit HoldingRow(FunctionCallInfo call) : trigger_(reinterpret_cast<TriggerData*>(call->context)) {
    if (!CALLED_AS_TRIGGER(call) || !TRIGGER_FIRED_AFTER(trigger_->tg_event) ||
        !TRIGGER_FIRED_FOR_ROW(trigger_->tg_event))
      fail_trigger("is for a trigger after each row");
    const Form_pg_class table = trigger_->tg_relation->rd_rel;
    if (table->relkind != RELKIND_RELATION || table->relpersistence == RELPERSISTENCE_TEMP)
      fail_trigger("cannot be on a temporary or foreign table, which maintenance cannot read");
    if (trigger_->tg_trigger->tgnargs != 2) fail_trigger("takes two arguments");
    repo_ = trigger_->tg_trigger->tgargs[0];
    if (repo_.find('/') == Bytes::npos) repo_column_ = column(repo_.data());
    commit_column_ = column(trigger_->tg_trigger->tgargs[1]);
  }

  // Setting a column to itself counts, which is how rows from before the trigger are taken in.
  bool is_new() const {
    if (!TRIGGER_FIRED_BY_UPDATE(trigger_->tg_event)) return TRIGGER_FIRED_BY_INSERT(trigger_->tg_event);
    const auto is_set = [&](int column) {
      return column != 0 &&
             (bms_is_member(column - FirstLowInvalidHeapAttributeNumber, trigger_->tg_updatedcols) ||
              value(trigger_->tg_trigslot, column) != value(row(), column));
    };
    return is_set(repo_column_) || is_set(commit_column_);
  }

  std::optional<std::string> repo() const {
    return repo_column_ != 0 ? value(row(), repo_column_) : pg::text_from_server(repo_);
  }
  std::optional<std::string> commit() const { return value(row(), commit_column_); }
  Oid table() const { return RelationGetRelid(trigger_->tg_relation); }

 private:
  TupleTableSlot* row() const {
    return TRIGGER_FIRED_BY_UPDATE(trigger_->tg_event) ? trigger_->tg_newslot : trigger_->tg_trigslot;
  }

  int column(const char* name) const {
    const int number = pg::find_text_column(trigger_->tg_relation, name);
    if (number == 0) fail_trigger("finds no text column " + in_quotes(pg::text_from_server(name)));
    return number;
  }

  static std::optional<std::string> value(TupleTableSlot* slot, int column) {
    bool is_null = false;
    const Datum datum = pg::guarded([&] { return slot_getattr(slot, column, &is_null); });
    return is_null ? std::nullopt : std::optional(pg::text_from_server(pg::unpadded_text(datum)));
  }

  TriggerData* trigger_;
  Bytes repo_;
  int repo_column_ = 0;
  int commit_column_ = 0;
};

void keep_commit(const pg::RepoName& name, Bytes hex, Oid table) {
  // As a writer, so that nothing is pruned between the check and the transaction's end.
  pg::Session session(name, pg::Access::write, pg::Session::Intent::write);
  Repository& repo = session.repo();
  const ObjectId id = parse_object_id(hex, repo.format());
  if (!id || repo.objects().type_of(id) != ObjectType::commit) {
    throw Error(ErrorCode::dangling, concat("repository ", in_quotes(name.full()), " has no commit ", hex))
        .with("oid", hex);
  }
  pg::hold_commit(repo.settings().key, id, table);
  if (pg::read_option(session.view(), repo.settings().key, pg::kPlaceholderOption) == id.hex())
    session.forget_placeholder();
}

}  // namespace

extern "C" {
BRANCHLY_PLAIN_FUNCTION(branchly_keep_commit) {
  return pg::enter([&](std::string& repo_for_errors) {
    const HoldingRow row(fcinfo);
    const auto commit = row.is_new() ? row.commit() : std::nullopt;
    if (const auto repo = commit ? row.repo() : std::nullopt; repo && commit) {
      const pg::RepoName name = pg::RepoName::parse(*repo);
      repo_for_errors = name.full();
      keep_commit(name, *commit, row.table());
    }
    return PointerGetDatum(nullptr);
  });
}
}

}  // namespace branchly::api
