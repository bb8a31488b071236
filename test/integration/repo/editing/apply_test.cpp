// branchly_apply, beside `git apply` and `git am`.
#include "support/pg/site.hpp"
#include "support/random_history.hpp"

namespace branchly::test::apply_test {

using testing::AllOf;
using testing::HasSubstr;

struct Apply : Site {
  Apply() {
    git.shell(
        "seq 40 >list; mkdir docs; seq 100 130 >docs/page; echo top >page; seq 900 | gzip -n >data.gz; ln -s "
        "list link; : >empty");
    base = git.commit("Start");
    load();
  }

  // Commits what the script does, and returns the patch that `diff` gives.
  std::string change(const std::string& script,
                     const std::string& diff = "git diff --binary -C HEAD~ HEAD") const {
    git.shell(script + "; git add -A; git commit -qm Change");
    return run({"bash", "-c", diff}, {.env = git.env(), .directory = git.path()}).out;
  }
  std::string apply(const std::string& patch, Bytes more = {}) {
    return db.value(sql("apply", concat("$1::bytea", more)), Bytea{patch});
  }
  SqlError refusal(const std::string& patch, Bytes more = {}) {
    const std::string tip = id("main");
    SqlError error = db.error(sql("apply", concat("$1::bytea, 'Try'", more)), Bytea{patch});
    EXPECT_EQ(id("main"), tip);
    return error;
  }
  std::string git_tree() const { return git.git({"rev-parse", "HEAD^{tree}"}); }

