#include "cli/pages/model.hpp"

#include <array>
#include <kainjow/mustache.hpp>
#include <stdexcept>

#include "base/text.hpp"

// Declares NAME as the text of a file in templates/.
#define BRANCHLY_EMBED(name, file)                                                                       \
  __asm__(".pushsection .rodata\n.hidden " #name "\n" #name ":\n.incbin \"src/cli/pages/templates/" file \
          "\"\n.byte 0\n.popsection");                                                                   \
  extern "C" const char name[]  // NOLINT(bugprone-macro-parentheses): a declarator

BRANCHLY_EMBED(branchly_header_html, "header.html");
BRANCHLY_EMBED(branchly_footer_html, "footer.html");
BRANCHLY_EMBED(branchly_error_html, "error.html");
BRANCHLY_EMBED(branchly_repos_html, "repos.html");
BRANCHLY_EMBED(branchly_tree_html, "tree.html");
BRANCHLY_EMBED(branchly_file_html, "file.html");
BRANCHLY_EMBED(branchly_log_html, "log.html");
BRANCHLY_EMBED(branchly_refs_html, "refs.html");
BRANCHLY_EMBED(branchly_changes_html, "changes.html");
BRANCHLY_EMBED(branchly_search_html, "search.html");
BRANCHLY_EMBED(branchly_style_css, "style.css");

namespace branchly::cli::pages {
namespace {

namespace mustache = kainjow::mustache;

constexpr const char* kPagePolicy =
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'";

// NOLINTNEXTLINE(misc-no-recursion): as deep as a template's sections, whatever the input
mustache::data data_of(const Model& model) {
  mustache::data data;
  for (const auto& [name, value] : model.values)
    data[name] = value.empty() ? mustache::data(false) : mustache::data(value);
  for (const auto& [name, items] : model.lists) {
    mustache::data& list = data[name] = mustache::data(mustache::data::type::list);
    for (const Model& item : items) list.push_back(data_of(item));
  }
  return data;
}

}  // namespace

Model::Model(const db::Row& row) {
  for (int column = 0; column < row.columns(); ++column) set(row.name(column), row[column]);
}

Model& Model::set(Bytes name, Bytes value) {
  values[std::string(name)] = escape_text(value);
  return *this;
}

Model& Model::add(Bytes list, Model item) { return lists[std::string(list)].emplace_back(std::move(item)); }

Bytes Model::operator[](Bytes name) const {
  const auto found = values.find(name);
  return found != values.end() ? Bytes(found->second) : Bytes();
}

Answer render_page(Template which, const Model& model) {
  const std::array bodies = {+branchly_error_html,   +branchly_repos_html, +branchly_tree_html,
                             +branchly_file_html,    +branchly_log_html,   +branchly_refs_html,
                             +branchly_changes_html, +branchly_search_html};
  mustache::mustache page(
      concat(+branchly_header_html, bodies.at(static_cast<size_t>(which)), +branchly_footer_html));
  Answer answer{.content_type = "text/html; charset=utf-8",
                .content = {},
                .headers = {{"Content-Security-Policy", kPagePolicy}, {"Referrer-Policy", "no-referrer"}}};
  page.render(data_of(model), [&](const std::string& piece) { answer.content += piece; });
  if (!page.is_valid()) throw std::logic_error("a template is malformed: " + page.error_message());
  return answer;
}

Bytes stylesheet() { return +branchly_style_css; }

}  // namespace branchly::cli::pages
