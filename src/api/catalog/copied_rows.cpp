// Triggers that make sense of rows from another cluster, whose numbers for roles and transactions are not
// ours.
#include "pg/server/postgres.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/xact.h>
#include <catalog/pg_type.h>
#include <commands/trigger.h>
#include <executor/spi.h>
#include <replication/logicalworker.h>
#include <utils/rel.h>
}

// Nothing here has a destructor, so PostgreSQL's errors may pass.
namespace branchly::api {
namespace {

// The row that a BEFORE trigger is about to let through.
class ArrivingRow {
 public:
  explicit ArrivingRow(FunctionCallInfo call) : trigger_(reinterpret_cast<TriggerData*>(call->context)) {
    if (!CALLED_AS_TRIGGER(call) || !TRIGGER_FIRED_BEFORE(trigger_->tg_event) ||
        !TRIGGER_FIRED_FOR_ROW(trigger_->tg_event) || TRIGGER_FIRED_BY_DELETE(trigger_->tg_event))
      fail_misused();
    columns_ = RelationGetDescr(trigger_->tg_relation);
    row_ = is_update() ? trigger_->tg_newtuple : trigger_->tg_trigtuple;
  }

  bool is_update() const { return TRIGGER_FIRED_BY_UPDATE(trigger_->tg_event); }
  const char* argument() const {
    return trigger_->tg_trigger->tgnargs == 1 ? trigger_->tg_trigger->tgargs[0] : "";
  }

  bool is_null(const char* column) const { return heap_attisnull(row_, number(column), columns_); }
  // NULL reads as 0.
  Datum value(const char* column) const { return value_in(row_, column); }
  Datum old_value(const char* column) const { return value_in(trigger_->tg_trigtuple, column); }

  void set(const char* column, Datum value) {
    int changed = number(column);
    bool is_null = false;
    row_ = heap_modify_tuple_by_cols(row_, columns_, 1, &changed, &value, &is_null);
  }

  Datum result() const { return PointerGetDatum(row_); }

 private:
  [[noreturn]] static void fail_misused() {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("this function is for Branchly's own triggers"));
    pg_unreachable();
  }

  int number(const char* column) const {
    const int found = SPI_fnumber(columns_, column);
    if (found <= 0 || !TupleDescAttr(columns_, found - 1)->attbyval) fail_misused();
    return found;
  }

  Datum value_in(HeapTuple row, const char* column) const {
    bool is_null = false;
    // The inline heap_getattr of newer minor releases calls a function that older servers lack.
    const Datum value = SPI_getbinval(row, columns_, number(column), &is_null);
    return is_null ? 0 : value;
  }

  TriggerData* trigger_;
  TupleDesc columns_;
  HeapTuple row_;
};

}  // namespace

extern "C" {
// Keeps a regrole column, which the argument names, equal to role_by_name. That one is to be believed if it
// is given.
BRANCHLY_PLAIN_FUNCTION(branchly_settle_role) {
  ArrivingRow row(fcinfo);
  constexpr const char* kByName = "role_by_name";
  if (row.is_null(kByName) && IsLogicalWorker()) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("the publisher's Branchly is too old to send roles safely"),
            errhint("Run ALTER EXTENSION branchly UPDATE there."));
  }
  const bool only_number_is_given = row.is_null(kByName) || (row.is_update() && !IsLogicalWorker() &&
                                                             row.value(kByName) == row.old_value(kByName));
  const Datum role = row.value(only_number_is_given ? row.argument() : kByName);
  if (!OidIsValid(DatumGetObjectId(role))) {
    // A dropped role's row opens nothing. It need not be added, and one that is here keeps its key.
    return PointerGetDatum(nullptr);
  }
  row.set(row.argument(), role);
  row.set(kByName, role);
  return row.result();
}

// A change that replication brings counts as made by the transaction that brings it.
BRANCHLY_PLAIN_FUNCTION(branchly_adopt_change) {
  ArrivingRow row(fcinfo);
  // The trigger fires here only if it has lost its mode: see pg/updates/trigger_modes.hpp.
  if (SessionReplicationRole != SESSION_REPLICATION_ROLE_REPLICA) return row.result();
  const Datum own = UInt64GetDatum(U64FromFullTransactionId(GetTopFullTransactionId()));
  row.set("transaction", row.is_update() ? row.old_value("transaction") : own);
  row.set("first_open", row.is_update() ? row.old_value("first_open") : own);
  if (!row.is_null("expired_by")) row.set("expired_by", own);
  return row.result();
}
}

}  // namespace branchly::api
