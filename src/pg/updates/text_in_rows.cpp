#include "pg/updates/text_in_rows.hpp"

#include "pg/access/access.hpp"
#include "pg/access/deleted_repos.hpp"
#include "pg/server/clock.hpp"
#include "pg/server/encoding.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <executor/spi.h>
#include <utils/rel.h>
}

namespace branchly::pg {
namespace {

enum class Remedy : uint8_t {
  // The text gives way to the replacement.
  replace,
  // For a name, which with the replacement in it could be that of something else.
  set_null,
  set_empty,
  delete_row,
  // As delete_row, but a row that marks expired changes stays, with a random value.
  delete_change,
  block,
};

struct TextColumn {
  const char* table;
  const char* column;
  Remedy remedy;
  // For Remedy::block.
  const char* advice = nullptr;
  // What it takes to read the column.
  Access access = Access::read;
};

constexpr const char* kInRule = "the text is in a rule; remove that with branchly_unprotect first";
constexpr const char* kInRemote = "the text is in a remote's settings; change or remove the remote first";
constexpr const char* kInSigner = "the text is in a signer's email or key; remove the signer first";
constexpr const char* kInHook = "the text is in the name of a hook's function; remove the hook first";

// Each column that holds a user's words, unless it only repeats one of these. The names of refs are part of
// the history. A test holds this list to the catalog.
constexpr TextColumn kTextColumns[] = {
    {"repos", "description", Remedy::replace},
    {"repos", "default_branch", Remedy::block,
     "the text is in the name of the default branch; choose another first"},
    {"reflog", "ref", Remedy::delete_row},
    {"reflog", "actor", Remedy::replace},
    {"reflog", "renamed_from", Remedy::set_null},
    {"tag_log", "ref", Remedy::delete_row},
    {"tag_log", "actor", Remedy::replace},
    {"tag_log", "renamed_from", Remedy::set_null},
    {"changes", "ref", Remedy::delete_change},
    {"changes", "former_name", Remedy::delete_change},
    {"changes", "actor", Remedy::replace},
    {"lineage", "ref", Remedy::delete_row},
    {"lineage", "branch", Remedy::set_empty},
    {"file_locks", "path", Remedy::delete_row},
    {"file_locks", "owner", Remedy::replace},
    {"erasures", "actor", Remedy::replace},
    {"erasures", "reason", Remedy::replace},
    {"holds", "table_name", Remedy::set_null, nullptr, Access::admin},
    {"tokens", "name", Remedy::replace, nullptr, Access::admin},
    {"hooks", "added_by", Remedy::replace},
    {"hooks", "function_schema", Remedy::block, kInHook},
    {"hooks", "function_name", Remedy::block, kInHook},
    {"rules", "pattern", Remedy::block, kInRule},
    {"rules", "paths", Remedy::block, kInRule},
    {"signers", "email", Remedy::block, kInSigner},
    {"signers", "public_key", Remedy::block, kInSigner},
    {"remotes", "name", Remedy::block, kInRemote, Access::admin},
    {"remotes", "url", Remedy::block, kInRemote, Access::admin},
    {"remotes", "endpoint", Remedy::block, kInRemote, Access::admin},
    {"remotes", "patterns", Remedy::block, kInRemote, Access::admin},
    {"remotes", "last_error", Remedy::replace, nullptr, Access::admin},
    {"remote_refs", "ref", Remedy::delete_row, nullptr, Access::admin},
    {"remote_refs", "problem", Remedy::replace, nullptr, Access::admin},
};

// Actors and JSON put a backslash before a quote or a backslash, and write a line end or a tab as a letter.
std::string without_escapes(Bytes text) {
  std::string plain;
  for (size_t at = 0; at < text.size(); ++at) {
    const bool is_escape = text[at] == '\\' && at + 1 < text.size();
    const char c = text[at += is_escape ? 1 : 0];
    plain += !is_escape ? c : c == 'n' ? '\n' : c == 'r' ? '\r' : c == 't' ? '\t' : c;
  }
  return plain;
}

bool value_has_text(Bytes value, const TextFilter& texts) {
  return texts.occurs_in(value) ||
         (value.find('\\') != Bytes::npos && texts.occurs_in(without_escapes(value)));
}

// One column of a table. Where the installed SQL is older than the column, it has no rows.
class ColumnSearch {
 public:
  ColumnSearch(const char* table, const char* column, Table::Use use) : is_repos_(Bytes(table) == "repos") {
    if (!Table::exists(table)) return;
    table_.emplace(table, use);
    column_ = position_of(column);
  }

  // From 0. Negative if the table has no such column.
  int position_of(const char* column) {
    return guarded([&] { return SPI_fnumber(RelationGetDescr(table_->relation()), column); }) - 1;
  }
  int position() const { return column_; }
  bool is_bytea() {
    return TupleDescAttr(RelationGetDescr(table_->relation()), column_)->atttypid == BYTEAOID;
  }

