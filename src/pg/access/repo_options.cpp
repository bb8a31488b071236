#include "pg/access/repo_options.hpp"

namespace branchly::pg {
namespace {

constexpr int kOptionValueColumn = 2;

}  // namespace

std::optional<std::string> read_option(View& view, const StorageKey& repo, Bytes name) {
  if (!Table::exists("options")) return std::nullopt;
  Table table("options", Table::Use::read);
  Scan row(table, view.snapshot(), {Cell::key(repo), Cell::raw(name)}, {.untracked = true});
  return row.next() ? std::optional<std::string>(row.bytes(kOptionValueColumn)) : std::nullopt;
}

void write_option(const StorageKey& repo, Bytes name, std::optional<Bytes> value) {
  if (!Table::exists("options")) return;
  const auto write = [&] {
    View latest(View::Kind::latest);
    delete_rows("options", latest, {Cell::key(repo), Cell::raw(name)}, {.untracked = true});
    if (value)
      Table("options", Table::Use::write).insert({Cell::key(repo), Cell::raw(name), Cell::raw(*value)});
  };
  retry_on_clash(write);
}

}  // namespace branchly::pg
