// Patches, mails and pathspecs. A form feed parts the file or the path from the rest.
#include "git/apply/content.hpp"
#include "git/apply/mail.hpp"
#include "git/match/pathspec.hpp"
#include "targets.hpp"

namespace branchly::fuzz {
namespace {

void apply_to(Bytes before, Bytes text, const PatchOptions& options) {
  Limits limits;
  limits.object_size.maximum = kMegabyte;
  const Mailbox mailbox = read_mailbox(text);
  for (const MailedPatch& mail : mailbox.patches) {
    for (const FilePatch& file : parse_patch(mail.diff, options, limits)) {
      require(!file.paths.empty() && !file.paths.front().empty(), "a file has a name");
      const auto patched = [&](Leniency leniency) {
        return patched_content(before, file, file.paths.front(), leniency, limits.object_size);
      };
      const SharedBytes after = patched({options.recount, options.recount || mailbox.had_crlf});
      if (!options.recount && !mailbox.had_crlf)
        require(patched({true, true}).view() == after.view(),
                "leniency changes nothing that applies without it");
    }
  }
}

void choose(const std::string& path, Bytes text) {
  std::vector<std::string> specs;
  while (!text.empty()) specs.emplace_back(take_until(text, '\n'));
  const Pathspec paths({}, specs);
  if (!paths.matches(RepoPath::parse_file(path).bytes(), FileMode::file)) return;
  for (size_t slash = 0; (slash = path.find('/', slash + 1)) != std::string::npos;)
    require(paths.may_match_under(Bytes(path).substr(0, slash)), "the directories above a match are entered");
  const std::vector<Bytes> roots = paths.roots();
  require(std::any_of(
              roots.begin(), roots.end(),
              [&](Bytes root) { return root.empty() || concat(path, "/").starts_with(concat(root, "/")); }),
          "a match lies under a root");
}

}  // namespace

bool patches(Bytes input) {
  const unsigned parser = take_choice(input, 4).parser;
  const Bytes first = take_until(input, '\f');
  return accepts([&] {
    parser == 3 ? choose(std::string(first), input)
                : apply_to(first, input, {parser == 1, parser == 2 ? std::optional(1U) : std::nullopt});
  });
}

}  // namespace branchly::fuzz
