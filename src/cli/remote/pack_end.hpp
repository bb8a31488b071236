// Tells where a pack ends without parsing it: there its last bytes are the hash of all before. The end of the
// input cannot tell, since a process that one of git's hooks left running keeps the pipe open.
#pragma once

#include <memory>

#include "base/object_id.hpp"

struct evp_md_ctx_st;

namespace branchly::cli::remote {

class PackEnd {
 public:
  explicit PackEnd(ObjectFormat format);

  // Whether the pack ends with these, its next bytes.
  bool is_reached_by(Bytes bytes);

 private:
  using Hash = std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)>;

  size_t checksum_size_;
  // Of all but `tail_`.
  Hash hash_;
  std::string tail_;
};

}  // namespace branchly::cli::remote
