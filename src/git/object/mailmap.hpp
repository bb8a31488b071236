// A .mailmap file: the proper names and addresses of those who appear in commits.
#pragma once

#include <map>

#include "git/object/signature.hpp"

namespace branchly {

class Mailmap {
 public:
  Mailmap() = default;
  explicit Mailmap(SharedBytes content);

  bool empty() const { return by_email_.empty(); }
  // The result may view this map's content.
  SignatureView map(SignatureView person) const;

 private:
  // What is empty stays as it is.
  struct Proper {
    Bytes name;
    Bytes email;
  };
  struct Entry {
    Proper any_name;
    std::map<std::string, Proper> by_name;
  };

  void read_line(Bytes line);

  SharedBytes content_;
  // Keys are in lower case.
  std::map<std::string, Entry> by_email_;
};

}  // namespace branchly
