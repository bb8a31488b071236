#include "subject.hpp"

#include <algorithm>
#include <random>

#include "git/protocol/packet.hpp"

namespace branchly::bench {

std::string generated_history(int commits) {
  std::mt19937 dice(1);  // NOLINT(cert-msc51-cpp): the same history each time
  std::vector<std::vector<unsigned>> files(400, std::vector<unsigned>(60));
  const auto edit = [&](size_t file) {
    files[file][dice() % files[file].size()] = dice() % 100'000;
    std::string content;
    for (size_t line = 0; line < files[file].size(); ++line) {
      const size_t number = file * 60 + line;
      // A few lines have the word that the search looks for.
      content += concat(number % 997 == 0 ? "deadlock_" : "setting_", std::to_string(number), " = ",
                        std::to_string(files[file][line]), "\n");
    }
    return concat("M 644 inline area", std::to_string(file % 8), "/part", std::to_string(file % 40), "/file",
                  std::to_string(file), ".txt\ndata ", std::to_string(content.size()), "\n", content);
  };
  std::string stream;
  std::string side_edit;
  for (int mark = 1; mark <= commits; ++mark) {
    // Of each five: two on the main line, one aside, one more on the main line, and the merge.
    const int step = mark % 5;
    const auto back = [&](int steps) { return concat(":", std::to_string(mark - steps), "\n"); };
    stream += concat("commit refs/heads/main\nmark ", back(0), "committer Bench <bench@example.com> ",
                     std::to_string(1'600'000'000 + 60 * mark), " +0000\ndata 7\nChange\n",
                     mark == 1 ? "" : "from " + back(step == 4 ? 2 : 1), step == 0 ? "merge " + back(2) : "");
    for (size_t file = 0; mark == 1 && file < files.size(); ++file) stream += edit(file);
    // The side takes even files and the main line odd ones, so that merges are clean.
    const size_t file = 2 * (dice() % 200 * (dice() % 200) / 200) + (step == 3 ? 0 : 1);
    stream += step == 0 ? side_edit : step == 3 ? (side_edit = edit(file)) : edit(file);
  }
  return stream;
}

void generate_repository(const std::string& path, int commits) {
  git(".", {"init", "-q", "--bare", "-b", "main", path});
  git(path, {"fast-import", "--quiet"}, generated_history(commits));
  git(path, {"repack", "-qadf"});
}

Subject::Subject(const std::string& source) {
  if (source.empty()) {
    generate_repository(repo, 5000);
  } else {
    git(".", {"clone", "-q", "--bare", "--no-local", source, repo});
  }
  git(repo, {"repack", "-qadb"});
  git(repo, {"commit-graph", "write", "--reachable", "--changed-paths", "--no-progress"});
  bundle = git(repo, {"bundle", "create", "-q", "-", "--all"});
}

void Subject::load(Client& client, const std::string& name) const {
  client.run("SELECT branchly_unbundle(branchly_create_repo($1, initial_commit => false), $2)",
             {name, bundle});
}

std::vector<std::string> Subject::busiest_files(size_t count) const {
  std::map<std::string, int> changes;
  const std::string present = git(repo, {"ls-tree", "-rz", "--name-only", "HEAD"});
  for (Bytes rest = present; !rest.empty();) changes[std::string(take_until(rest, '\0'))] = 0;
  const std::string log = git(repo, {"log", "-z", "-2000", "--format=", "--name-only"});
  for (Bytes rest = log; !rest.empty();) {
    if (const auto found = changes.find(std::string(take_until(rest, '\0'))); found != changes.end())
      ++found->second;
  }
  std::vector<std::string> files;
  files.reserve(changes.size());
  for (const auto& [file, times] : changes) files.push_back(file);
  std::stable_sort(files.begin(), files.end(),
                   [&](const auto& a, const auto& b) { return changes[a] > changes[b]; });
  files.resize(std::min(count, files.size()));
  return files;
}

std::string Subject::file_three_levels_deep() const {
  for (const std::string& file : busiest_files(SIZE_MAX)) {
    if (std::count(file.begin(), file.end(), '/') == 2) return file;
  }
  throw std::runtime_error("the repository has no file three levels deep");
}

std::string fetch_request(const std::string& wants, const std::string& haves) {
  std::string request;
  append_line(request, "command=fetch");
  append_line(request, wants.find('\n') == 64 ? "object-format=sha256" : "object-format=sha1");
  request += kDelimiter;
  for (const Bytes line : {"thin-pack", "ofs-delta", "no-progress"}) append_line(request, line);
  for (Bytes rest = wants; !rest.empty();) append_line(request, concat("want ", take_until(rest, '\n')));
  for (Bytes rest = haves; !rest.empty();) append_line(request, concat("have ", take_until(rest, '\n')));
  append_line(request, "done");
  return request.append(kFlush);
}

uint32_t objects_in(Bytes response) {
  MemorySource source(response);
  PacketReader reader(source);
  std::string pack;
  for (uint64_t start = 0; pack.size() < 12 && reader.next_line(); start = reader.offset()) {
    if (reader.line().starts_with('\1')) pack += response.substr(start + 5, reader.offset() - start - 5);
  }
  return pack.size() >= 12 && pack.starts_with("PACK") ? load_u32(pack.data() + 8) : 0;
}

}  // namespace branchly::bench
