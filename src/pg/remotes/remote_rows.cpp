#include "pg/remotes/remote_rows.hpp"

#include "base/error.hpp"
#include "base/names.hpp"
#include "pg/server/encoding.hpp"

namespace branchly::pg {
namespace {

enum RemoteColumn : uint8_t {
  kRemoteRepo,
  kLease,
  kNextAt,
  kDueAt,
  kBackoffUntil,
  kRetryAfter,
  kLastSuccessAt,
  kEverySeconds,
  kFailures,
  kRemoteMerges,
  kRemoteForce,
  kRemoteDelete,
  kRemoteName,
  kUrl,
  kEndpoint,
  kDirection,
  kPatterns,
  kLastError
};
enum RemoteRefColumn : uint8_t { kRemoteRef = 2, kAgreed, kOursSeen, kTheirsSeen, kStop, kProblem };

constexpr int kRemotesByTime[] = {kNextAt};

template <typename Enum, size_t Count>
std::optional<Enum> named(const std::array<Bytes, Count>& names, Bytes name) {
  const auto found = std::find(names.begin(), names.end(), name);
  return found != names.end() ? std::optional(static_cast<Enum>(found - names.begin())) : std::nullopt;
}

Cell prose_or_null(Bytes text) { return text.empty() ? Cell() : Cell::prose(text); }

StoredRemote remote_from(Scan& row) {
  const auto flag = [&](int column) { return DatumGetBool(row.datum(column)); };
  StoredRemote stored{
      row.key(kRemoteRepo),
      {std::string(row.bytes(kRemoteName)),
       text_from_server(row.bytes(kUrl)),
       named<Direction>(kDirectionNames, row.bytes(kDirection)).value_or(Direction::pull),
       {},
       flag(kRemoteMerges),
       flag(kRemoteForce),
       flag(kRemoteDelete)},
      std::string(row.bytes(kEndpoint)),
      row.int4(kEverySeconds),
      {row.time(kNextAt), row.time(kDueAt), row.time(kBackoffUntil), row.time(kRetryAfter), row.key(kLease),
       row.int4(kFailures), row.time(kLastSuccessAt), text_from_server(row.bytes(kLastError))}};
  for (Bytes rest = row.bytes(kPatterns); !rest.empty();)
    stored.remote.patterns.emplace_back(take_until(rest, '\0'));
  return stored;
}

RefState state_from(Scan& row) {
  return {row.id(kAgreed), row.id(kOursSeen), row.id(kTheirsSeen), named<Stop>(kStopNames, row.bytes(kStop)),
          std::string(row.bytes(kProblem))};
}

}  // namespace

std::vector<StoredRemote> list_remotes(View& view, const std::optional<StorageKey>& repo) {
  std::vector<StoredRemote> remotes;
  Table table("remotes", Table::Use::read);
  const Cell bound = repo ? Cell::key(*repo) : Cell();
  for (Scan row(table, view.snapshot(), {}, {.from = bound, .to = bound, .untracked = true}); row.next();)
    remotes.push_back(remote_from(row));
  return remotes;
}

void visit_upcoming_remotes(
    View& view, Instant until,
    FunctionRef<void(const StorageKey&, Bytes, Bytes, Instant, const StorageKey&)> visit) {
  Table table("remotes", Table::Use::read);
  for (Scan row(table, view.snapshot(), {},
                {.index = kRemotesByTime, .to = Cell::time(until), .untracked = true});
       row.next();)
    visit(row.key(kRemoteRepo), row.bytes(kRemoteName), row.bytes(kEndpoint), row.time(kNextAt),
          row.key(kLease));
}

std::optional<StoredRemote> find_remote(View& view, const StorageKey& repo, Bytes name,
                                        std::optional<RowLock> lock) {
  if (!is_repo_name(name)) return std::nullopt;
  Table table("remotes", lock ? Table::Use::write : Table::Use::read);
  Scan row(table, view.snapshot(), {Cell::key(repo), Cell::raw(name)}, {.untracked = true});
  if (!row.next() || (lock && row.lock(*lock, view) == Locked::no)) return std::nullopt;
  if (lock && !view.is_fixed()) view.refresh();
  return remote_from(row);
}

StoredRemote require_remote(View& view, const StorageKey& repo, Bytes name, std::optional<RowLock> lock) {
  if (auto found = find_remote(view, repo, name, lock)) return std::move(*found);
  throw Error(ErrorCode::not_found, "remote " + in_quotes(name) + " does not exist")
      .with("remote", name)
      .hint("branchly_remotes lists them.");
}

void insert_remote(const StoredRemote& stored) {
  const auto& [repo, remote, endpoint, every_seconds, schedule] = stored;
  std::string patterns;
  for (const std::string& pattern : remote.patterns) patterns.append(pattern) += '\0';
  Table("remotes", Table::Use::write)
      .insert({Cell::key(repo), Cell::key(schedule.lease), Cell::time(schedule.next_at),
               Cell::time(schedule.due_at), Cell::time(schedule.backoff_until),
               Cell::time(schedule.retry_after), Cell::time(schedule.last_success_at),
               Cell::number(every_seconds), Cell::number(schedule.failures), Cell::boolean(remote.merges),
               Cell::boolean(remote.allow_force), Cell::boolean(remote.allow_delete), Cell::raw(remote.name),
               Cell::prose(remote.url), Cell::raw(endpoint),
               Cell::raw(kDirectionNames.at(static_cast<size_t>(remote.direction))), Cell::raw(patterns),
               prose_or_null(schedule.last_error)});
}

void delete_remote(View& view, const StorageKey& repo, Bytes name) {
  delete_rows("remotes", view, {Cell::key(repo), Cell::raw(name)}, {.untracked = true});
}

bool change_schedule(View& view, const StorageKey& repo, Bytes name, Waiting waiting,
                     FunctionRef<void(StoredRemote&)> change) {
  Table table("remotes", Table::Use::write);
  Scan row(table, view.snapshot(), {Cell::key(repo), Cell::raw(name)}, {.untracked = true});
  if (!row.next() || !(waiting == Waiting::never ? row.try_lock(RowLock::update)
                                                 : row.lock(RowLock::update, view) != Locked::no))
    return false;
  StoredRemote stored = remote_from(row);
  const SyncSchedule before = stored.schedule;
  change(stored);
  SyncSchedule& after = stored.schedule;
  if (after.lease == StorageKey())
    after.next_at = std::max({after.due_at, after.backoff_until, after.retry_after});
  if (after == before) return true;
  row.update({{kLease, Cell::key(after.lease)},
              {kNextAt, Cell::time(after.next_at)},
              {kDueAt, Cell::time(after.due_at)},
              {kBackoffUntil, Cell::time(after.backoff_until)},
              {kRetryAfter, Cell::time(after.retry_after)},
              {kLastSuccessAt, Cell::time(after.last_success_at)},
              {kFailures, Cell::number(after.failures)},
              {kLastError, prose_or_null(after.last_error)}});
  return true;
}

RefStates read_ref_states(View& view, const StorageKey& repo, Bytes remote) {
  RefStates states;
  Table table("remote_refs", Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::key(repo), Cell::raw(remote)}, {.untracked = true});
       row.next();)
    states.emplace_hint(states.end(), row.bytes(kRemoteRef), state_from(row));
  return states;
}

