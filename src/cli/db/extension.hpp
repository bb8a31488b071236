// Where the extension's functions are, which need not be on the search path.
#pragma once

#include "cli/db/connection.hpp"

namespace branchly::cli::db {

class Extension {
 public:
  // Throws `not_found` unless the database has the extension, or proxies for it.
  explicit Extension(Connection& connection);

  // `SELECT` of a call to one of its functions.
  std::string select(Bytes call) const { return concat("SELECT ", schema_, ".", call); }

 private:
  // As the server quotes it.
  std::string schema_;
};

}  // namespace branchly::cli::db
