#include "cli/wire/json.hpp"

// The library's own tree, in the version that Debian 12 has, does not compile with newer compilers.
#include <rapidjson/reader.h>

#include "base/text.hpp"

namespace branchly::cli::wire {

// A document is a list of these, each before what it holds. A member is its name and then its value.
struct Json::Node {
  enum class Kind : uint8_t { other, truth, number, text, array, object };

  Kind kind = Kind::other;
  // Of nodes, itself and all within it.
  size_t extent = 1;
  uint64_t number = 0;
  std::string text = {};
};

// NOLINTBEGIN(readability-identifier-naming): the library's names
class Json::Builder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Builder> {
 public:
  explicit Builder(std::vector<Node>& nodes) : nodes_(nodes) {}

  bool Default() { return add({}); }
  bool Bool(bool value) { return add({value ? Node::Kind::truth : Node::Kind::other}); }
  bool Uint(unsigned value) { return Uint64(value); }
  bool Uint64(uint64_t value) { return add({.kind = Node::Kind::number, .number = value}); }
  bool String(const char* text, rapidjson::SizeType size, bool /*is_temporary*/) {
    return add({.kind = Node::Kind::text, .text = {text, size}});
  }
  bool StartObject() { return open(Node::Kind::object); }
  bool StartArray() { return open(Node::Kind::array); }
  bool EndObject(rapidjson::SizeType /*members*/) { return close(); }
  bool EndArray(rapidjson::SizeType /*elements*/) { return close(); }

 private:
  bool add(Node node) {
    nodes_.push_back(std::move(node));
    return true;
  }
  bool open(Node::Kind kind) {
    open_.push_back(nodes_.size());
    return add({kind});
  }
  bool close() {
    nodes_[open_.back()].extent = nodes_.size() - open_.back();
    open_.pop_back();
    return true;
  }

  std::vector<Node>& nodes_;
  std::vector<size_t> open_;
};
// NOLINTEND(readability-identifier-naming)

std::optional<Json> Json::parse(Bytes text) {
  if (!is_valid_text(text)) return std::nullopt;
  const auto nodes = std::make_shared<std::vector<Node>>();
  const std::string terminated(text);
  rapidjson::StringStream input(terminated.c_str());
  Builder builder(*nodes);
  if (rapidjson::Reader().Parse<rapidjson::kParseIterativeFlag>(input, builder).IsError() ||
      nodes->front().kind != Node::Kind::object)
    return std::nullopt;
  Json root;
  root.node_ = {nodes, nodes->data()};
  return root;
}

std::vector<Json> Json::parts() const {
  std::vector<Json> all;
  const Node* const node = node_.get();
  for (const Node* part = node + 1; part < node + node->extent; part += part->extent)
    all.emplace_back().node_ = {node_, part};
  return all;
}

Json Json::operator[](Bytes key) const {
  for (const auto& [name, value] : members()) {
    if (name == key) return value;
  }
  return {};
}

std::vector<Json> Json::elements() const {
  return node_ && node_->kind == Node::Kind::array ? parts() : std::vector<Json>();
}

std::vector<std::pair<Bytes, Json>> Json::members() const {
  std::vector<std::pair<Bytes, Json>> all;
  if (!node_ || node_->kind != Node::Kind::object) return all;
  const std::vector<Json> flat = parts();
  for (size_t at = 0; at < flat.size(); at += 2) all.emplace_back(flat[at].node_->text, flat[at + 1]);
  return all;
}

std::optional<Bytes> Json::text() const {
  return node_ && node_->kind == Node::Kind::text ? std::optional<Bytes>(node_->text) : std::nullopt;
}

std::optional<uint64_t> Json::number() const {
  return node_ && node_->kind == Node::Kind::number ? std::optional(node_->number) : std::nullopt;
}

bool Json::is_true() const { return node_ && node_->kind == Node::Kind::truth; }

}  // namespace branchly::cli::wire
