// REF@{TIME} and REF@{N}, once the reflog has lost its oldest entries.
#include "support/pg/site.hpp"

namespace branchly::test::time_travel_test {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct TimeTravel : Site {
  std::string at_present() { return "@{" + db.value("SELECT clock_timestamp()::text") + "}"; }
  void expire_reflog() {
    db.exec("UPDATE branchly.reflog SET at = at - interval '1 year'");
    db.exec(sql("gc"));
    ASSERT_THAT(db.rows(sql("reflog")), IsEmpty());
  }
};

TEST_F(TimeTravel, TheOldestEntryAnswersForTheTimeBeforeIt) {
  const std::string too_early = at_present();
  call("branch", "'draft'");
  const std::string rested = edit("draft", "flag");
  expire_reflog();
  const std::string then = at_present();
  EXPECT_EQ(id("draft" + then), rested);
  const std::string next = edit("draft", "flag");
  const std::string later = at_present();
  edit("draft", "flag");
  db.take_notices();
  EXPECT_EQ(id("draft" + later), next);
  EXPECT_EQ(id("draft@{2}"), rested);
  EXPECT_THAT(db.take_notices(), IsEmpty());
  EXPECT_EQ(id("draft" + then), rested);
  EXPECT_THAT(db.take_notices(), ElementsAre(HasSubstr("does not go back")));
  for (const std::string& absent : Row{"draft" + too_early, "draft@{3}"})
    EXPECT_EQ(db.sqlstate(sql("resolve", "$1"), absent), "42704") << absent;
}

TEST_F(TimeTravel, SoDoesARenameADeletionOrATagsMove) {
  const std::string rested = edit("main", "flag");
  call("branch", "'old'");
  call("branch", "'gone'");
  call("tag", "'v1'");
  expire_reflog();
  const std::string then = at_present();
  edit("main", "flag");
  call("rename_branch", "'old', 'new'");
  edit("new", "flag");
  call("delete_branch", "'gone'");
  const std::string while_deleted = at_present();
  call("tag", "'v1', force => true");
  for (const char* name : {"new", "gone", "v1"}) EXPECT_EQ(id(name + then), rested) << name;
  call("branch", "'gone'");
  EXPECT_EQ(id("gone" + then), rested);
  EXPECT_EQ(db.sqlstate(sql("resolve", "$1"), "gone" + while_deleted), "42704");
}

}  // namespace branchly::test::time_travel_test