RefState read_ref_state(View& view, const StorageKey& repo, Bytes remote, Bytes ref) {
  Table table("remote_refs", Table::Use::read);
  Scan row(table, view.snapshot(), {Cell::key(repo), Cell::raw(remote), Cell::raw(ref)}, {.untracked = true});
  return row.next() ? state_from(row) : RefState();
}

void write_ref_states(View& view, const StorageKey& repo, Bytes remote, const RefStates& before,
                      const RefStates& after) {
  const auto holds = [](const RefStates& states, const std::string& ref, const RefState& state) {
    const auto found = states.find(ref);
    return found != states.end() && found->second == state;
  };
  for (const auto& [ref, state] : before) {
    if (!holds(after, ref, state))
      delete_rows("remote_refs", view, {Cell::key(repo), Cell::raw(remote), Cell::raw(ref)},
                  {.untracked = true});
  }
  for (const auto& [ref, state] : after) {
    if (holds(before, ref, state)) continue;
    Table("remote_refs", Table::Use::write)
        .insert({Cell::key(repo), Cell::raw(remote), Cell::raw(ref), Cell::raw_or_null(state.agreed.raw()),
                 Cell::raw_or_null(state.ours.raw()), Cell::raw_or_null(state.theirs.raw()),
                 state.stop ? Cell::raw(kStopNames.at(static_cast<size_t>(*state.stop))) : Cell(),
                 Cell::raw_or_null(state.problem)});
  }
}

}  // namespace branchly::pg
