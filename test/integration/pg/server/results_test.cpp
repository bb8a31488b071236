// What a writing function returns is what the listings then show.
#include <gmock/gmock.h>

#include "support/keys.hpp"
#include "support/pg/catalog.hpp"

namespace branchly::test::results_test {

struct Write {
  std::string function;
  // After the first, which is always 't/r'.
  std::string arguments;
  // A query that must give the same value afterwards. It may use the value, as the setting test.result.
  std::string listing;
};

std::string tip_of(Bytes ref) {
  return concat("SELECT oid FROM branchly_refs('t/r') WHERE name = 'refs/", ref, "'");
}

std::string topic(Bytes column, Bytes nickname) {
  return concat("SELECT ", column, " FROM branchly_topics('t/r', true) WHERE nickname = '", nickname, "'");
}

constexpr const char* kResult = "current_setting('test.result')";
constexpr const char* kPatch = R"(E'--- /dev/null\n+++ b/patched\n@@ -0,0 +1 @@\n+x\n')";

// In order: each builds on those before it.
std::vector<Write> writes() {
  const std::string main = tip_of("heads/main");
  const std::string side = tip_of("heads/side");
  const auto blob = [](Bytes content) {
    return concat("SELECT ", kResult, " FROM branchly_object('t/r', ", kResult, ") WHERE content = '",
                  content, "'");
  };
  const std::string refs_of_source = "SELECT count(*) FROM branchly_refs('t/r', 'refs/heads/source')";
  return {
      {"branchly_create_repo", "", "SELECT repo FROM branchly_repos() WHERE repo = 't/r'"},
      {"branchly_fork", ", 't/fork'", "SELECT repo FROM branchly_repos() WHERE repo LIKE '%fork'"},
      {"branchly_commit", R"(, 'One', '{"a": "1"}')", main},
      {"branchly_branch", ", 'side'", side},
      {"branchly_commit", R"(, 'Two', '{"a": "2"}')", main},
      {"branchly_restore", ", 'a', 'main~'", main},
      {"branchly_apply", concat(", ", kPatch, "::text, 'Patch'"), main},
      {"branchly_revert", ", 'main'", main},
      {"branchly_apply", concat(", convert_to(", kPatch, ", 'UTF8'), 'Patch'"), main},
      {"branchly_cherry_pick", ", 'main', 'side'", side},
      {"branchly_commit", R"(, 'Side', '{"b": "1"}', branch => 'side')", side},
      {"branchly_rebase", ", 'side', 'main'", side},
      {"branchly_merge", ", 'side', ff => 'never'", main},
      {"branchly_write_blob", ", 'bytes'", blob("bytes")},
      {"branchly_write_text", ", 'text'", blob("text")},
      {"branchly_write_lfs", ", 'large'",
       R"(SELECT format(E'version https://git-lfs.github.com/spec/v1\noid sha256:%s\nsize %s\n', oid, size) FROM branchly_lfs_objects('t/r'))"},
      {"branchly_expect_lfs", ", encode(sha256('large'), 'hex'), 5",
       "SELECT count(*) = 0 FROM branchly_lfs_objects('t/r')"},
      {"branchly_lock_file", ", 'a'", "SELECT id FROM branchly_file_locks('t/r')"},
      {"branchly_tag", ", 'v1', message => 'First'", tip_of("tags/v1")},
      {"branchly_update_ref", ", 'refs/other/x', branchly_resolve('t/r'), NULL", tip_of("other/x")},
      {"branchly_note", ", 'main', 'Note'", tip_of("notes/commits")},
      {"branchly_delete_note", ", 'main'", tip_of("notes/commits")},
      {"branchly_versioned_tag", ", 'seen'", main},
      {"branchly_set_tags_text", ", replace(branchly_tags_text('t/r'), 'seen', 'done')", main},
      {"branchly_delete_versioned_tag", ", 'done'", main},
      {"branchly_versioned_tag", ", 'other', branch => 'side'", side},
      {"branchly_merge_tags", ", 'side'", main},
      {"branchly_topic_create", ", 'first', '{main}'", topic("name", "first")},
      {"branchly_topic_create", ", 'second', '{main}'", topic("name", "second")},
      {"branchly_topic_add_dep", ", 'second', 'first'", topic("tip", "second")},
      {"branchly_commit", R"(, 'Three', '{"c": "3"}')", main},
      {"branchly_topic_update", ", 'second'", topic("tip", "second")},
      {"branchly_topic_remove_dep", ", 'second', 'first'", topic("tip", "second")},
      {"branchly_topic_export", ", 'second', 'exported'", tip_of("heads/exported")},
      {"branchly_topic_delete", ", 'second'", topic("tip", "second")},
      {"branchly_add_signer", ", 'dev@example.com', current_setting('test.key')",
       "SELECT key FROM branchly_signers('t/r')"},
      {"branchly_unpack", ", branchly_pack('t/source')", "SELECT count(*) * 2 FROM branchly_log('t/source')"},
      {"branchly_unbundle", ", branchly_bundle('t/source')", refs_of_source},
      {"branchly_fast_import",
       R"(, convert_to(E'commit refs/heads/imported\ncommitter D <d@example.com> 1 +0000\ndata 1\nm\n\n', 'UTF8'))",
       "SELECT count(*) FROM branchly_refs('t/r', 'refs/heads/imported')"},
      {"branchly_receive_pack",
       ", (SELECT convert_to(lpad(to_hex(length(line) + 19), 4, '0') || line, 'UTF8') || '\\000 "
       "report-status0000'::bytea"
       "   FROM concat(branchly_resolve('t/r', 'imported'), ' ', repeat('0', 64), ' refs/heads/imported') AS "
       "line)",
       R"(SELECT convert_to(E'000eunpack ok\n001bok refs/heads/imported\n0000', 'UTF8')
          WHERE NOT EXISTS (SELECT FROM branchly_refs('t/r', 'refs/heads/imported')))"},
      {"branchly_feed", ", 'PACK'", "SELECT length('PACK')"}};
}

// Cuts the statement off at ever higher ceilings on its memory, until it has enough.
Row row_after_refusals(Connection& db, const std::string& sql) {
  for (int kilobytes = 1;; kilobytes += 1 + kilobytes / 4) {
    db.exec("SET branchly.max_call_memory = " + std::to_string(kilobytes));
    try {
      Row row = db.row(sql);
      db.exec("RESET branchly.max_call_memory");
      return row;
    } catch (const SqlError& error) {
      if (error.sqlstate != "54000") throw;
    }
  }
}

TEST(Results, OfEachWritingFunctionAreWhatTheListingsShow) {
  Database db;
  const SshKey key;
  db.exec("SELECT set_config('test.key', $1, false)", key.public_key());
  db.exec("SET branchly.auto_gc = off; SET branchly.author = 'Dev <dev@example.com>'");
  db.exec("SELECT branchly_create_repo('t/source', default_branch => 'source')");
  Names tried;
  for (const Write& write : writes()) {
    SCOPED_TRACE(write.function + write.arguments);
    // Other calls reuse the stack and the memory before the result is read.
    const std::string result =
        row_after_refusals(db, concat("SELECT set_config('test.result', ", write.function, "('t/r'",
                                      write.arguments, ")::text, false), branchly_resolve('t/source')"))[0];
    EXPECT_EQ(result, db.value(concat("SELECT (", write.listing, ")::text")));
    tried.insert(write.function);
  }

  const std::string draft =
      db.value(R"(SELECT branchly_commit('t/r', 'Signed', '{"secret": "hunter2"}', for_signing => true))");
  const std::string signed_commit =
      db.value("SELECT branchly_sign('t/r', $1, $2)", draft,
               key.sign(db.value("SELECT branchly_signing_payload('t/r', $1)", draft)));
  EXPECT_EQ(signed_commit, db.value(tip_of("heads/main")));

  const Rows moved =
      db.rows("SELECT name, old_oid, new_oid FROM branchly_erase('t/r', '{secret}') WHERE kind = 'ref'");
  EXPECT_EQ(moved, (Rows{{"refs/heads/main", signed_commit, db.value(tip_of("heads/main"))}}));

  const std::string size = row_after_refusals(db, "SELECT size_bytes FROM branchly_gc('t/r')")[0];
  EXPECT_EQ(size, db.value("SELECT size_bytes FROM branchly_usage('t/r')"));

  db.exec("BEGIN; SELECT branchly_use_token(branchly_create_token('t/r', 'read'))");
  EXPECT_EQ(db.column("SELECT repo FROM branchly_repos()"), Row{"t/r"});
  db.exec("COMMIT");
  tried.insert({"branchly_create_token", "branchly_sign", "branchly_erase", "branchly_gc"});

  EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('t/r')"), Rows());

  // A new writing function with a result needs an entry above.
  const Row with_results = db.column(
      concat("SELECT DISTINCT proname FROM pg_proc WHERE oid IN (", kMembers,
             ") AND provolatile = 'v' AND proname ^@ 'branchly_' AND proargnames[1] IN ('repo', 'scope')"
             " AND prorettype <> 'void'::regtype"));
  EXPECT_THAT(tried, testing::UnorderedElementsAreArray(with_results));
}

}  // namespace branchly::test::results_test
