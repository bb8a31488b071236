// Where the extension's functions are, which need not be on the search path.
#pragma once

#include "cli/db/connection.hpp"

namespace branchly::cli::db {

class Extension {
 public:
  // Throws `not_found` unless the database has the extension, or proxies for it.
  explicit Extension(Connection& connection);

  // `SELECT` of a call to one of its functions.
  std::string select(Bytes call) const { return "SELECT " + qualified(call); }
  std::string qualified(Bytes call) const { return concat(schema_, ".", call); }

  // Version 0.1.0 has not.
  bool has_lfs() const { return has_lfs_; }

 private:
  // As the server quotes it.
  std::string schema_;
  bool has_lfs_ = false;
};

}  // namespace branchly::cli::db
