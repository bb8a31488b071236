// JSON from a stranger. Asking a value for what it is not gives nothing.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/bytes.hpp"

namespace branchly::cli::wire {

class Json {
 public:
  // Nothing unless it is an object, in UTF-8. It may be of any depth.
  static std::optional<Json> parse(Bytes text);

  Json operator[](Bytes key) const;
  std::vector<Json> elements() const;
  std::vector<std::pair<Bytes, Json>> members() const;
  // Views last while any value of the document does.
  std::optional<Bytes> text() const;
  // A whole number that is not negative.
  std::optional<uint64_t> number() const;
  bool is_true() const;

 private:
  struct Node;
  class Builder;

  std::vector<Json> parts() const;

  std::shared_ptr<const Node> node_;
};

}  // namespace branchly::cli::wire
