#include "pg/updates/trigger_modes.hpp"

#include "base/error.hpp"
#include "pg/server/spi.hpp"
#include "pg/server/table.hpp"

extern "C" {
#include <access/xact.h>
#include <catalog/namespace.h>
#include <catalog/pg_type.h>
#include <commands/trigger.h>
#include <tcop/utility.h>
#include <utils/acl.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
}

namespace branchly::pg {
namespace {

struct OwnTrigger {
  const char* table;
  const char* name;
  const char* mode;

  std::string command() const {
    return concat("ALTER TABLE branchly.", table, " ENABLE ", mode, " TRIGGER ", name);
  }
};

constexpr OwnTrigger kFeedTrigger{"changes", "branchly_adopt_change", "REPLICA"};
constexpr OwnTrigger kOwnTriggers[] = {kFeedTrigger,
                                       {"grants", "branchly_settle_role", "ALWAYS"},
                                       {"rule_roles", "branchly_settle_role", "ALWAYS"},
                                       {"tokens", "branchly_settle_role", "ALWAYS"}};

// A trigger that is disabled has not lost its mode: a restore may be at work on its table.
bool has_lost_mode(const Table& table, const OwnTrigger& own) {
  const TriggerDesc* triggers = table.relation()->trigdesc;
  return triggers != nullptr && std::any_of(triggers->triggers, triggers->triggers + triggers->numtriggers,
                                            [&](const Trigger& trigger) {
                                              return Bytes(trigger.tgname) == own.name &&
                                                     trigger.tgenabled == TRIGGER_FIRES_ON_ORIGIN;
                                            });
}

bool can_mend(const OwnTrigger& own) {
  if (!Table::exists(own.table)) return false;
  const Table table(own.table, Table::Use::read);
  return has_lost_mode(table, own) &&
         guarded([&] { return has_privs_of_role(GetUserId(), table.relation()->rd_rel->relowner); });
}

// The rest is called by PostgreSQL, and outside `enter` holds nothing that has a destructor.

bool enables_all_our_triggers(Node* command) {
  if (!IsA(command, AlterTableStmt)) return false;
  const auto* alter = castNode(AlterTableStmt, command);
  for (int i = 0; i < list_length(alter->cmds); ++i) {
    const AlterTableType action = list_nth_node(AlterTableCmd, alter->cmds, i)->subtype;
    if (action != AT_EnableTrigAll && action != AT_EnableTrigUser) continue;
    const Oid table = RangeVarGetRelid(alter->relation, NoLock, true);
    return OidIsValid(table) && get_rel_namespace(table) == get_namespace_oid("branchly", true);
  }
  return false;
}

ProcessUtility_hook_type next_utility_hook = nullptr;

void run_utility(PlannedStmt* statement, const char* text, bool is_read_only, ProcessUtilityContext context,
                 ParamListInfo parameters, QueryEnvironment* environment, DestReceiver* receiver,
                 QueryCompletion* completion) {
  // Asked first, since COMMIT and its kin may free the statement.
  const bool resets_modes = enables_all_our_triggers(statement->utilityStmt);
  (next_utility_hook != nullptr ? next_utility_hook : standard_ProcessUtility)(
      statement, text, is_read_only, context, parameters, environment, receiver, completion);
  if (!resets_modes) return;
  CommandCounterIncrement();
  enter([](std::string& /*repo*/) {
    // All of them, since the restore came to branchly.changes before it loaded the library.
    for (const OwnTrigger& own : kOwnTriggers) {
      if (can_mend(own)) execute(own.command(), {});
    }
    return Datum{0};
  });
}

}  // namespace

void keep_trigger_modes() { next_utility_hook = std::exchange(ProcessUtility_hook, run_utility); }

void require_feed_trigger() {
  const Table changes(kFeedTrigger.table, Table::Use::read);
  if (!has_lost_mode(changes, kFeedTrigger)) return;
  View view(View::Kind::statement);
  if (!query_is_true(
          "SELECT true FROM pg_catalog.pg_subscription_rel WHERE srrelid OPERATOR(pg_catalog.=) $1",
          {{OIDOID, Cell::oid(RelationGetRelid(changes.relation()))}}, view.snapshot()))
    return;
  throw Error(ErrorCode::unsupported,
              "replicated changes cannot be put in order, because a trigger does not fire")
      .hint(concat("As a superuser, run ", kFeedTrigger.command(), "."));
}

}  // namespace branchly::pg
