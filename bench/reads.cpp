// Reading files and history, serving packs, and merging.
#include <algorithm>
#include <functional>

#include "subject.hpp"

namespace branchly::bench {
namespace {

constexpr const char* kRepo = "bench/reads";

using Ours = FunctionRef<std::string(Client&)>;
using Theirs = FunctionRef<std::string()>;
using Agree = FunctionRef<bool(const std::string& ours, const std::string& theirs)>;

// The start of each line that begins with an id.
std::string leading_ids(Bytes text, char separator, size_t digits) {
  std::string ids;
  while (!text.empty()) {
    const Bytes line = take_until(text, separator);
    if (line.size() >= digits && line.find_first_not_of("0123456789abcdef") >= digits)
      ids += line.substr(0, digits);
  }
  return ids;
}

constexpr auto kSameLines = [](const std::string& a, const std::string& b) {
  return std::count(a.begin(), a.end(), '\n') == std::count(b.begin(), b.end(), '\n');
};

class Reads {
 public:
  Reads(Report& report, const Subject& subject)
      : report_(report), subject_(subject), head_(run_git({"rev-parse", "HEAD"})) {}

  void file() {
    const std::string path = subject_.file_three_levels_deep();
    std::string branch = run_git({"symbolic-ref", "--short", "HEAD"});
    branch.pop_back();
    const auto ours = [&](Client& client) {
      return client.run("SELECT branchly_read($1, $2, $3)", {kRepo, path, branch});
    };
    race(
        "Read a file at a branch", "git cat-file", {}, 30, ours,
        [&] { return run_git({"cat-file", "blob", branch + ":" + path}); }, std::equal_to<>());
    if (!wanted("Read a file at a branch")) return;
    warm_.run("CREATE TABLE files (path text PRIMARY KEY, content bytea)");
    // The peer pays to decompress a large value, so a small one is the harder case.
    const std::string small = warm_.run(
        "SELECT path FROM branchly_files($1, recursive => true) WHERE path ~ '^([^/]+/){2}[^/]+$' ORDER BY "
        "abs(size - 500), path LIMIT 1",
        {kRepo});
    for (const std::string& file : {small, path}) {
      const auto read = [&] { return warm_.run("SELECT branchly_read($1, $2, $3)", {kRepo, file, branch}); };
      warm_.run("INSERT INTO files VALUES ($1, $2) ON CONFLICT DO NOTHING", {file, read()});
      const auto times = medians(
          3000, {[&] { read(); }, [&] { warm_.run("SELECT content FROM files WHERE path = $1", {file}); }});
      report_.add({"Read a file at a branch (" + std::to_string(read().size()) + " bytes)",
                   "primary-key SELECT", times[0], times[1], 2});
    }
  }

  void connection() {
    if (!wanted("Connect")) return;
    const auto times =
        medians(30, {[] { Client().run("SELECT 'nothing'"); }, [&] { run_git({"rev-parse", "HEAD"}); }});
    report_.add({"Connect and select a constant, without Branchly", "git rev-parse", times[0], times[1]});
  }

  void log() {
    const std::string format = "--format=%H %T %P %an %ae %at %cn %ce %ct %B";
    const auto agree = [&](const std::string& ours, const std::string& theirs) {
      return ours == leading_ids(theirs, '\0', digits());
    };
    race(
        "Whole log", "git log", 0.7, 9,
        [&](Client& client) { return client.run("SELECT * FROM branchly_log($1)", {kRepo}); },
        [&] { return run_git({"log", "-z", format}); }, agree);
    race("Log of one path, for five paths", "git log", 0.7, 9,
         for_busy_files_ours("SELECT * FROM branchly_log($1, path => $2)"),
         for_busy_files_theirs({"log", "-z", format, "--"}), agree);
    race(
        "First page of the log, by LIMIT", "git log -20", 1, 31,
        [&](Client& client) { return client.run("SELECT * FROM branchly_log($1) LIMIT 20", {kRepo}); },
        [&] { return run_git({"log", "-20", "-z", format}); }, agree);
    std::string author = run_git({"log", "-1", "--no-merges", "--format=%ae", "HEAD~200"});
    author.pop_back();
    race(
        "First page of the log, with WHERE on the author", "git log --author", 1, 11,
        [&](Client& client) {
          return client.run("SELECT * FROM branchly_log($1) WHERE author_email = $2 LIMIT 20",
                            {kRepo, author});
        },
        [&] {
          return run_git({"log", "-20", "-z", format, "--no-mailmap", "-F", "--author=<" + author + ">"});
        },
        agree);
  }

  void search() {
    race(
        "Search for a word", "git grep", 0.5, 11,
        [&](Client& client) {
          return client.run("SELECT * FROM branchly_grep($1, 'deadlock')", {kRepo}, "\n");
        },
        [&] { return run_git({"grep", "-nI", "deadlock", "HEAD"}); }, kSameLines);
  }

  void blame() {
    race("Blame, for five files", "git blame", 0.5, 5,
         for_busy_files_ours("SELECT oid, * FROM branchly_blame($1, $2)"),
         for_busy_files_theirs({"blame", "--root", "-l", "HEAD", "--"}),
         [&](const std::string& ours, const std::string& theirs) {
           return ours == leading_ids(theirs, '\n', digits());
         });
  }

