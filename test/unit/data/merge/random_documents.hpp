// Seeded documents in which the sides edit different keys, and their text in each format. The merged text is
// made from the model too, so no reader of Branchly's has a say in what is expected.
#pragma once

#include <array>
#include <random>
#include <vector>

#include "base/bytes.hpp"

namespace branchly::test::key_merge_test {

// The base, ours, theirs, and the merge.
inline constexpr size_t kMerged = 3;
template <typename T>
using States = std::array<T, 4>;

struct Entry {
  enum class Kind : uint8_t { scalar, map, list };

  std::vector<const Entry*> present(size_t state) const {
    std::vector<const Entry*> found;
    for (const Entry& child : children) {
      if (child.exists[state]) found.push_back(&child);
    }
    return found;
  }

  std::string key;
  Kind kind = Kind::scalar;
  States<bool> exists{true, true, true, true};
  States<int> value{};
  // 0 for none.
  States<int> comment{};
  States<int> remark{};
  // A list's are maps, each named by its key.
  std::vector<Entry> children = {};
};

class RandomDocuments {
 public:
  explicit RandomDocuments(unsigned seed) : dice_(seed) {}

  size_t below(size_t bound) { return dice_() % bound; }

  // Keys are sorted, and two of each container's stay, so that the merged order is known.
  Entry container(Entry::Kind kind, int depth, bool may_edit = true, size_t fewest = 3) {
    Entry made{"", kind};
    for (size_t at = 0, count = fewest + below(4); at < count; ++at) {
      // A long container has stretches that nobody touches.
      const bool is_edited = may_edit && (at < 7 || below(4) == 0);
      const bool comes_or_goes = is_edited && at != 1 && at != 2 && below(2) == 0;
      const bool nests = kind == Entry::Kind::list || (depth > 0 && below(3) == 0);
      const auto inner = kind == Entry::Kind::map && below(2) == 0 ? Entry::Kind::list : Entry::Kind::map;
      Entry child = nests ? container(inner, depth - 1, is_edited && !comes_or_goes) : Entry();
      child.key = "p" + std::string(1, "0123456789abcdefghijklmnopqrstuvwxyz"[at]);
      for (States<int>* part : {&child.value, &child.comment, &child.remark}) {
        part->fill(part == &child.value || below(3) == 0 ? ++last_ : 0);
        if (is_edited && !comes_or_goes && below(part == &child.value ? 2 : 6) == 0)
          (*part)[kMerged] = (*part)[1 + below(2)] = ++last_;
      }
      if (comes_or_goes) {
        child.exists.fill(below(2) == 0);
        child.exists[kMerged] = child.exists[1 + below(2)] = !child.exists[0];
      }
      made.children.push_back(std::move(child));
    }
    return made;
  }

 private:
  std::mt19937 dice_;
  int last_ = 100;
};

// Writes one state. `style` picks among the ways in which people lay a format out.
struct Renderer {
  static std::string noted(Bytes before, int number, Bytes after = "") {
    return number == 0 ? "" : concat(before, std::to_string(number), after);
  }
  std::string scalar(const Entry& entry) const {
    const std::string number = std::to_string(entry.value[state]);
    return std::array{number, number + ".50",
                      concat("\"é #", number, ", \\\"x\\\"\"")}[entry.value[state] % 3];
  }

  // In brackets on one line.
  std::string flow(const Entry& entry, Bytes quote, Bytes colon, bool is_named = false) const {
    if (entry.kind == Entry::Kind::scalar) return scalar(entry);
    const bool is_list = entry.kind == Entry::Kind::list;
    std::string text = is_named ? concat(quote, "name", quote, colon, "\"", entry.key, "\"") : "";
    for (const Entry* child : entry.present(state))
      text += concat(text.empty() ? "" : ", ", is_list ? "" : concat(quote, child->key, quote, colon),
                     flow(*child, quote, colon, is_list));
    return is_list ? "[" + text + "]" : "{" + text + "}";
  }

