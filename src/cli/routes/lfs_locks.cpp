// The file locking API.
#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/routes/lfs_api.hpp"

namespace branchly::cli::serve {
namespace {

constexpr uint64_t kMostLocksListed = 1000;

struct Lock {
  std::string id;
  std::string path;
  std::string owner;
  std::string locked_at;
  bool is_own;
};

struct LockQuery {
  std::optional<Bytes> path = {};
  std::optional<Bytes> id = {};
  // The id to start from.
  std::optional<Bytes> cursor = {};
  std::optional<uint64_t> limit = {};
};

class Locks {
 public:
  Locks(const Context& context, bool writes)
      : gateway_(context.gateway),
        request_(request_for(context.head, writes)),
        transaction_(Transaction::for_reading(context.gateway, request_, context.gone)) {
    if (writes) transaction_.require_repo(gateway_, request_);
  }

  // In order of id, which keeps its place when its lock goes.
  std::vector<Lock> find(const LockQuery& query) {
    const auto shown = [](const std::optional<Bytes>& text) {
      return text.value_or("").empty() ? db::Parameter(nullptr) : show_name(text.value_or(""));
    };
    const uint64_t limit =
        query.limit.value_or(0) == 0 ? 100 : std::min(query.limit.value_or(0), kMostLocksListed);
    std::vector<Lock> locks;
    transaction_->stream(
        concat("SELECT id::text, path, owner, to_char(locked_at AT TIME ZONE 'UTC', "
               "'YYYY-MM-DD\"T\"HH24:MI:SS\"Z\"'),"
               " is_own::text FROM ",
               gateway_.qualified("branchly_file_locks($1)"),
               " WHERE path = coalesce($2, path) AND id::text = coalesce($3, id::text)"
               " AND id::text COLLATE \"C\" >= coalesce($4, '') ORDER BY id::text COLLATE \"C\" LIMIT $5"),
        {request_.repo(), shown(query.path), shown(query.id), shown(query.cursor), std::to_string(limit + 1)},
        [&](const db::Row& row) {
          locks.push_back({std::string(row[0]), read_shown_name(row[1]), std::string(row[2]),
                           std::string(row[3]), row[4] == "true"});
        });
    if (locks.size() > limit) {
      json_.key("next_cursor").string(locks.back().id);
      locks.pop_back();
    }
    return locks;
  }

  std::optional<db::SqlError> attempt(Bytes call, Bytes path) {
    return transaction_.attempt([&] { change(call, path); });
  }
  void change(Bytes call, Bytes path) {
    transaction_->exec(gateway_.select(call), {request_.repo(), show_name(path)});
  }

  void add_message(Bytes message) { json_.key("message").string(message); }
  void add_one(const Lock& lock) {
    json_.key("lock");
    write(lock);
  }
  void add_list(Bytes key, const std::vector<Lock>& locks, std::optional<bool> own = {}) {
    json_.key(key).begin_array();
    for (const Lock& lock : locks) {
      if (lock.is_own == own.value_or(lock.is_own)) write(lock);
    }
    json_.end_array();
  }

  Answer finish(Status status = Status::ok) {
    transaction_.commit();
    return lfs_answer(json_.end_object(), status);
  }

 private:
  static Request request_for(const RequestHead& head, bool writes) {
    Request request(head);
    request.writes = writes;
    return request;
  }

  void write(const Lock& lock) {
    json_.begin_object()
        .key("id")
        .string(lock.id)
        .key("path")
        .string(lock.path)
        .key("locked_at")
        .string(lock.locked_at);
    json_.key("owner").begin_object().key("name").string(lock.owner).end_object().end_object();
  }

  const Gateway& gateway_;
  const Request request_;
  Transaction transaction_;
  JsonWriter writer_;
  JsonWriter& json_ = writer_.begin_object();
};

}  // namespace

Answer list_locks(const Context& context) {
  const RequestHead& head = context.head;
  Locks locks(context, false);
  locks.add_list("locks", locks.find({head.argument("path"), head.argument("id"), head.argument("cursor"),
                                      parse_decimal(head.argument("limit").value_or(""))}));
  return locks.finish();
}

Answer verify_locks(const Context& context, const wire::Json& body) {
  Locks locks(context, true);
  const std::vector<Lock> found =
      locks.find({.cursor = body["cursor"].text(), .limit = body["limit"].number()});
  locks.add_list("ours", found, true);
  locks.add_list("theirs", found, false);
  return locks.finish();
}

Answer create_lock(const Context& context, const wire::Json& body) {
  const Bytes path = body["path"].text().value_or("");
  Locks locks(context, true);
  const auto error = locks.attempt("branchly_lock_file($1, $2)", path);
  if (error && error->sqlstate != sqlstate(ErrorCode::exists)) throw db::SqlError(*error);
  const std::vector<Lock> found = locks.find({.path = path});
  if (!error && found.empty())
    throw Refusal(Status::unprocessable, "give the path as Git has it, from the root");
  for (const Lock& lock : found) locks.add_one(lock);
  if (error) locks.add_message(error->what());
  return locks.finish(error ? Status::conflict : Status::created);
}

Answer remove_lock(const Context& context, const wire::Json& body) {
  Locks locks(context, true);
  const Bytes id = context.head.segment(5);
  const std::vector<Lock> found = id.empty() ? std::vector<Lock>() : locks.find({.id = id});
  if (found.empty()) throw Refusal(Status::not_found, "there is no such lock");
  locks.change(
      body["force"].is_true() ? "branchly_unlock_file($1, $2, true)" : "branchly_unlock_file($1, $2)",
      found[0].path);
  locks.add_one(found[0]);
  return locks.finish();
}

}  // namespace branchly::cli::serve
