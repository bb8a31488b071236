// What a template is filled with. Every value is text, and is escaped as it goes into the page.
#pragma once

#include <map>

#include "cli/db/connection.hpp"
#include "cli/pages/pages.hpp"

namespace branchly::cli::pages {

struct Model {
  Model() = default;
  // Each column under its name.
  explicit Model(const db::Row& row);

  // Any bytes. As a section, empty text is false.
  Model& set(Bytes name, Bytes value);
  Model& flag(Bytes name, bool is_on) { return set(name, is_on ? "yes" : ""); }
  // Appends to the list of that name.
  Model& add(Bytes list, Model item = {});
  // Empty if it is not set.
  Bytes operator[](Bytes name) const;

  std::map<std::string, std::string, std::less<>> values;
  std::map<std::string, std::vector<Model>, std::less<>> lists;
};

// The files of templates/, each of which goes between header.html and footer.html.
enum class Template : uint8_t { error, repos, tree, file, log, refs, changes, search };

Answer render_page(Template which, const Model& model);
Bytes stylesheet();

}  // namespace branchly::cli::pages