  std::string json(const Entry& entry, const std::string& indent = "", bool is_named = false) const {
    if (style == 0 || entry.kind == Entry::Kind::scalar) return flow(entry, "\"", ": ");
    const bool is_list = entry.kind == Entry::Kind::list;
    const std::string inner = indent + (style == 1 ? "  " : "\t");
    std::string text = is_list    ? "["
                       : is_named ? concat("{\n", inner, R"("name": ")", entry.key, "\",")
                                  : "{";
    const auto children = entry.present(state);
    for (const Entry* child : children) {
      text += concat(noted("\n" + inner + "// about ", child->comment[state]), "\n", inner,
                     is_list ? "" : concat("\"", child->key, "\": "), json(*child, inner, is_list),
                     child != children.back() || style == 2 ? "," : "", noted(" // ", child->remark[state]));
    }
    return concat(text, "\n", indent, is_list ? "]" : "}");
  }

  std::string yaml(const Entry& entry, const std::string& indent = "") const {
    std::string text;
    const std::string inner = indent + (style == 1 ? "    " : "  ");
    for (const Entry* child : entry.present(state)) {
      const std::string remark = noted("  # ", child->remark[state]) + "\n";
      text += concat(noted(indent + "# about ", child->comment[state], "\n"), indent);
      if (entry.kind == Entry::Kind::list) {
        text += concat("- name: ", child->key, remark, yaml(*child, indent + "  "));
      } else if (child->kind == Entry::Kind::scalar && style == 1 && child->key == "p1") {
        text += concat(child->key, ": |\n", inner, "# no comment\n\n", inner, scalar(*child), "\n");
      } else if (child->kind == Entry::Kind::scalar || (style == 2 && !indent.empty())) {
        text += concat(child->key, ": ", flow(*child, "", ": "), remark);
      } else {
        text += concat(child->key, ":", remark,
                       yaml(*child, child->kind == Entry::Kind::list && style == 0 ? indent : inner));
      }
    }
    return text;
  }

  std::string toml(const Entry& entry, const std::string& path = "") const {
    std::string keys;
    std::string sections;
    for (const Entry* child : entry.present(state)) {
      const std::string comment = noted("# about ", child->comment[state], "\n");
      const std::string remark = noted("  # ", child->remark[state]) + "\n";
      const std::string name = path + child->key;
      if (child->kind == Entry::Kind::scalar || (style == 1 && !path.empty()) || style == 2) {
        keys += concat(comment, child->key, " = ", flow(*child, "", " = "), remark);
      } else if (child->kind == Entry::Kind::map) {
        sections += concat("\n", comment, "[", name, "]", remark, toml(*child, name + "."));
      } else {
        for (const Entry* element : child->present(state))
          sections += concat("\n[[", name, "]]\nname = \"", element->key, "\"\n", toml(*element, name + "."));
      }
    }
    return keys + sections;
  }

  // The first row's members say which columns there are.
  std::string table(const Entry& rows) const {
    const std::string separator(1, ",;\t"[style]);
    const auto columns = rows.children[1].present(state);
    std::string text = "item";
    for (const Entry* column : columns) text += separator + column->key;
    for (const Entry* row : rows.present(state)) {
      text += "\n" + row->key;
      for (const Entry* column : columns) {
        const size_t at = column - rows.children[1].children.data();
        const bool is_filled =
            (at == 1 || at == 2 || (row == &rows.children[1])) && at < row->children.size();
        const int value = is_filled ? row->children[at].value[state] : 0;
        text += separator;
        text += value % 3 == 1 ? noted(concat("\"a", separator, " \"\""), value, "\"\"\"") : noted("", value);
      }
    }
    return text + "\n";
  }

  std::string catalogue(const Entry& messages) const {
    std::string text = "msgid \"\"\nmsgstr \"\"\n\"Language: de\\n\"\n";
    for (const Entry* message : messages.present(state)) {
      const auto string = [&](int number) {
        return noted(style == 1 ? "\"\"\n\"Grüße \"\n\"" : "\"", number, "\"\n");
      };
      text += concat("\n", noted("# about ", message->comment[state], "\n"),
                     noted("#, flag-", message->remark[state], "\n"), style == 2 ? "msgctxt \"menu\"\n" : "",
                     "msgid \"", message->key, "\"\nmsgid_plural \"many\"\nmsgstr[0] ",
                     string(message->children[1].value[state]), "msgstr[1] ",
                     string(message->children[2].value[state]));
    }
    return text;
  }

  size_t state;
  size_t style;
};

}  // namespace branchly::test::key_merge_test