  void diff() {
    // The newest commit of the main line that leaves 500 behind.
    std::string base;
    for (int steps = 1; base.empty() || std::stoi(run_git({"rev-list", "--count", base + "..HEAD"})) < 500;
         ++steps)
      base = "HEAD~" + std::to_string(steps);
    if (!wanted("Diff across 500 commits, with jsonb hunks too")) return;
    // Git reads .gitattributes only from a work tree.
    const std::string work_tree = subject_.scratch / "work";
    git(".", {"clone", "-q", "--shared", subject_.repo, work_tree});
    const auto theirs = [&] { return git(work_tree, {"diff", "-M", base, "HEAD"}); };
    race(
        "Diff across 500 commits", "git diff", 0.5, 9,
        [&](Client& client) {
          return client.run(
              "SELECT patch, path, status, additions, deletions FROM branchly_diff($1, $2, 'HEAD', "
              "with_hunks => false)",
              {kRepo, base});
        },
        theirs, kSameLines);
    race(
        "Diff across 500 commits, with jsonb hunks too", "git diff", {}, 9,
        [&](Client& client) {
          return client.run(
              "SELECT patch, path, status, additions, deletions, hunks FROM branchly_diff($1, $2, 'HEAD')",
              {kRepo, base});
        },
        theirs, kSameLines, false);
  }

  void serve() {
    const auto wants = [&] { return run_git({"for-each-ref", "--format=%(objectname)"}); };
    std::string request = fetch_request(wants());
    const auto ours = [&](Client& client) {
      std::string response;
      client.each_row("SELECT branchly_upload_pack($1, $2)", {kRepo, request},
                      [&](const Values& row) { response += row.front(); });
      return response;
    };
    const auto theirs = [&] { return git(subject_.repo, {"upload-pack", "--stateless-rpc", "."}, request); };
    const auto same_count = [](const std::string& a, const std::string& b) {
      return objects_in(a) > 0 && objects_in(a) == objects_in(b);
    };
    race("Serve a full clone", "git upload-pack", 0.7, 9, ours, theirs, same_count);

    // Bitmaps let Git leave out the few objects that the client has from older commits.
    std::string haves = run_git({"rev-list", "--boundary", "--topo-order", "-100", "HEAD"});
    haves.erase(0, haves.find('-'));
    std::erase(haves, '-');
    request = fetch_request(head_, haves);
    race("Serve a fetch of 100 commits", "git upload-pack", 1, 21, ours, theirs,
         [](const std::string& a, const std::string& b) {
           return objects_in(a) >= objects_in(b) * 95 / 100 && objects_in(a) <= objects_in(b) * 105 / 100;
         });

    if (!wanted("Serve a full clone just after a new commit")) return;
    int commits = 0;
    warm_.run("SELECT branchly_branch($1, 'bench-new')", {kRepo});
    race("Serve a full clone just after a new commit", "git upload-pack", 1, 9, ours, theirs, same_count,
         true, [&] {
           warm_.run(
               "SELECT branchly_commit($1, 'New', jsonb_build_object('new/file/' || $2, $2), at => "
               "'2030-01-01', branch => "
               "'bench-new')",
               {kRepo, std::to_string(++commits)});
           git(subject_.repo, {"unpack-objects", "-q"},
               warm_.run("SELECT branchly_pack($1, '{bench-new}', '{HEAD}')", {kRepo}));
           request = fetch_request(wants() + warm_.run("SELECT branchly_resolve($1, 'bench-new')", {kRepo}));
         });
  }

  // Each merge is made for real, commit and ref included, and the transaction is rolled back.
  void merges() {
    const std::string pairs = run_git({"log", "-500", "--min-parents=2", "--max-parents=2", "--format=%P"});
    if (!wanted("Replay 500 merges")) return;
    const std::string numbered =
        " FROM string_to_table(rtrim($2, E'\\n'), E'\\n') WITH ORDINALITY AS pairs(pair, n)";
    warm_.run("SELECT branchly_branch($1, 'replay/' || n, split_part(pair, ' ', 1))" + numbered,
              {kRepo, pairs});
    const auto ours = [&](Client& client) {
      client.run("BEGIN");
      std::string trees = client.run(
          "SELECT branchly_resolve($1, branchly_merge($1, split_part(pair, ' ', 2), 'replay/' || n, ff => "
          "'never', favor => 'markers', allow_unrelated => true) || '^{tree}')" +
              numbered,
          {kRepo, pairs});
      client.run("ROLLBACK");
      return trees;
    };
    const auto theirs = [&] {
      return git(subject_.repo,
                 {"merge-tree", "--write-tree", "--allow-unrelated-histories", "--name-only", "--no-messages",
                  "--stdin"},
                 pairs);
    };
    // A conflicted tree holds its branch's name, so only clean ones can be compared.
    const auto agree = [&](const std::string& our_trees, Bytes rest) {
      size_t at = 0;
      for (; !rest.empty(); at += digits()) {
        const bool clean = take_until(rest, '\0') == "1";
        if (take_until(rest, '\0') != Bytes(our_trees).substr(at, digits()) && clean) return false;
        while (!take_until(rest, '\0').empty()) {
        }
      }
      return at == our_trees.size();
    };
    race("Replay 500 merges, writing commits and refs", "git merge-tree --stdin", 0.5, 5, ours, theirs,
         agree);

    // As much as the peer does: the merged trees and the conflicts, but no commit.
    const auto preview = [&](Client& client) {
      return client.run(
          "SELECT EXISTS (SELECT FROM branchly_conflicts($1, split_part(pair, ' ', 2), 'replay/' || n, "
          "allow_unrelated => true))::int::text" +
              numbered,
          {kRepo, pairs});
    };
    const auto same_verdicts = [](Bytes conflicted, Bytes rest) {
      while (!rest.empty()) {
        if (!take_prefix(conflicted, take_until(rest, '\0') == "1" ? "0" : "1")) return false;
        while (!take_until(rest, '\0').empty()) {
        }
      }
      return conflicted.empty();
    };
    race("Replay 500 merges, as previews", "git merge-tree --stdin", 0.5, 5, preview, theirs, same_verdicts);
  }

