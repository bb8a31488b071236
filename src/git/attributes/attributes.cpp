#include "git/attributes/attributes.hpp"

#include <set>

#include "base/interrupt.hpp"

namespace branchly {
namespace {

constexpr Limit kAttributeBytes{nullptr, "size of a tree's .gitattributes files in bytes", 4 * kMegabyte};

constexpr std::pair<Bytes, Attribute PathAttributes::*> kKnownAttributes[] = {
    {"merge", &PathAttributes::merge},
    {"merge-key", &PathAttributes::merge_key},
    {"conflict-marker-size", &PathAttributes::conflict_marker_size},
    {"diff", &PathAttributes::diff},
    {"text", &PathAttributes::text},
    {"crlf", &PathAttributes::crlf},
    {"eol", &PathAttributes::eol},
    {"export-ignore", &PathAttributes::export_ignore}};

}  // namespace

void Attributes::push(size_t length, const ObjectId& tree) {
  const AttributeFile* file = nullptr;
  if (const TreeItem item = store_.find_path(tree, ".gitattributes"); is_regular(item.mode)) {
    auto found = files_.find(item.id);
    if (found == files_.end()) {
      SharedBytes content = store_.read(item.id, ObjectType::blob);
      kAttributeBytes.check(bytes_read_ += content.size());
      found = files_.try_emplace(item.id, std::move(content)).first;
    }
    file = &found->second;
  }
  levels_.push_back({length, tree, file});
}

void Attributes::enter(Bytes directory) {
  if (levels_.empty()) {
    push(0, tree_);
  } else if (directory == directory_) {
    return;
  }
  const size_t shared = shared_prefix_length(directory, directory_);
  while (levels_.back().length > shared) levels_.pop_back();
  directory_ = directory;
  for (Bytes rest = directory.substr(levels_.back().length); !rest.empty();) {
    check_interrupts();
    const TreeItem item = store_.find_path(levels_.back().tree, take_until(rest, '/'));
    if (!item.is_directory()) return;
    push(directory.size() - rest.size(), item.id);
  }
}

// Only the file at the top may define one.
const Assignments* Attributes::macro(Bytes name) const {
  constexpr Attribute kUnset{Attribute::State::unset};
  static const Assignments binary = {{"diff", kUnset}, {"merge", kUnset}, {"text", kUnset}};
  const AttributeFile* top = levels_.front().file;
  const Assignments* own = top != nullptr ? top->macro(name) : nullptr;
  return own == nullptr && name == "binary" ? &binary : own;
}

// The last word on a name wins, so everything is read backwards, and the first mention is kept.
PathAttributes Attributes::of(Bytes path, bool is_directory) {
  PathAttributes found;
  if (!tree_) return found;
  enter(path.substr(0, path.rfind('/') + 1));
  std::set<Bytes> decided;
  Assignments pending;
  const auto apply = [&](const Assignments& assignments) {
    for (pending = assignments; !pending.empty();) {
      const auto [name, attribute] = pending.back();
      pending.pop_back();
      if (!decided.insert(name).second) continue;
      for (const auto& [known, member] : kKnownAttributes) {
        if (name == known) found.*member = attribute;
      }
      if (const Assignments* meaning = attribute.is_set() ? macro(name) : nullptr)
        pending.insert(pending.end(), meaning->begin(), meaning->end());
    }
  };
  for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
    if (level->file == nullptr) continue;
    for (auto rule = level->file->rules().rbegin(); rule != level->file->rules().rend(); ++rule) {
      check_interrupts();
      if (rule->matches(path.substr(level->length), is_directory)) apply(rule->assignments());
    }
  }
  return found;
}

std::optional<bool> Attributes::is_text(Bytes path, FileMode mode) {
  const Attribute diff = is_regular(mode) ? of(path).diff : Attribute();
  return diff.is_set() || diff.is_unset() ? std::optional(diff.is_set()) : std::nullopt;
}

}  // namespace branchly
