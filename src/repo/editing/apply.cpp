#include "repo/editing/apply.hpp"

#include "base/text.hpp"
#include "git/apply/mail.hpp"
#include "git/fast_import/identity.hpp"
#include "git/object/hash.hpp"
#include "repo/editing/normalize.hpp"
#include "repo/editing/patched_tree.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

Signature author_of(const MailedPatch& mail, const Signature& otherwise) {
  if (mail.author.empty()) return otherwise;
  const std::string line = mail.date.empty() ? std::string(otherwise.line())
                                             : fast_import::stored_identity(
                                                   "<> " + mail.date, fast_import::DateFormat::rfc2822, 0);
  const SignatureView when = parse_signature(line);
  const auto digits = static_cast<int>(parse_decimal(when.zone.substr(1)).value_or(0));
  return {mail.author, static_cast<int64_t>(when.time.value_or(0)),
          (when.zone.starts_with('-') ? -1 : 1) * (digits / 100 * 60 + digits % 100)};
}

// The patches of one request, each with the files that it changes.
class Series {
 public:
  Series(Repository& repo, const PatchRequest& request)
      : repo_(repo), store_(repo.objects()), normalize_(request.choices.normalize) {
    store_.limits().object_size.check(request.patch.size());
    mailbox_ = read_mailbox(request.patch);
    leniency_ = {request.options.recount, request.options.recount || mailbox_.had_crlf};
    for (const MailedPatch& mail : mailbox_.patches) {
      std::vector<FilePatch> files =
          naming_mail(mail, [&] { return parse_patch(mail.diff, request.options, store_.limits()); });
      // Such as a cover letter.
      if (!files.empty() || (request.allow_empty && (!mail.message.empty() || trimmed(mail.diff).empty())))
        steps_.push_back({&mail, std::move(files)});
    }
    if (steps_.empty()) {
      throw Error(ErrorCode::invalid, "the patch holds no change")
          .hint(R"(Pass a unified diff, with "---", "+++" and "@@" lines, as git diff or diff -u makes it.)");
    }
    if (request.base) {
      base_ = resolve_commit(repo, *request.base);
      base_trees_ = {repo.tree_of(base_)};
    }
  }

  size_t size() const { return steps_.size(); }
  const MailedPatch& mail(size_t number) const { return *steps_[number].mail; }
  const ObjectId& base() const { return base_; }

  // What one patch makes of `tree`. `settle` gets the merge, if it comes to one.
  ObjectId apply(size_t number, const ObjectId& tree, FunctionRef<ObjectId(const MergeStep&)> settle) {
    try {
      return patched(number, tree);
    } catch (const Error& error) {
      if (!base_ || error.code() != ErrorCode::conflict) throw;
    }
    while (base_trees_.size() <= number + 1)
      base_trees_.push_back(patched(base_trees_.size() - 1, base_trees_.back()));
    return settle({"merging the patch", "patch", {}, [&](const MergeOptions& options) {
                     return merge_trees(store_, base_trees_[number], tree, base_trees_[number + 1], options);
                   }});
  }

 private:
  struct Step {
    const MailedPatch* mail;
    std::vector<FilePatch> files;
  };

  // Lines count from the start of their own mail.
  template <typename Work>
  std::invoke_result_t<Work> naming_mail(const MailedPatch& mail, Work work) const {
    try {
      return work();
    } catch (Error& error) {
      if (mailbox_.patches.size() == 1) throw;
      throw std::move(error).with("mail", static_cast<uint64_t>(&mail - mailbox_.patches.data()) + 1);
    }
  }

  ObjectId patched(size_t number, const ObjectId& tree) const {
    std::vector<Bytes> written;
    for (const FilePatch& file : steps_[number].files) {
      if (!file.hunks.empty()) written.insert(written.end(), file.paths.begin(), file.paths.end());
    }
    return normalize_files(
        repo_, normalize_, tree,
        naming_mail(mail(number),
                    [&] { return patched_tree(store_, tree, steps_[number].files, leniency_); }),
        written);
  }

  Repository& repo_;
  ObjectStore& store_;
  std::optional<bool> normalize_;
  Mailbox mailbox_;
  Leniency leniency_;
  std::vector<Step> steps_;
  ObjectId base_;
  // The base's tree before each patch, as far as it has been needed.
  std::vector<ObjectId> base_trees_;
};

}  // namespace

ObjectId apply_patch(Repository& repo, const PatchRequest& request) {
  Series series(repo, request);
  return advance_branch(repo, request.branch, "apply", [&](const ObjectId& old_tip) {
    ConflictResolver resolver(repo, request.branch.name, request.choices);
    ObjectId tip = old_tip;
    ObjectId tree = tip ? repo.tree_of(tip) : empty_tree_id(repo.format());
    for (size_t number = 0; number < series.size(); ++number) {
      tree = series.apply(number, tree,
                          [&](const MergeStep& step) { return resolver.merged_tree(step, old_tip); });
      if (request.message && number + 1 < series.size()) continue;
      const MailedPatch& mail = series.mail(request.message ? 0 : number);
      if (!request.message && mail.message.empty()) {
        throw Error(ErrorCode::invalid,
                    R"(argument "message" must not be null: the patch has no message of its own)")
            .with("argument", "message");
      }
      tip = commit_on(repo, tip, tree, {author_of(mail, request.by.author), request.by.committer},
                      request.message.value_or(mail.message), request.allow_empty);
    }
    resolver.finish();
    return tip;
  });
}

MergePreview preview_patch(Repository& repo, const PatchRequest& request) {
  Series series(repo, request);
  const ObjectId tip = read_tip(repo, request.branch);
  MergePreview preview{series.base() ? series.base() : tip, tip};
  ObjectId tree = repo.tree_of(tip);
  for (size_t number = 0; number < series.size() && preview.conflicts.empty(); ++number) {
    tree = series.apply(number, tree, [&](const MergeStep& step) {
      MergeResult result = ConflictResolver(repo, request.branch.name, request.choices).preview(step);
      preview.conflicts = std::move(result.conflicts);
      return result.tree;
    });
  }
  return preview;
}

}  // namespace branchly
