// A repository on a Git host that one of ours is kept in step with.
#pragma once

#include <map>
#include <vector>

#include "base/object_id.hpp"

namespace branchly {

enum class Direction : uint8_t { both, pull, push };
inline constexpr std::array<Bytes, 3> kDirectionNames = {"both", "pull", "push"};

struct RefState;

struct Remote {
  // Throws `invalid` or `limit` for settings that make no sense, or a URL that holds credentials.
  void check() const;

  bool pulls() const { return direction != Direction::push; }
  bool pushes() const { return direction != Direction::pull; }
  bool selects(Bytes ref) const;
  // Where the host's tip is kept while `ref` cannot follow it.
  std::string tracking_ref(Bytes ref) const;

  // Whether a ref that is now at `tip` needs a sync. Even a remote that only pulls has work to do when
  // somebody may have settled a ref that had stopped.
  bool calls_for_sync(const RefState& state, const ObjectId& tip) const;

  std::string name;
  std::string url;
  Direction direction = Direction::both;
  // Of full names.
  std::vector<std::string> patterns = {};
  bool merges = false;
  bool allow_force = false;
  bool allow_delete = false;
};

// Why a ref does not travel. For the first three, the host's tip is kept in its tracking ref.
enum class Stop : uint8_t { diverged, conflict, rewritten, refused_here, refused_by_host };
inline constexpr std::array<Bytes, 5> kStopNames = {"diverged", "conflict", "rewritten", "refused_here",
                                                    "refused_by_host"};

// What is remembered of one ref between two rounds. No id stands for "absent".
struct RefState {
  bool operator==(const RefState&) const = default;
  bool is_diverged() const { return stop && *stop <= Stop::rewritten; }

  // The host's last tip that we have caught up with, or gave it. Whichever side is elsewhere has moved since.
  ObjectId agreed = {};
  // As they were last seen.
  ObjectId ours = {};
  ObjectId theirs = {};
  std::optional<Stop> stop = {};
  std::string problem = {};
};

using RefStates = std::map<std::string, RefState, std::less<>>;

// The refs that a host has just listed.
struct HostListing {
  // From lines of the form "ID NAME". Names that are not valid are passed over. Throws `invalid` or `limit`.
  static HostListing parse(Bytes lines, std::optional<ObjectFormat> format);

  // Nothing if the host is empty, and did not say.
  std::optional<ObjectFormat> format;
  std::map<std::string, ObjectId, std::less<>> refs;
  ObjectId head;
};

}  // namespace branchly