 private:
  std::string run_git(const std::vector<std::string>& arguments) const {
    return git(subject_.repo, arguments);
  }
  // Loads the history for the first work that is wanted.
  bool wanted(const std::string& work) {
    if (report_.wants(work) && !std::exchange(loaded_, true)) subject_.load(warm_, kRepo);
    return report_.wants(work);
  }
  size_t digits() const { return head_.size() - 1; }

  std::function<std::string(Client&)> for_busy_files_ours(std::string sql) {
    return [this, sql = std::move(sql)](Client& client) {
      std::string out;
      for (const std::string& file : busy_) out += client.run(sql, {kRepo, file});
      return out;
    };
  }

  std::function<std::string()> for_busy_files_theirs(std::vector<std::string> command) {
    command.emplace_back();
    return [this, command]() mutable {
      std::string out;
      for (const std::string& file : busy_) {
        command.back() = file;
        out += run_git(command);
      }
      return out;
    };
  }

  void race(
      const std::string& work, const std::string& peer, std::optional<double> target, int rounds, Ours ours,
      Theirs theirs, Agree agree, bool also_cold = true, Work between = [] {}) {
    if (!wanted(work)) return;
    std::string answers[3];
    const auto cold = [&] {
      if (!also_cold) return;
      Client client;
      answers[2] = ours(client);
    };
    const auto times =
        medians(rounds, {[&] { answers[0] = ours(warm_); }, cold, [&] { answers[1] = theirs(); }}, between);
    check_agreement(work, agree(answers[0], answers[1]) && (!also_cold || agree(answers[2], answers[1])));
    report_.add({work, peer, times[0], times[2], target, also_cold ? std::optional(times[1]) : std::nullopt});
  }

  Report& report_;
  const Subject& subject_;
  Client warm_;
  std::string head_;
  bool loaded_ = false;
  std::vector<std::string> busy_ = subject_.busiest_files(5);
};

}  // namespace

// The tip is a loose delta, at every depth in turn.
void measure_edited_reads(Report& report) {
  if (!report.wants("Read a file that")) return;
  Client writer;
  Client reader;
  writer.run("SET branchly.auto_gc = off");
  writer.run("CREATE TABLE edited (path text PRIMARY KEY, content text)");
  writer.run("SELECT branchly_create_repo('bench/edited')");
  for (const auto& [name, lines] : {std::pair("4 kB", "120"), {"1.2 MB", "36400"}}) {
    const Values path{name};
    writer.run(
        "INSERT INTO edited SELECT $1, string_agg(md5(n::text), E'\\n') FROM generate_series(1, "
        "$2::text::int) n",
        {name, lines});
    const auto edit = [&] {
      writer.run(
          "UPDATE edited SET content = overlay(content PLACING md5(left(content, 99)) FROM 34) WHERE path = "
          "$1",
          path);
      writer.run(
          "SELECT branchly_commit('bench/edited', 'Edit', jsonb_build_object(path, content)) FROM edited "
          "WHERE path = $1",
          path);
    };
    const auto ours = [&] { reader.run("SELECT branchly_read('bench/edited', $1)", path); };
    const auto theirs = [&] { reader.run("SELECT content FROM edited WHERE path = $1", path); };
    auto times = medians(199, {ours, theirs}, edit);
    report.add({concat("Read a file that another connection has just edited (", name, ")"),
                "primary-key SELECT", times[0], times[1]});
    times = medians(499, {ours, theirs});
    report.add({concat("Read a file that has had 200 edits (", name, ")"), "primary-key SELECT", times[0],
                times[1], 2});
  }
}

void measure_reads(Report& report, const Subject& subject) {
  Reads reads(report, subject);
  reads.connection();
  reads.file();
  reads.log();
  reads.search();
  reads.blame();
  reads.diff();
  reads.merges();
  reads.serve();
}

}  // namespace branchly::bench
