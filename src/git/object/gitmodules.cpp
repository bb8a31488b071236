// What in a .gitmodules file could make a client run a command, write outside its clone, or give away a
// password.
#include "git/object/config_file.hpp"
#include "git/object/strict.hpp"

namespace branchly {
namespace {

bool climbs_out(Bytes name) {
  for (size_t start = 0, end = 0; start <= name.size(); start = end + 1) {
    end = std::min(name.find_first_of("/\\", start), name.size());
    if (name.substr(start, end - start) == "..") return true;
  }
  return false;
}

bool decodes_to_newline(Bytes url) {
  return url.find('\n') != Bytes::npos || url.find("%0a") != Bytes::npos || url.find("%0A") != Bytes::npos;
}

// Takes "./" or "../" off the front, with either slash.
bool take_dots(Bytes& url, Bytes dots) {
  return take_prefix(url, concat(dots, "/")) || take_prefix(url, concat(dots, "\\"));
}

bool is_unsafe_web_url(Bytes url) {
  const size_t scheme_end = url.find("://");
  if (scheme_end == 0 || scheme_end == Bytes::npos || decodes_to_newline(url)) return true;
  const Bytes rest = url.substr(scheme_end + 3);
  const Bytes authority = rest.substr(0, rest.find_first_of("/?#"));
  return authority.substr(authority.find('@') + 1).empty();
}

bool is_unsafe_url(Bytes url) {
  if (url.starts_with('-')) return true;
  Bytes rest = url;
  bool climbs = false;
  while (take_dots(rest, ".") || (take_dots(rest, "..") && (climbs = true))) {
  }
  // Joined to its parent's URL, a relative one must not reach into the host's name.
  if (rest.size() < url.size() || url.starts_with("git://"))
    return decodes_to_newline(url) || (climbs && (rest.starts_with(':') || rest.starts_with('/')));
  for (const Bytes scheme : {"http", "https", "ftp", "ftps"}) {
    if (take_prefix(rest, concat(scheme, "::")) || rest.starts_with(concat(scheme, "://")))
      return is_unsafe_web_url(rest);
  }
  return false;
}

const char* setting_problem(Bytes name, Bytes value) {
  const size_t last_dot = take_prefix(name, "submodule.") ? name.rfind('.') : Bytes::npos;
  if (last_dot == Bytes::npos) return nullptr;
  const Bytes key = name.substr(last_dot + 1);
  if (last_dot == 0 || climbs_out(name.substr(0, last_dot)))
    return R"(gitmodulesName: a submodule's name is empty, or holds "..")";
  if (key == "url" && is_unsafe_url(value)) return "gitmodulesUrl: a submodule's URL is unsafe";
  if (key == "path" && value.starts_with('-')) return "gitmodulesPath: a submodule's path reads as an option";
  if (key == "update" && value.starts_with('!'))
    return "gitmodulesUpdate: a submodule is updated by a command";
  return nullptr;
}

}  // namespace

const char* gitmodules_problem(Bytes content) {
  const char* problem = nullptr;
  for_each_setting(content, [&](Bytes name, Bytes value) {
    if (problem == nullptr) problem = setting_problem(name, value);
  });
  return problem;
}

}  // namespace branchly
