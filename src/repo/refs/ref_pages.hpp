// Listing refs and their logs a few at a time, for a reader that may stop early.
#pragma once

#include <map>

#include "git/history/ancestry.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

// Pages grow, so that a long list takes few of them.
class PageSize {
 public:
  size_t next() { return std::exchange(size_, std::min<size_t>(4 * size_, 16'384)); }

 private:
  size_t size_ = 32;
};

class RefPages {
 public:
  // The refs under `prefix`; with `contained`, those that lead to it or to a commit after it.
  RefPages(Repository& repo, Bytes prefix, std::optional<Bytes> contained);

  // False if that was the last page.
  bool visit_next(FunctionRef<void(const Ref&)> visit);
  // Empty if it is not known.
  Lineage lineage_of(const Ref& ref);

 private:
  Repository& repo_;
  std::string prefix_;
  std::optional<Containment> containment_;
  std::string after_;
  PageSize size_;
  size_t lineages_found_ = 0;
  std::optional<std::map<std::string, Lineage>> all_lineages_;
};

// Newest first, for one ref by its short or full name, even a deleted one, or else for all.
class ReflogPages {
 public:
  ReflogPages(Repository& repo, std::optional<Bytes> ref);

  // False if that was the last page. The log of all refs is one page, since no index has its order.
  bool visit_next(FunctionRef<void(const ReflogEntry&)> visit);

 private:
  StorageAdapter& storage_;
  // Empty for all, and nothing if there is no such log.
  std::optional<std::string> ref_;
  Instant until_ = INT64_MAX;
  PageSize size_;
};

}  // namespace branchly
