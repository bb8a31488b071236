#include "repo/transport/receive_pack.hpp"

#include <set>

#include "base/error.hpp"
#include "git/packing/ingest.hpp"
#include "git/protocol/push_request.hpp"
#include "repo/refs/ref_update.hpp"
#include "repo/transport/placeholder.hpp"

namespace branchly {
namespace {

class Push {
 public:
  Push(Repository& repo, ByteSource& request)
      : repo_(repo), request_(request), push_(parse_push_request(request)) {}

  std::string run() {
    if (push_.commands.empty()) return {};
    std::string unpack_error;
    try {
      repo_.all_or_nothing([&] {
        take_pack();
        move_refs();
      });
    } catch (const NothingMoved&) {
      refuse_the_rest("another ref of this atomic push was refused");
    } catch (const Error& error) {
      // A client that gets no report must see the failure some other way.
      if (!push_.wants_report) throw;
      unpack_error = note(error);
      refuse_the_rest(unpack_error);
    }
    return format_push_report(push_, unpack_error, {hints_.begin(), hints_.end()});
  }

 private:
  struct NothingMoved {};

  std::string note(const Error& error) {
    // The client gives its own advice about a ref that has moved.
    if (!error.hint().empty() && error.code() != ErrorCode::stale_ref) hints_.insert(error.hint());
    return error.what();
  }

  void refuse_the_rest(Bytes reason) {
    for (PushCommand& command : push_.commands) {
      if (!command.refusal) command.refusal = reason;
    }
  }

  void take_pack() {
    if (!push_.pack_offset && push_.format == repo_.settings().format.value_or(push_.format)) return;
    Arrival& arrival = arrival_.emplace(repo_, push_.format);
    if (!push_.pack_offset) return;
    cut_off_ = ingest_pushed_pack(repo_.objects(), request_, *push_.pack_offset, push_.is_from_shallow_clone);
    repo_.check_size();
    for (const PushCommand& command : push_.commands) arrival.make_way_for(command.ref, command.new_id);
    // The client was not shown the placeholder, and takes its branch for a new one.
    for (PushCommand& command : push_.commands) {
      if (!command.old_id && command.ref == repo_.head_ref()) command.old_id = arrival.placeholder();
    }
  }

  void check(const PushCommand& command) const {
    if (cut_off_.contains(command.new_id)) {
      throw Error(ErrorCode::invalid, "the pack is incomplete: this history comes from a shallow clone")
          .hint("Deepen the clone first, with git fetch --unshallow.");
    }
    // Git leaves such a name out of what it is shown, so no push could delete it again.
    if (command.new_id && command.ref.starts_with("refs/") &&
        std::count(command.ref.begin(), command.ref.end(), '/') < 2)
      fail_invalid(concat("invalid ref name ", in_quotes(command.ref),
                          ": a pushed ref must be in a directory under refs/"));
  }

  // Under one savepoint. If a command is refused, it gets the reason and none has any effect.
  bool try_together(std::span<PushCommand* const> commands) {
    PushCommand* current = nullptr;
    const size_t before = moved_.size();
    try {
      repo_.all_or_nothing([&] {
        for (PushCommand* command : commands) {
          current = command;
          check(*command);
          moved_.push_back({RefName::parse(command->ref), command->old_id, command->new_id, "push", nullptr,
                            push_.options});
          // Git sends a rewind only when it is told to.
          moved_.back().forced = true;
          update_ref(repo_, moved_.back());
        }
      });
      return true;
    } catch (const Error& error) {
      if (current == nullptr || !push_.wants_report) throw;
      current->refusal = note(error);
      moved_.erase(moved_.begin() + static_cast<ptrdiff_t>(before), moved_.end());
      return false;
    }
  }

  void move_refs() {
    std::vector<PushCommand*> commands;
    commands.reserve(push_.commands.size());
    for (PushCommand& command : push_.commands) commands.push_back(&command);
    // Deletions first, so that "a" can make way for "a/b"; then by name, so that pushes lock in one order.
    std::stable_sort(commands.begin(), commands.end(), [](const PushCommand* a, const PushCommand* b) {
      return std::pair<bool, Bytes>(a->new_id, a->ref) < std::pair<bool, Bytes>(b->new_id, b->ref);
    });
    // Savepoints are costly by the thousand, so each ref gets its own only once one has been refused.
    if (!try_together(commands) && !push_.atomic) {
      for (PushCommand* const& command : commands) {
        if (!command->refusal) try_together({&command, 1});
      }
    }
    if (moved_.empty()) throw NothingMoved();
    place_new_refs(repo_, moved_);
    if (arrival_) arrival_->finish();
  }

  Repository& repo_;
  ByteSource& request_;
  PushRequest push_;
  std::optional<Arrival> arrival_;
  IdSet cut_off_;
  std::vector<RefUpdate> moved_;
  std::set<std::string> hints_;
};

}  // namespace

std::string receive_pack(Repository& repo, ByteSource& request) { return Push(repo, request).run(); }

}  // namespace branchly
