// Links, and lists that are shown a page at a time.
#pragma once

#include "cli/pages/model.hpp"

namespace branchly::cli::pages {

using LinkArguments = std::vector<std::pair<Bytes, Bytes>>;

// `path` has its escapes already. Empty arguments are left out.
std::string link_to(Bytes path, const LinkArguments& arguments);

// Follows the argument "page", which counts from 1.
class Paging {
 public:
  Paging(const serve::RequestHead& head, uint64_t size);

  uint64_t size() const { return size_; }
  uint64_t skipped() const { return (number_ - 1) * size_; }
  // It asks for one row too many, which tells whether there is a next page.
  std::string clause() const;
  // Drops that row, and gives the page its links.
  void finish(std::vector<Model>& rows, Model& page) const;
  void add_links(bool has_more, Model& page) const;

 private:
  const serve::RequestHead& head_;
  uint64_t size_;
  uint64_t number_;
};

// SQL for a timestamptz as text, to the minute, in UTC.
std::string minute_of(Bytes column);
// SQL for the first line of a message, cut to a length that fits a row.
std::string subject_of(Bytes column);
// SQL for the columns `path` and `is_path_cut`. A path that is too long for an address is cut, and must not
// be linked to.
std::string path_columns();
// SQL for a path, cut in the same way.
std::string shortened_path(Bytes column);
// Such as "12 bytes" or "1.5 MiB". Empty for no number.
std::string readable_size(Bytes digits);

}  // namespace branchly::cli::pages
