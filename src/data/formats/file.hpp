// A JSON, YAML, TOML, CSV or PO file, read into its values.
#pragma once

#include "data/formats/format.hpp"
#include "data/formats/tree.hpp"

namespace branchly {

// What a reader finds. Its nodes belong to the tree.
struct DataContent {
  // As they are written, which covers the whole text. For YAML it is the list of documents.
  const DataNode* written = nullptr;
  // The same, except in TOML, whose tables need not be written where they belong, and for a single YAML
  // document.
  const DataNode* values = nullptr;
  // That of the first line; empty if there is none.
  Bytes line_end = {};
  // JSON has comments or a trailing comma.
  bool is_lenient = false;
  // A table's separator, and its header, whose cells have the columns' keys.
  char separator = 0;
  const DataNode* header = nullptr;
  // Sorts by when the file was saved, if it says.
  Bytes stamp = {};
};

class DataFile;

struct DataRequest {
  DataFormat format = DataFormat::json;
  Purpose purpose = Purpose::read;
  // Keys for a table's columns, in the place of its header's.
  std::span<const std::string> columns = {};
  // Another version, read for a merge, that outlives this one.
  const DataFile* similar = nullptr;
};

class DataFile {
 public:
  // Borrows `text`, which has no byte-order mark. One that cannot be read says why.
  DataFile(Bytes text BRANCHLY_BORROWED, const DataRequest& request);
  DataFile(const DataFile&) = delete;
  DataFile& operator=(const DataFile&) = delete;

  explicit operator bool() const { return problem_.empty(); }
  // Starts with "line N: " if it has a place.
  const std::string& problem() const { return problem_; }

  const DataContent* operator->() const { return &content_; }
  Bytes text() const { return tree_.text(); }
  bool has_repeated_keys() const { return tree_.has_repeated_keys(); }

 private:
  DataTree tree_;
  DataContent content_;
  std::string problem_;
};

// Throws `invalid` for a string that is not valid text, and `limit` past the largest jsonb.
std::string to_json(const DataNode& value);

}  // namespace branchly
