// Finding a text in every table of Branchly's, with no help from the extension: git unpacks the packs.
#pragma once

#include <map>
#include <set>

#include "base/bytes.hpp"
#include "support/git.hpp"
#include "support/pg/connection.hpp"

namespace branchly::test {

// For an ASCII text.
inline std::string as_utf16(const std::string& text) {
  std::string wide;
  for (const char c : text) wide += {c, '\0'};
  return wide;
}

class TextScan {
 public:
  TextScan(Connection& db, std::string text) : db_(db), text_(std::move(text)) {}

  // The repositories, deleted ones included, that have the text in UTF-8 or UTF-16. For a row that belongs to
  // no repository it gives the table's name.
  std::set<std::string> owners() {
    std::set<std::string> found;
    for (const std::string& table : db_.column("SELECT oid::regclass FROM pg_class WHERE relnamespace = "
                                               "'branchly'::regnamespace AND relkind = 'r'")) {
      // As JSON, a row shows its bytes in hex.
      for (const Row& row : db_.rows(
               concat(
                   "SELECT coalesce((SELECT tenant || '/' || name FROM (SELECT id, tenant, name FROM "
                   "branchly.repos UNION SELECT repo_id, tenant, name FROM branchly.deleted_repos) r WHERE "
                   "id::text = coalesce(j->>'repo_id', j->>'id', (SELECT min(repo_id::text) FROM (SELECT "
                   "repo_id, "
                   "pack_id FROM branchly.packs UNION SELECT repo_id, pack_id FROM branchly.lfs_objects) u "
                   "WHERE "
                   "pack_id::text = j->>'pack_id'))), $1) FROM ",
                   table, " t, to_jsonb(t) j WHERE strpos(j::text, $2) + strpos(j::text, $3) > 0"),
               table, text_, to_hex(text_)))
        found.insert(row[0]);
    }
    for (const Row& repo : db_.rows("SELECT id, tenant || '/' || name, object_format FROM branchly.repos")) {
      if (content_has_text(repo[0], repo[2])) found.insert(repo[1]);
    }
    return found;
  }

 private:
  using Objects = std::map<std::string, std::string>;

  bool has_text(const std::string& content) const {
    return content.find(text_) != std::string::npos || content.find(as_utf16(text_)) != std::string::npos;
  }

  std::string pages_of(const std::string& key) {
    return db_.value(
        "SELECT string_agg(data, '' ORDER BY number) FROM branchly.pages WHERE pack_id = $1 AND part = 0",
        key);
  }

  const Objects& unpacked(const std::string& key, uint32_t count, const std::string& format) {
    const auto [known, is_new] = packs_.try_emplace(key);
    if (!is_new) return known->second;
    std::string pack = pages_of(key);
    for (int n = 0; n < 4; ++n) pack[8 + n] = static_cast<char>(count >> (24 - 8 * n));
    const std::string sum = output_of({format + "sum"}, {pack});
    const GitRepo git(format == "sha1" ? ObjectFormat::sha1 : ObjectFormat::sha256, GitRepo::Layout::bare);
    git.git({"index-pack", "--stdin"}, pack + from_hex(sum.substr(0, sum.find(' '))).value_or(""));
    const std::string all = git.git_bytes({"cat-file", "--batch-all-objects", "--batch"});
    for (Bytes rest = all; !rest.empty();) {
      const Bytes header = take_until(rest, '\n');
      const size_t size = std::stoul(std::string(header.substr(header.rfind(' '))));
      known->second.emplace(header.substr(0, header.find(' ')), rest.substr(0, size));
      rest.remove_prefix(size + 1);
    }
    return known->second;
  }

  static std::string with_delta(const std::string& base, const std::string& delta) {
    size_t at = 0;
    const auto next = [&] { return static_cast<size_t>(static_cast<uint8_t>(delta.at(at++))); };
    for (int sizes = 0; sizes < 2;) sizes += next() < 128 ? 1 : 0;
    std::string result;
    while (at < delta.size()) {
      const size_t command = next();
      if (command < 128) {
        result += delta.substr(std::exchange(at, at + command), command);
        continue;
      }
      size_t fields = 0;
      for (int n = 0; n < 7; ++n) fields |= (command >> n & 1) != 0 ? next() << (8 * n) : 0;
      result += base.substr(fields & UINT32_MAX, fields >> 32 != 0 ? fields >> 32 : 0x10000);
    }
    return result;
  }

  bool content_has_text(const std::string& repo, const std::string& format) {
    Objects objects;
    for (const Row& pack : db_.rows("SELECT pack_id, objects FROM branchly.packs WHERE repo_id = $1", repo)) {
      const Objects& packed = unpacked(pack[0], static_cast<uint32_t>(std::stoul(pack[1])), format);
      objects.insert(packed.begin(), packed.end());
    }
    for (const Row& row :
         db_.rows("SELECT encode(oid, 'hex'), content, type > 16, encode(tag_anchor, 'hex') FROM "
                  "branchly.objects WHERE repo_id = $1 ORDER BY 3, version",
                  repo))
      objects[row[0]] = row[2] == "t" ? with_delta(objects.at(row[3]), row[1]) : row[1];
    for (const std::string& key :
         db_.column("SELECT pack_id FROM branchly.lfs_objects WHERE repo_id = $1", repo))
      objects[key] = pages_of(key);
    return std::any_of(objects.begin(), objects.end(),
                       [&](const auto& object) { return has_text(object.second); });
  }

  Connection& db_;
  std::string text_;
  std::map<std::string, Objects> packs_;
};

}  // namespace branchly::test
