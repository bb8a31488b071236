// Committing and importing.
#include <git2.h>

#include <algorithm>
#include <filesystem>

#include "subject.hpp"

namespace branchly::bench {
namespace {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

void check_libgit2(int status) {
  if (status < 0) throw std::runtime_error(std::string("libgit2: ") + git_error_last()->message);
}

// Keeps its repository open, as a server would.
class Libgit2 {
 public:
  explicit Libgit2(const std::string& path) {
    git_libgit2_init();
    check_libgit2(git_libgit2_opts(GIT_OPT_ENABLE_FSYNC_GITDIR, 1));
    git_repository* opened = nullptr;
    check_libgit2(git_repository_open(&opened, path.c_str()));
    repo_.reset(opened);
    check_libgit2(git_reference_name_to_id(&tip_, opened, "HEAD"));
  }

  std::string commit(const std::string& path, const std::string& content) {
    git_commit* parent = nullptr;
    check_libgit2(git_commit_lookup(&parent, repo_.get(), &tip_));
    const Owned<git_commit> owned_parent(parent, git_commit_free);
    const Owned<git_tree> base = tree(*git_commit_tree_id(parent));
    git_tree_update update{GIT_TREE_UPDATE_UPSERT, {}, GIT_FILEMODE_BLOB, path.c_str()};
    check_libgit2(git_blob_create_from_buffer(&update.id, repo_.get(), content.data(), content.size()));
    git_oid edited;
    check_libgit2(git_tree_create_updated(&edited, repo_.get(), base.get(), 1, &update));
    const git_signature who{
        const_cast<char*>("Bench"), const_cast<char*>("bench@example.com"), {1'700'000'000, 0, '+'}};
    check_libgit2(git_commit_create_v(&tip_, repo_.get(), "HEAD", &who, &who, nullptr, "Edit\n",
                                      tree(edited).get(), 1, parent));
    return git_oid_tostr_s(&tip_);
  }

 private:
  Owned<git_tree> tree(const git_oid& id) {
    git_tree* found = nullptr;
    check_libgit2(git_tree_lookup(&found, repo_.get(), &id));
    return {found, git_tree_free};
  }

  Owned<git_repository> repo_{nullptr, git_repository_free};
  git_oid tip_{};
};

void measure_commit(Report& report, const Subject& subject) {
  Client client;
  subject.load(client, "bench/commits");
  client.run(
      "CREATE TABLE edits (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, path text, content text)");
  client.run("CHECKPOINT");
  git(".", {"clone", "-q", "--bare", subject.repo, subject.scratch / "commits.git"});
  Libgit2 peer(subject.scratch / "commits.git");

  const std::string directory = subject.file_three_levels_deep();
  const std::string path = directory.substr(0, directory.rfind('/')) + "/bench.json";
  std::string content;
  std::string ids[2];
  int round = 0;
  const auto ours = [&] {
    ids[0] = client.run(
        "SELECT branchly_commit('bench/commits', 'Edit', jsonb_build_object($1::text, $2::text), author => "
        "'Bench <bench@example.com>', at => to_timestamp(1700000000))",
        {path, content});
  };
  client.run("SET timezone = 'UTC'");
  const auto times =
      medians(401,
              {ours, [&] { ids[1] = peer.commit(path, content); },
               [&] { client.run("INSERT INTO edits (path, content) VALUES ($1, $2)", {path, content}); }},
              [&] {
                content = concat(R"({"revision": )", std::to_string(++round), R"(, "notes": ")",
                                 std::string(200, 'n'), "\"}\n");
              });
  check_agreement("commit", ids[0] == ids[1]);
  report.add({"Durable one-file commit, three levels deep", "libgit2 with fsync", times[0], times[1], 0.2});
  report.add({"Durable one-file commit, three levels deep", "one-row INSERT", times[0], times[2], 4});
}

void measure_import(Report& report, const Subject& subject) {
  Client client;
  const std::string pack =
      subject.scratch.write("import.pack", Bytes(subject.bundle).substr(subject.bundle.find("\n\nPACK") + 2));
  const std::string index = subject.scratch / "import.idx";
  std::string name;
  int round = 0;
  const auto times = medians(
      5, {[&] { subject.load(client, name); }, [&] { git(subject.repo, {"index-pack", pack}); }}, [&] {
        name = "bench/import" + std::to_string(++round);
        std::filesystem::remove(index);
      });
  const std::string listed = git(subject.repo, {"show-index"}, test::read_file(index));
  check_agreement("import", client.run("SELECT packed_objects::text FROM branchly_usage($1)", {name}) ==
                                std::to_string(std::count(listed.begin(), listed.end(), '\n')));
  report.add({"Take in the whole history", "git index-pack", times[0], times[1], 0.6});
}

}  // namespace

void measure_writes(Report& report, const Subject& subject) {
  if (report.wants("Durable one-file commit")) measure_commit(report, subject);
  if (report.wants("Take in the whole history")) measure_import(report, subject);
}

}  // namespace branchly::bench
