#include "git/object/commit.hpp"

#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

// Takes a line "<label><id>" off the front of `from`. No object if the label is not there.
ObjectId take_link(Bytes& from, Bytes label, ObjectFormat format) {
  if (!take_prefix(from, label)) return {};
  const size_t digits = 2 * id_size(format);
  const ObjectId id = ObjectId::parse(from.substr(0, digits), format).value_or(ObjectId());
  if (!id || !from.substr(digits).starts_with('\n')) {
    fail_invalid(concat("malformed object: its ", label, "line holds no ", format_name(format), " id"));
  }
  from.remove_prefix(digits + 1);
  return id;
}

// Takes the lines before the first empty one off the front of `from`, leaving the message.
Bytes take_headers(Bytes& from) {
  if (take_prefix(from, "\n")) return {};
  const size_t end = from.find("\n\n");
  const Bytes headers = from.substr(0, end == Bytes::npos ? end : end + 1);
  from.remove_prefix(end == Bytes::npos ? from.size() : end + 2);
  if (headers.find('\0') != Bytes::npos) fail_invalid("malformed object: a header holds a NUL byte");
  return headers;
}

void append_message(std::string& content, Bytes message, bool is_verbatim = false) {
  if (message.find('\0') != Bytes::npos) fail_invalid("a message cannot hold a NUL byte");
  content.append("\n").append(message);
  if (!is_verbatim && !message.empty() && !message.ends_with('\n')) content += '\n';
}

}  // namespace

void for_each_header(Bytes headers, FunctionRef<void(Bytes, Bytes)> visit) {
  while (!headers.empty()) {
    Bytes line = take_until(headers, '\n');
    const Bytes name = take_until(line, ' ');
    if (!name.empty()) visit(name, line);
  }
}

Bytes take_whole_header(Bytes& from) {
  size_t end = 0;
  do {
    end = std::min(from.find('\n', end), from.size() - 1) + 1;
  } while (end < from.size() && from[end] == ' ');
  const Bytes header = from.substr(0, end);
  from.remove_prefix(end);
  return header;
}

CommitView parse_commit(Bytes content, ObjectFormat format) {
  CommitView commit;
  commit.tree = take_link(content, "tree ", format);
  if (!commit.tree) fail_invalid("malformed commit: it does not start with its tree");
  while (const ObjectId parent = take_link(content, "parent ", format)) commit.parents.push_back(parent);
  commit.headers = take_headers(content);
  commit.message = content;
  for_each_header(commit.headers, [&](Bytes name, Bytes value) {
    if (name == "author") commit.author = value;
    if (name == "committer") commit.committer = value;
    if (name == "encoding") commit.encoding = value;
  });
  return commit;
}

DecodedCommit::DecodedCommit(SharedBytes content, ObjectFormat format)
    : owned_{std::move(content)}, view_(parse_commit(owned_.front().view(), format)) {
  if (view_.encoding.empty()) return;
  for (Bytes* field : {&view_.author, &view_.committer, &view_.message}) {
    if (const auto text = try_decode_text(*field, view_.encoding)) *field = owned_.emplace_back(*text).view();
  }
}

Bytes DecodedCommit::body() const {
  const Bytes message = view_.message.substr(0, view_.message.find('\0'));
  const size_t first = message.find_first_not_of(" \t\r\n");
  return first == Bytes::npos ? "" : message.substr(message.rfind('\n', first) + 1);
}

std::string as_utf8(Bytes text) {
  std::string utf8;
  for (size_t valid = 0; (valid = valid_text_length(text)) < text.size(); text.remove_prefix(valid + 1)) {
    const uint8_t byte = byte_at(text, valid);
    utf8.append(text.substr(0, valid));
    if (byte != 0)
      utf8.append({static_cast<char>(0xc0 | byte >> 6), static_cast<char>(0x80 | (byte & 0x3f))});
  }
  return utf8.append(text);
}

std::string tidied_message(Bytes message) {
  std::string tidy;
  for (bool follows_blank = false; !message.empty();) {
    Bytes line = take_until(message, '\n');
    line = line.substr(0, line.find_last_not_of(" \t\r") + 1);
    if (!line.empty()) tidy.append(follows_blank && !tidy.empty() ? "\n" : "").append(line) += '\n';
    follows_blank = line.empty();
  }
  return tidy;
}

ObjectId commit_tree(Bytes content, ObjectFormat format) { return take_link(content, "tree ", format); }

std::string note_path_like(Bytes old_path, const ObjectId& object) {
  std::string path = object.hex();
  for (size_t at = 0; (at = old_path.find('/', at + 1)) < path.size();) path.insert(at, "/");
  return path;
}

std::string format_commit(const NewCommit& commit) {
  std::string content = concat("tree ", commit.tree.hex(), "\n");
  for (const ObjectId& parent : commit.parents) content += concat("parent ", parent.hex(), "\n");
  content += concat("author ", commit.author.line(), "\ncommitter ", commit.committer.line(), "\n",
                    commit.extra_headers);
  append_message(content, commit.message, commit.message_is_verbatim);
  return content;
}

TagView parse_tag(Bytes content, ObjectFormat format) {
  TagView tag;
  tag.target = take_link(content, "object ", format);
  const auto type = take_prefix(content, "type ") ? parse_type(take_until(content, '\n')) : std::nullopt;
  if (!tag.target || !type || !take_prefix(content, "tag ") || content.find('\n') == Bytes::npos) {
    fail_invalid("malformed tag: it does not start with its object, type and name");
  }
  tag.target_type = *type;
  tag.name = take_until(content, '\n');
  for_each_header(take_headers(content), [&](Bytes name, Bytes value) {
    if (name == "tagger") tag.tagger = value;
  });
  tag.message = content;
  return tag;
}

std::string format_tag(const TagView& tag) {
  std::string content =
      concat("object ", tag.target.hex(), "\ntype ", type_name(tag.target_type), "\ntag ", tag.name, "\n");
  if (!tag.tagger.empty()) content += concat("tagger ", tag.tagger, "\n");
  append_message(content, tag.message);
  return content;
}

Bytes without_signature(Bytes message) {
  size_t end = message.size();
  for (Bytes rest = message; !rest.empty(); take_until(rest, '\n')) {
    if (!rest.starts_with("-----BEGIN ")) continue;
    for (const Bytes kind :
         {"PGP SIGNATURE-----", "PGP MESSAGE-----", "SIGNED MESSAGE-----", "SSH SIGNATURE-----"}) {
      if (rest.substr(Bytes("-----BEGIN ").size()).starts_with(kind)) end = message.size() - rest.size();
    }
  }
  return message.substr(0, end);
}

}  // namespace branchly
