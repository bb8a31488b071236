// Finding a patch by a short name.
#include "integration/repo/topics/fixture.hpp"

namespace branchly::test::topics_test {

TEST_F(Topics, EverySpellingInTheFormatFindsItsPatch) {
  const char* ian = "ijackson@chiark.greenend.org.uk";
  const std::string pudding = create_as(ian, "2011-08-20 12:03:20", "fixes/pudding");
  const std::string sponge = create_as(ian, "2012-01-20 22:51:27", "reorg/sponge");
  create_as(ian, "2011-03-01", "reorg/sponge");
  create_as("other@elsewhere.example", "2012-06-01", "reorg/sponge");
  for (const char* spec :
       {"../reorg/sponge", "reorg/sponge", "2012/reorg/sponge", "ijackson@/reorg/sponge",
        "ijackson@/2012/reorg/sponge", "ijackson@chiark.greenend.org.uk/reorg/sponge",
        "ijackson@chiark.greenend.org.uk/2012-01-20T225127Z/reorg/sponge",
        "@chiark.greenend.org.uk/reorg/sponge", "2012-01/reorg/sponge", "2012-01-20/reorg/sponge",
        "2012-01-20T22/reorg/sponge", "2012-01-20T2251/reorg/sponge", "2012-01-20T225127/reorg/sponge",
        "2012-01-20T225127Z/reorg/sponge", "ijackson@/jan~2012/../reorg/sponge"})
    EXPECT_EQ(resolve(spec, pudding), sponge) << spec;
  // "./" stays in the current patch's directory.
  EXPECT_EQ(state("resolve('./sponge', $1)", pudding), "42704");
  const std::string sibling = create_as(ian, "2012-01-21", "fixes/sponge");
  for (const char* spec : {"./sponge", "2012/./sponge", "jan~/./sponge"}) {
    EXPECT_EQ(resolve(spec, pudding), sibling) << spec;
    EXPECT_EQ(resolve(spec, sponge), sponge) << spec;
  }
  EXPECT_EQ(resolve("./sponge", "fixes/pudding"), sibling);
  EXPECT_EQ(resolve("../../reorg/sponge", create_as(ian, "2012-01-01", "a/b/c")), sponge);
  for (const char* spec :
       {"", "201/x", "2012-/x", "2012-01-20T/x", "2012-01-20T225/x", "2012", "a@b", "../../x", "./a/b", "~/x",
        "soup~/x", "30~feb/x", "99999999~years~ago/x", "1~2~3~jan/x", "2012-13-01~/x", "25:00~/x"})
    EXPECT_EQ(state("resolve($1, $2)", spec, pudding), "22023") << spec;
  EXPECT_EQ(state("resolve('./sponge')"), "22023");
  for (const char* spec :
       {"sponge", "2013/reorg/sponge", "ijack@/reorg/sponge", "ijackson@chiark/reorg/sponge"})
    EXPECT_EQ(state("resolve($1, $2)", spec, pudding), "42704") << spec;
}

TEST_F(Topics, TheSearchPrefersTheCurrentAddressThenOursThenTheNewest) {
  const std::string current = create_as("cur@work.example", "2000-01-01", "current");
  const Names order = {
      create_as("cur@work.example", "2002-01-01", "x"),  create_as("cur@work.example", "2001-01-01", "x"),
      create_as("mate@work.example", "2003-01-01", "x"), create_as("own@home.example", "2004-01-01", "x"),
      create_as("kin@home.example", "2005-01-01", "x"),  create_as("z@far.example", "2007-01-01", "x"),
      create_as("a@near.example", "2006-01-01", "x")};
  EXPECT_EQ(resolve("x"), order[3]);
  EXPECT_EQ(run("resolve('x', author => 'A <a@near.example>')"), order[6]);
  EXPECT_EQ(resolve("1~jan~2007/x", current), order[0]);
  EXPECT_EQ(resolve("1~jan~1999/x", current), order[1]);
  for (const std::string& name : order) {
    EXPECT_EQ(resolve("x", current), name);
    run("delete($1)", name);
  }
}

TEST_F(Topics, ApproximateDatesAgreeWithDate) {
  int count = 0;
  for (const char* zone : {"UTC", "Asia/Kolkata"}) {
    db.exec("SELECT set_config('timezone', $1, false)", zone);
    for (const std::string spec : {"20~jan~2012",
                                   "jan~20",
                                   "January~20,~2012",
                                   "20~sept~12",
                                   "20jan~2012",
                                   "2012-01-20~",
                                   "20120120~",
                                   "2012-01-20~22:51",
                                   "2012-01-20T22:51:27Z~",
                                   "2012-01-20T22:51:27+02:00~",
                                   "2012-01-20~22:51:27~utc",
                                   "20~jan~2012~9:00~+0100",
                                   "fri,~20~jan~2012~23:21:02~+0000",
                                   "yesterday~",
                                   "tomorrow~",
                                   "today~",
                                   "now~",
                                   "yesterday~3pm",
                                   "yesterday~10:30am",
                                   "2~weeks~ago",
                                   "3days~ago",
                                   "1~year~2~months~ago",
                                   "90~minutes~ago",
                                   "-5~hours",
                                   "fortnight~ago",
                                   "last~month",
                                   "next~year",
                                   "friday~",
                                   "last~friday",
                                   "next~mon",
                                   "sunday~",
                                   "last~sunday",
                                   "next~sunday",
                                   "20~jan~2012~+3~days",
                                   "31~jan~2012~1~month",
                                   "@1327099887~",
                                   "12:00~"}) {
      std::string spaced = spec;
      std::replace(spaced.begin(), spaced.end(), '~', ' ');
      // One run of date gives both, so that they share a "now".
      const Names times = split(
          output_of({"date", "-f", "-", "+%s"}, {.input = "now\n" + spaced + "\n", .env = {{"TZ", zone}}}));
      const std::string nickname = "d" + std::to_string(++count);
      const Row names = db.column(
          "SELECT branchly_topic_create('t/r', $1, at => to_timestamp($2::bigint + n))"
          " FROM generate_series(-10, 10, 10) n",
          nickname, times[1]);
      EXPECT_EQ(run("resolve($1, at => to_timestamp($2))", concat(spec, "/", nickname), times[0]), names[1])
          << spec << " in " << zone;
    }
  }
}

TEST_F(Topics, AMonthPrefersThePatchesMadeInIt) {
  create_as("a@b", "2011-12-31", "x");
  const std::string january = create_as("a@b", "2012-01-20", "x");
  const std::string april = create_as("a@b", "2012-04-02", "x");
  for (const char* spec : {"jan~/x", "jan~2012/x", "2012-01~/x", "feb~/x"})
    EXPECT_EQ(run("resolve($1, at => '2012-06-01')", spec), january) << spec;
  EXPECT_EQ(resolve("mar~2012/x"), april);
}

}  // namespace branchly::test::topics_test
