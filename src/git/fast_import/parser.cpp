#include "git/fast_import/parser.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "git/fast_import/identity.hpp"
#include "git/fast_import/reader.hpp"

namespace branchly::fast_import {
namespace {

Mark parse_mark(Bytes text) {
  const auto number = text.starts_with(':') ? parse_decimal(text.substr(1)) : std::nullopt;
  if (!number) fail_invalid("invalid mark " + in_quotes(text));
  return *number;
}

ObjectName parse_object_name(Bytes text) {
  const Mark mark = text.starts_with(':') ? parse_mark(text) : kNoMark;
  return {mark, std::string(text)};
}

FileMode parse_file_mode(Bytes text) {
  const Bytes digits = text.substr(std::min(text.find_first_not_of('0'), text.size()));
  if (digits == "100644" || digits == "644") return FileMode::file;
  if (digits == "100755" || digits == "755") return FileMode::executable;
  if (digits == "120000") return FileMode::symlink;
  if (digits == "160000") return FileMode::submodule;
  if (digits == "40000") return FileMode::directory;
  fail_invalid("invalid file mode " + in_quotes(text));
}

// A path that runs to the end of the line. One that only looks quoted at its start is bare.
std::string last_path(Bytes text) {
  Bytes rest = text;
  auto path = take_c_quoted(rest);
  if (!path) return std::string(text);
  if (!rest.empty()) fail_invalid("text follows the quoted path in " + in_quotes(text));
  return std::move(*path);
}

std::pair<std::string, std::string> two_paths(Bytes text) {
  Bytes rest = text;
  auto source = take_c_quoted(rest);
  if (!source) {
    source = text.substr(0, text.find(' '));
    rest = text.substr(source->size());
  }
  if (!take_prefix(rest, " ") || rest.empty()) fail_invalid("expected two paths, found " + in_quotes(text));
  return {std::move(*source), last_path(rest)};
}

bool is_query(Bytes word) { return word == "ls" || word == "cat-blob" || word == "get-mark"; }

[[noreturn]] void fail_unsupported(Bytes kind, Bytes word) {
  throw Error(ErrorCode::unsupported, concat(kind, " ", in_quotes(word), " is not supported"))
      .hint("A stream must stand alone: it gets no replies, and reads and writes no files.");
}

class Parser {
 public:
  Parser(Reader& reader, int64_t now, Handler& handler) : reader_(reader), now_(now), handler_(handler) {}

  void run() {
    while (const auto line = reader_.take_line()) {
      if (*line == "done") return;
      command(*line);
    }
    if (must_end_with_done_) fail_invalid(R"(the stream ends without the "done" that it promised)");
  }

 private:
  void command(Bytes line) {
    Bytes argument = line;
    const Bytes word = take_until(argument, ' ');
    if (line == "blob") return blob();
    if (line == "alias") return alias();
    if (line == "checkpoint") return handler_.checkpoint();
    if (word == "commit") return commit(argument);
    if (word == "tag") return tag(argument);
    if (word == "reset") return reset(std::string(argument));
    if (word == "feature") return feature(argument);
    // Options tune an importer, and by definition change nothing that it imports.
    if (line.empty() || word == "progress" || word == "option") return;
    if (is_query(word)) fail_unsupported("command", word);
    fail_invalid("unknown command " + in_quotes(line));
  }

  void feature(Bytes argument) {
    const Bytes name = take_until(argument, '=');
    if (name == "date-format") {
      dates_ = parse_date_format(argument);
    } else if (name == "done") {
      must_end_with_done_ = true;
    } else if (name != "notes" && name != "alias" && name != "force" && name != "relative-marks" &&
               name != "no-relative-marks") {
      fail_unsupported("feature", name);
    }
  }

  Mark optional_mark() {
    const auto text = reader_.take("mark ");
    return text ? parse_mark(*text) : kNoMark;
  }

  std::string optional_identity(Bytes prefix) {
    const auto line = reader_.take(prefix);
    return line ? stored_identity(*line, dates_, now_) : "";
  }

  void blob() {
    const Mark mark = optional_mark();
    reader_.take("original-oid ");
    handler_.blob(mark, reader_.take_data());
  }

  void alias() {
    const Mark mark = parse_mark(reader_.require("mark "));
    handler_.alias(mark, parse_object_name(reader_.require("to ")));
  }

  void reset(const std::string& branch) {
    const auto text = reader_.take("from ");
    const ObjectName from = parse_object_name(text.value_or(""));
    handler_.reset(branch, text ? &from : nullptr);
  }

  void tag(Bytes name) {
    TagCommand tag;
    tag.name = name;
    tag.mark = optional_mark();
    tag.target = parse_object_name(reader_.require("from "));
    reader_.take("original-oid ");
    tag.tagger = optional_identity("tagger ");
    tag.message = reader_.take_data();
    handler_.tag(tag);
  }

  void commit(Bytes branch) {
    CommitHeader header;
    header.branch = branch;
    header.mark = optional_mark();
    reader_.take("original-oid ");
    header.author = optional_identity("author ");
    header.committer = stored_identity(reader_.require("committer "), dates_, now_);
    if (header.author.empty()) header.author = header.committer;
    header.encoding = reader_.take("encoding ").value_or("");
    header.message = reader_.take_data();
    handler_.begin_commit(header);
    if (const auto parent = reader_.take("from ")) handler_.from(parse_object_name(*parent));
    while (const auto parent = reader_.take("merge ")) handler_.merge(parse_object_name(*parent));
    while (file_command()) {
    }
    handler_.end_commit();
  }

  // It reads on if the content is inline, so copy the rest of the line first.
  Content content(Bytes reference) {
    return reference == "inline" ? Content{{}, reader_.take_data()}
                                 : Content{parse_object_name(reference), {}};
  }

  bool file_command() {
    if (auto modified = reader_.take("M ")) {
      const FileMode mode = parse_file_mode(take_until(*modified, ' '));
      if (modified->find(' ') == Bytes::npos) fail_invalid(R"(expected "M mode content path")");
      const Bytes reference = take_until(*modified, ' ');
      const std::string path = last_path(*modified);
      handler_.modify(path, mode, content(reference));
    } else if (const auto removed = reader_.take("D ")) {
      handler_.remove(last_path(*removed));
    } else if (const auto copied = reader_.take("C ")) {
      const auto [source, destination] = two_paths(*copied);
      handler_.copy(source, destination);
    } else if (const auto renamed = reader_.take("R ")) {
      const auto [source, destination] = two_paths(*renamed);
      handler_.rename(source, destination);
    } else if (auto noted = reader_.take("N ")) {
      const Bytes reference = take_until(*noted, ' ');
      const ObjectName commit = parse_object_name(*noted);
      handler_.note(commit, content(reference));
    } else if (reader_.take_exact("deleteall")) {
      handler_.remove("");
    } else {
      return false;
    }
    return true;
  }

  Reader& reader_;
  int64_t now_;
  Handler& handler_;
  DateFormat dates_ = DateFormat::raw;
  bool must_end_with_done_ = false;
};

}  // namespace

void parse_stream(ByteSource& stream, const Limits& limits, int64_t now, Handler& handler) {
  Reader reader(stream, limits.object_size);
  try {
    Parser(reader, now, handler).run();
  } catch (const Error& error) {
    throw Error(error.code(),
                concat("line ", std::to_string(reader.line_number()), " of the stream: ", error.what()))
        .with("line", reader.line_number())
        .with_json("cause", error.detail())
        .hint(error.hint());
  }
}

}  // namespace branchly::fast_import