  // Visits the rows of the scope that have a text there, with the value as UTF-8, while `visit` returns true.
  void for_each_match(View& view, const GrantScope& scope, const TextFilter& texts,
                      FunctionRef<bool(Scan&, Bytes value)> visit) {
    if (column_ < 0) return;
    const ScanOptions options{.untracked = true};
    std::optional<Scan> row;
    if (!is_repos_ && position_of("tenant") >= 0) {
      row.emplace(*table_, view.snapshot(), Cells{Cell::raw(scope.tenant), Cell::key(scope.repo)}, options);
    } else if (is_repos_ || position_of("repo_id") >= 0) {
      row.emplace(*table_, view.snapshot(), Cells{Cell::key(scope.repo)}, options);
    } else {
      row.emplace(*table_, view.snapshot(), Cells{}, options);
    }
    while (row->next()) {
      const Bytes stored = row->bytes(column_);
      const std::string value = is_bytea() ? std::string(stored) : text_from_server(stored);
      if (value != kErasureNotice && value_has_text(value, texts) && !visit(*row, value)) return;
    }
  }

 private:
  bool is_repos_;
  std::optional<Table> table_;
  int column_ = -1;
};

bool column_has_text(View& view, const char* table, const char* column, const GrantScope& scope,
                     const TextFilter& texts) {
  bool found = false;
  ColumnSearch(table, column, Table::Use::read).for_each_match(view, scope, texts, [&](Scan&, Bytes) {
    return !(found = true);
  });
  return found;
}

// Empty if the replacement would form a text again.
std::string value_without_text(Bytes value, const TextFilter& texts) {
  std::string scrubbed = texts.scrubbed(value, kLargestSetting);
  if (value_has_text(scrubbed, texts)) scrubbed = texts.scrubbed(without_escapes(scrubbed), kLargestSetting);
  return value_has_text(scrubbed, texts) ? "" : scrubbed;
}

void apply_remedy(const TextColumn& place, const GrantScope& scope, const TextFilter& texts) {
  View latest(View::Kind::latest);
  ColumnSearch search(place.table, place.column, Table::Use::write);
  search.for_each_match(latest, scope, texts, [&](Scan& row, Bytes value) {
    const auto set = [&](const Cell& cell) { row.update({{search.position(), cell}}); };
    if (row.lock(RowLock::update, latest) == Locked::no) return true;
    if (place.remedy == Remedy::replace) {
      const std::string scrubbed = value_without_text(value, texts);
      set(search.is_bytea() ? Cell::raw(scrubbed) : Cell::prose(scrubbed));
    } else if (place.remedy == Remedy::set_null || place.remedy == Remedy::set_empty) {
      set(place.remedy == Remedy::set_null ? Cell() : Cell::raw(""));
    } else if (place.remedy == Remedy::delete_change && !row.is_null(search.position_of("expired_by"))) {
      const StorageKey random = random_key();
      set(Cell::raw(to_hex({random.data(), random.size()})));
    } else {
      row.remove(latest);
    }
    return true;
  });
}

}  // namespace

std::vector<std::string> find_text_in_settings(View& view, const RepoRecord& repo, const TextFilter& texts) {
  std::vector<std::string> advice;
  for (const TextColumn& place : kTextColumns) {
    if (place.remedy != Remedy::block || (!advice.empty() && advice.back() == place.advice)) continue;
    if (column_has_text(view, place.table, place.column, repo.scope(), texts))
      advice.emplace_back(place.advice);
  }
  return advice;
}

std::vector<std::string> find_text_that_stays(View& view, const RepoRecord& repo, const TextFilter& texts) {
  std::vector<std::string> columns;
  if (texts.occurs_in(repo.name.tenant)) columns.emplace_back("repos.tenant");
  if (texts.occurs_in(repo.name.name)) columns.emplace_back("repos.name");
  const auto look = [&](const char* table, const char* column, const GrantScope& scope, Access access) {
    if (caller_may(view, scope, access) && column_has_text(view, table, column, scope, texts))
      columns.push_back(concat(table, ".", column));
  };
  for (const TextColumn& place : kTextColumns)
    look(place.table, place.column, {repo.name.tenant}, place.access);
  for (const char* column : {"name", "expression"}) look("policies", column, kEverything, Access::admin);
  return columns;
}

bool has_text_in_record(const RepoRecord& repo, const TextFilter& texts) {
  return texts.occurs_in(repo.name.name) || texts.occurs_in(repo.settings.default_branch) ||
         value_has_text(text_from_server(repo.description.value_or("")), texts);
}

bool has_text_in_rows(View& view, const RepoRecord& repo, const TextFilter& texts) {
  const bool is_admin = caller_may(view, repo, Access::admin);
  return column_has_text(view, "refs", "name", repo.scope(), texts) ||
         std::any_of(std::begin(kTextColumns), std::end(kTextColumns), [&](const TextColumn& place) {
           return (is_admin || place.access == Access::read) &&
                  column_has_text(view, place.table, place.column, repo.scope(), texts);
         });
}

std::vector<RepoName> find_text_in_deleted_repos(View& view, const TextFilter& texts) {
  std::vector<RepoName> names;
  for_each_deleted_repo(view, [&](const StorageKey& key, const RepoName& name, Bytes last_row) {
    const auto is_in_feed = [&](const TextColumn& place) {
      return Bytes(place.table) == "changes" &&
             column_has_text(view, place.table, place.column, {name.tenant, key}, texts);
    };
    if (value_has_text(text_from_server(last_row), texts) ||
        std::any_of(std::begin(kTextColumns), std::end(kTextColumns), is_in_feed))
      names.push_back(name);
  });
  return names;
}

void erase_text_in_rows(const RepoRecord& repo, const TextFilter& texts) {
  for (const TextColumn& place : kTextColumns) {
    if (place.remedy != Remedy::block) apply_remedy(place, repo.scope(), texts);
  }
}

}  // namespace branchly::pg
