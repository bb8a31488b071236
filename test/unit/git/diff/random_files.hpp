// Seeded texts, trees and edits. --gtest_random_seed=N tries other cases.
#pragma once

#include <gtest/gtest.h>

#include <random>

#include "unit/git/diff/history.hpp"

namespace branchly::test {

class RandomFiles {
 public:
  size_t below(size_t bound) { return bound == 0 ? 0 : random_() % bound; }
  bool one_in(size_t chances) { return below(chances) == 0; }

  // With few `kinds`, lines repeat, and many scripts are equally short.
  std::string lines(size_t count, size_t kinds) {
    static constexpr const char* kIndents[] = {"", "", "  ", "    ", "\t", " \t  "};
    std::string text;
    for (size_t at = 0; at < count; ++at) {
      const size_t kind = one_in(4) ? below(3) : below(kinds);
      text += kind == 0 ? "\n" : concat(kIndents[kind % 6], "line ", std::to_string(kind), "\n");
    }
    return text;
  }

  // Inserts, deletes, replaces and repeats runs of up to `span` lines.
  std::string edited(const std::string& text, size_t edits, size_t span, size_t kinds) {
    std::string result = text;
    for (; edits > 0; --edits) {
      const size_t begin = one_in(10) ? 0 : line_start(result, below(result.size() + 1));
      size_t end = begin;
      for (size_t left = 1 + below(span); left > 0; --left) end = line_start(result, end);
      const size_t choice = below(4);
      const std::string fresh = lines(1 + below(span), kinds);
      if (choice == 0) result.insert(begin, result.substr(begin, end - begin));
      if (choice == 1) result.insert(begin, fresh);
      if (choice >= 2) result.replace(begin, end - begin, choice == 2 ? fresh : "");
    }
    return result;
  }

  // As an editor might save it.
  std::string saved(const std::string& text, bool crlf) {
    std::string result;
    for (const char c : text) result += c == '\n' && crlf ? "\r\n" : std::string(1, c);
    if (result.ends_with('\n') && one_in(4) && !ends_every_line)
      result.resize(result.size() - (crlf ? 2 : 1));
    return result;
  }

  Snapshot tree(size_t files) {
    Snapshot snapshot;
    while (files-- > 0) put(snapshot, path(), file(snapshot));
    return snapshot;
  }

  Snapshot changed(Snapshot snapshot, size_t changes) {
    while (changes-- > 0) change(snapshot);
    return snapshot;
  }

  bool ends_every_line = false;

 private:
  static size_t line_start(const std::string& text, size_t after) {
    const size_t newline = text.find('\n', after);
    return newline == std::string::npos ? text.size() : newline + 1;
  }

  // Few names, so that the sides meet; `a.c` sorts between file `a` and directory `a`.
  std::string directory() {
    static constexpr const char* kNames[] = {"a/", "b/", "c/", "d/", "e/"};
    std::string path;
    for (size_t depth = one_in(6) ? 0 : 1 + below(2); depth > 0; --depth) path += kNames[below(5)];
    return path;
  }
  std::string path() {
    static constexpr const char* kNames[] = {"a", "b", "a.c", "s", "t", "u", "v", "w", "x", "y", "z"};
    return directory() + kNames[below(11)];
  }

  std::string any_path(const Snapshot& snapshot) {
    return std::next(snapshot.begin(), static_cast<ptrdiff_t>(below(snapshot.size())))->first;
  }

  Version file(const Snapshot& others) {
    const size_t choice = below(20);
    if (choice == 0) return {"target" + std::to_string(below(3)), FileMode::symlink};
    if (choice == 1) return {std::to_string(1 + below(3)), FileMode::submodule};
    if (choice == 2) return {""};
    if (choice == 3) return {std::string(1, '\0') + lines(12, 1000)};
    if (choice < 8 && !others.empty()) return touched(others.at(any_path(others)), below(2));
    return {saved(lines(6 + below(14), 1000), one_in(8))};
  }

  Version touched(Version version, size_t edits) {
    if (is_regular(version.mode)) {
      version.content = edited(version.content, edits, 3, 1000);
    } else if (edits > 0) {
      version.content = std::to_string(1 + below(5));
    }
    return version;
  }

  // Removes whatever is in the way.
  static void put(Snapshot& snapshot, const std::string& path, const Version& version) {
    std::erase_if(snapshot, [&](const auto& entry) {
      return entry.first.starts_with(path + '/') || path.starts_with(entry.first + '/');
    });
    snapshot[path] = version;
  }

  void move_directory(Snapshot& snapshot, const std::string& from) {
    std::string to = directory();
    const Snapshot before = snapshot;
    std::erase_if(snapshot, [&](const auto& entry) { return entry.first.starts_with(from); });
    for (const auto& [path, version] : before) {
      if (!path.starts_with(from)) continue;
      if (one_in(8)) to = directory();
      put(snapshot, to + path.substr(from.size()), touched(version, below(2)));
    }
  }

  void change(Snapshot& snapshot) {
    const size_t choice = below(12);
    if (choice < 3 || snapshot.empty()) return put(snapshot, path(), file(snapshot));
    const std::string chosen = any_path(snapshot);
    const Version version = snapshot[chosen];
    if (choice < 6) {
      snapshot[chosen] = touched(version, 1);
    } else if (choice == 6) {
      snapshot[chosen] = is_regular(version.mode) && one_in(2)
                             ? Version{version.content, FileMode::executable}
                             : file(snapshot);
    } else if (choice < 10) {
      snapshot.erase(chosen);
      if (choice > 7) put(snapshot, path(), touched(version, below(3)));
    } else if (const size_t slash = one_in(2) ? chosen.find('/') : chosen.rfind('/');
               slash != std::string::npos) {
      move_directory(snapshot, chosen.substr(0, slash + 1));
    }
  }

  std::mt19937_64 random_{static_cast<uint64_t>(GTEST_FLAG_GET(random_seed))};
};

}  // namespace branchly::test