  std::string base;
};

TEST_F(Apply, EveryKindOfChangeGivesGitsCommit) {
  for (const char* script :
       {"sed -i s/^7$/seven/ list; printf end >>docs/page; chmod +x page",
        "mv list 'a b'; sed -i s/^9$/nine/ 'a b'; cp docs/page docs/copy; echo more >>docs/page",
        R"(name=$(printf 'caf\351\t"x"'); mv 'a b' "$name"; mkdir 'e b'; mv empty 'e b/m')",
        "cat data.gz data.gz >twice; mv twice data.gz; seq 50 | gzip -n >new.gz; ln -sfn page link",
        "rm link page new.gz; echo file >link; mkdir page; echo under >page/x; : >'new empty'",
        "mv docs/page x; mv docs/copy docs/page; mv x docs/copy; rm -r page 'new empty'; ln -s link page",
        R"(printf 'a\r\nb\r\n-- \n' >dos; printf -- '--- a/x\n+++ b/x\n@@ -1 +1 @@\n' >looks-like-one)",
        R"(printf 'a\r\nc\r\n' >dos; echo >looks-like-one)",
        "mkdir lib; git update-index --add --cacheinfo 160000,$(git rev-parse HEAD),lib",
        "git update-index --cacheinfo 160000,$(git rev-parse HEAD),lib", "rmdir lib"}) {
    const std::string made = apply(change(script), ", 'Change'" + as_git());
    ASSERT_EQ(made, git.git({"rev-parse", "HEAD"})) << script;
  }
}

TEST_F(Apply, PlainDiffsFindTheirFiles) {
  const std::string trees =
      "rm -rf ../old ../new; mkdir ../old ../new; git archive HEAD~ | tar -xC ../old; git archive HEAD | tar "
      "-xC ../new; cd ..; ";
  for (const auto& [script, diff] : std::vector<std::pair<std::string, std::string>>{
           {"sed -i s/^3$/three/ list; rm page; mkdir d; echo new >'d/a b'",
            trees + "TZ=EST5 diff -ruN --no-dereference old new"},
           {"echo one >page", "diff -u /dev/null page"},
           {"echo 1 >>docs/page",
            "git show HEAD~:docs/page >docs/page.orig; diff -u docs/page.orig docs/page | expand; rm "
            "docs/page.orig"},
           {"echo 2 >>list",
            "git show HEAD~:list >../list; cp list ../list.new; cd ..; diff -u list list.new"},
           {"echo 3 >>docs/page; echo x >docs/new", "git diff --no-prefix HEAD~"},
           {"echo 4 >>docs/page", "git show"}}) {
    apply(change(script, diff), ", 'Change'");
    ASSERT_EQ(id("main^{tree}"), git_tree()) << diff;
  }
  const std::string deep = change("echo 5 >>list", "git diff --src-prefix=x/y/ --dst-prefix=z/y/ HEAD~");
  EXPECT_THAT(refusal(deep).hint, HasSubstr("strip"));
  db.exec(sql("apply", "$1, 'As text', strip => 2"), deep);
  EXPECT_EQ(id("main^{tree}"), git_tree());
}

TEST_F(Apply, MailsGiveTheCommitsOfGitAm) {
  git.shell(R"(
    n=0
    for author in 'Zoë Ünal-Þórsdóttir von und zu Längerer Name <z@example.com>' 'O'\''Neil, Pat (Jr) "P" X <p@example.com>'; do
      echo $((n += 1)) >>list
      git commit -qa --author="$author" --date="Fri, 3 Mar 2023 0$n:05:06 -0330" -m "[docs] Ändere a subject that is long enough to be folded over more than one line of a mail
and goes on" -m "From here on a body.

  --- indented"
    done
    git format-patch --stdout --cover-letter --from='Sender <s@example.com>' -2 >../sent
    git format-patch --stdout -2 >../own)");
  for (const std::string mailbox : {"../sent", "../own"}) {
    git.shell(concat("git reset -q --hard ", base, "; git am -q --empty=drop ", mailbox));
    db.exec(sql("branch", "'main', $1, force => true"), base);
    EXPECT_EQ(apply("\n" + git.read(mailbox), as_git()), git.git({"rev-parse", "HEAD"}));
  }
  db.exec(sql("branch", "'main', $1, force => true"), base);
  apply(git.read("../own"), ", 'Both at once'");
  EXPECT_EQ(id("main^{tree}") + id("main~"), git_tree() + base);
  EXPECT_THAT(refusal(git.read("../own")).detail, HasSubstr(R"("mail":1)"));
  EXPECT_THAT(db.error(sql("apply", "$1"), change("echo >>page")).message, HasSubstr("has no message"));
}

TEST_F(Apply, FallsBackOnAMergeFromItsBase) {
  const std::string mail = change("sed -i s/^10$/ten/ list", "git format-patch --stdout -1");
  git.shell(
      "git reset -q --hard HEAD~; sed -i s/^12$/twelve/ list; git mv list numbers; git commit -qam Theirs");
  load();
  EXPECT_EQ(refusal(mail).sqlstate, "VC002");
  git.git({"am", "-3"}, mail);
  EXPECT_EQ(apply(mail, concat(", base => '", base, "'", as_git())), git.git({"rev-parse", "HEAD"}));

  const std::string clashing = "--- a/list\n+++ b/list\n@@ -11,3 +11,3 @@\n 11\n-12\n+dozen\n 13\n";
  const std::string from_base = concat(", base => '", base, "'");
  EXPECT_THAT(refusal(clashing, from_base).hint, HasSubstr("branchly_preview"));
  EXPECT_THAT(db.value("SELECT conflicts #>> '{0,merged,content}' FROM branchly_preview('acme/site', patch "
                       "=> $1, base => $2)",
                       clashing, base),
              HasSubstr("twelve\n=======\ndozen\n"));
  apply(clashing, ", 'Mine', favor => 'theirs'" + from_base);
  EXPECT_THAT(call("read_text", "'numbers'"), HasSubstr("\nten\n11\ndozen\n"));
}

TEST_F(Apply, AFailureNamesTheFileAndTheHunk) {
  const std::string patch = change("echo x >>docs/page; sed -i 's/^5$/five/; s/^30$/thirty/' list");
  db.exec(sql("commit", "'Meanwhile', jsonb_build_object('list', $1::text)"),
          git.shell("seq 40 | sed s/^31$/other/") + "\n");
  const SqlError error = refusal(patch);
  EXPECT_EQ(error.sqlstate, "VC002");
  EXPECT_THAT(error.message, HasSubstr(R"(hunk 2 of "list", "@@ -27,7 +27,7 @@")"));
  EXPECT_THAT(error.detail, HasSubstr(R"("path":"list","hunk":2)"));

  const auto adding = [](Bytes path, Bytes mode = "100644") {
    return concat("diff --git a/", path, " b/", path, "\nnew file mode ", mode, "\n--- /dev/null\n+++ b/",
                  path, "\n@@ -0,0 +1 @@\n+x\n");
  };
  for (const std::string& misfit : Row{adding("page"), "--- a/absent\n+++ b/absent\n@@ -1 +1 @@\n-a\n+b\n",
                                       "diff --git a/page b/page\ndeleted file mode 100644\n",
                                       "diff --git a/page b/list\nrename from page\nrename to list\n",
                                       "diff --git a/link b/link\nold mode 100644\nnew mode 100755\n"})
    EXPECT_EQ(refusal(misfit).sqlstate, "VC002") << misfit;
  for (const std::string& bad :
       Row{"", "words\n", "@@ -1 +1 @@\n-a\n+b\n", adding("../x"), adding(".git/config"), adding("link/x"),
           adding("docs"), adding(".gitmodules", "120000"), adding("x", "040000"), adding("x", "160000"),
           "diff --cc list\n", "diff --git a/page b/page\n", change("echo >>data.gz", "git diff HEAD~")})
    EXPECT_EQ(refusal(bad).sqlstate, "22023") << bad;
}

TEST_F(Apply, ABinaryPatchIsHeldToItsIdsAndToTheLimits) {
  const std::string patch = change("echo >>data.gz");
  std::string damaged = patch;
  damaged[patch.find('\n', patch.find("delta ")) + 9] ^= 1;
  EXPECT_EQ(refusal(damaged).sqlstate, "22023");
  apply(patch, ", 'Once'");
  EXPECT_THAT(refusal(patch).message, HasSubstr("not the binary file"));

  const std::string zeros =
      change("for n in 1 2 3; do head -c ${n}000000 /dev/zero >zeros$n; done", "git diff --binary HEAD~");
  for (const char* limit : {"max_object_size = '2MB'", "max_push_size = '4MB'", "max_commit_files = 2"}) {
    db.exec(concat("RESET ALL; SET branchly.", limit));
    EXPECT_EQ(refusal(zeros).sqlstate, "54000") << limit;
  }
}

TEST(ApplyReplay, AgreesWithGitOnARandomHistory) {
  const Database db;
  const GitRepo git(ObjectFormat::sha1);
  make_history(git, {.seed = 4, .commits = 80});
  const RunResult result = run({"build/compare/apply_replay", git.path()}, {.env = db.env()});
  EXPECT_TRUE(result.ok()) << result.out << result.err;
  EXPECT_THAT(result.out, AllOf(testing::ContainsRegex("diff: [1-9][0-9] of"),
                                testing::ContainsRegex("format-patch: [1-9]")));
}

}  // namespace branchly::test::apply_test
