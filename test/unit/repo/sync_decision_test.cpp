#include <gtest/gtest.h>

#include "repo/remotes/decision.hpp"

namespace branchly::test::sync_decision_test {

// A tip is the set of commits that it reaches, as bits. No bits is no ref.
ObjectId tip(unsigned commits) {
  return commits == 0 ? ObjectId() : ObjectId(std::string(20, static_cast<char>(commits)));
}
unsigned commits_of(const ObjectId& id) { return id ? byte_at(id.raw(), 0) : 0; }

TEST(SyncDecision, DropsACommitOnlyIfTheOtherSideAloneDidAndThatWasAskedFor) {
  for (unsigned settings = 0; settings < 12; ++settings) {
    const Remote remote{.name = "",
                        .url = "",
                        .direction = static_cast<Direction>(settings % 3),
                        .allow_force = settings / 3 % 2 == 1,
                        .allow_delete = settings / 6 == 1};
    for (unsigned tips = 0; tips < 512; ++tips) {
      SCOPED_TRACE(std::to_string(settings) + " " + std::to_string(tips));
      const unsigned agreed = tips % 8;
      const unsigned ours = tips / 8 % 8;
      const unsigned theirs = tips / 64;
      const SyncStep step = decide_sync(
          remote, {tip(agreed), tip(ours), tip(theirs)},
          [](const ObjectId& from, const ObjectId& to) { return (commits_of(from) & ~commits_of(to)) == 0; });
      const auto may_replace = [&](unsigned old_tip, unsigned new_tip) {
        return (old_tip & ~new_tip) == 0 ||
               (old_tip == agreed && (new_tip == 0 ? remote.allow_delete : remote.allow_force));
      };
      EXPECT_TRUE(step != SyncStep::push || (remote.pushes() && may_replace(theirs, ours)));
      EXPECT_TRUE(step != SyncStep::pull || (remote.pulls() && may_replace(ours, theirs)));
      EXPECT_TRUE(step != SyncStep::agree || (theirs & ~ours) == 0);
      // New commits never go unnoticed.
      EXPECT_TRUE(step != SyncStep::leave || !remote.pushes() || (ours & ~theirs & ~agreed) == 0);
      EXPECT_TRUE(step != SyncStep::leave || !remote.pulls() || (theirs & ~ours & ~agreed) == 0);
    }
  }
}

}  // namespace branchly::test::sync_decision_test
