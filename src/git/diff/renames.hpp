// Which deleted files became which added ones, paired as Git pairs them.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/function_ref.hpp"
#include "git/attributes/attributes.hpp"
#include "git/diff/path_table.hpp"
#include "git/diff/similarity.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

// The defaults are those of `git diff -M`.
struct RenameOptions {
  Similarity threshold = kIdentical / 2;
  // The last stage is left out if it would compare more pairs than this number squared.
  uint32_t limit = 1000;
  bool pair_empty_files = true;
  // Borrowed, if given. They can say which files are text.
  Attributes* attributes = nullptr;
};

struct RenameCandidate {
  SplitPath path;
  TreeItem item;
  // For a source that was not deleted, and so can only have been copied. A deleted one is preferred.
  bool remains = false;
};

// Positions among the sources and the targets.
struct Rename {
  uint32_t source;
  uint32_t target;
  Similarity similarity;
};

// The three stages of pairing, for a caller that steers between them. Each file is paired at most once,
// and ties go by the order of the candidates, which are borrowed.
class RenameFinder {
 public:
  // Whether a source is worth reading.
  using Wanted = FunctionRef<bool(uint32_t source)>;
  // The target to try for a source whose name is not unique, or nullopt to try none.
  using Guess = FunctionRef<std::optional<uint32_t>(uint32_t source)>;

  RenameFinder(ObjectStore& store, std::span<const RenameCandidate> sources,
               std::span<const RenameCandidate> targets, const RenameOptions& options);

  void pair_identical();
  // Files of one name in different directories, if they are halfway from the threshold to identical.
  void pair_by_name(Wanted wanted, Guess guess);
  // Every source against every target, best first.
  void pair_by_content(Wanted wanted);

  // In the order found.
  const std::vector<Rename>& renames() const { return renames_; }
  bool is_unpaired_source(uint32_t source) const { return sources_[source].available; }

 private:
  struct File {
    const RenameCandidate* candidate;
    bool available;
    std::optional<uint64_t> size = {};
    std::unique_ptr<Fingerprint> fingerprint = {};

    Bytes name() const { return candidate->path.name; }
  };

  SpillVector<File> prepare(std::span<const RenameCandidate> candidates) const;
  void pair(const Rename& rename);
  void forget_fingerprint(File& file);
  // 0 if the sizes alone rule out `needed`.
  Similarity compare(File& source, File& target, Similarity needed);

  ObjectStore& store_;
  RenameOptions options_;
  SpillVector<File> sources_;
  SpillVector<File> targets_;
  std::vector<Rename> renames_;
  size_t fingerprint_memory_ = 0;
};

// All three stages. To follow one file, pass it as the only target.
std::vector<Rename> find_renames(ObjectStore& store, std::span<const RenameCandidate> sources,
                                 std::span<const RenameCandidate> targets, const RenameOptions& options = {});

}  // namespace branchly
