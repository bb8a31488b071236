// The new form of each commit and tag.
#include "base/charset.hpp"
#include "git/history/ancestry.hpp"
#include "git/object/check.hpp"
#include "git/object/commit.hpp"
#include "git/object/hash.hpp"
#include "git/pack/stored_pack.hpp"
#include "git/rewrite/rewriter.hpp"
#include "git/store/tree_walk.hpp"

namespace branchly {
namespace {

// The commit in UTF-8, without its `encoding` header, if a text stands in what that header makes of its
// people or its message. The replacement may have characters that the encoding lacks.
std::optional<std::string> recoded_commit(Bytes content, ObjectFormat format, const TextFilter& texts) {
  if (texts.is_empty() || content.find("\nencoding ") == Bytes::npos) return std::nullopt;
  const CommitView commit = parse_commit(content, format);
  if (commit.encoding.empty()) return std::nullopt;
  bool has_text = false;
  const auto decoded = [&](Bytes field) {
    std::string text = try_decode_text(field, commit.encoding).value_or(std::string(field));
    has_text |= texts.occurs_as_utf8_in(text);
    return text;
  };
  std::string out(content.data(), commit.headers.data());
  for (Bytes rest = commit.headers; !rest.empty();) {
    Bytes header = take_whole_header(rest);
    if (header.starts_with("encoding ")) continue;
    if (header.starts_with("author ") || header.starts_with("committer ")) {
      out.append(take_until(header, ' ')) += ' ';
      const Bytes line = take_until(header, '\n');
      const std::string person = decoded(line);
      // An encoding that does not extend ASCII makes nonsense of the line.
      const bool is_sound = person.find('<') != Bytes::npos && person.find('\n') == Bytes::npos;
      out.append(is_sound ? Bytes(person) : line) += '\n';
    }
    out += header;
  }
  out += concat("\n", decoded(commit.message));
  return has_text ? std::optional(std::move(out)) : std::nullopt;
}

}  // namespace

Blocker::Blocker(Bytes why, const ObjectId& holder) : reason(why), id(holder) {}

HistoryRewriter::HistoryRewriter(CommitGraph& graph, const RewriteRules& rules,
                                 FunctionRef<void(const ObjectId&, Bytes)> inspect)
    : graph_(graph), store_(graph.store()), rules_(rules), inspect_(inspect) {}

ObjectId HistoryRewriter::add_recipe(const Recipe& recipe, Bytes content) {
  const ObjectId id = hash_object(store_.format(), recipe.type, content);
  if (recipes_.find(id) == nullptr) recipes_[id] = recipe;
  return id;
}

void HistoryRewriter::block(const ObjectId& id, Bytes reason) {
  if (blocked_.insert(id)) blockers_.emplace_back(reason, id);
}

ObjectId HistoryRewriter::new_id(const ObjectId& id) const {
  if (const ObjectId* changed = changed_.find(id)) return *changed;
  if (const ObjectId* blob = removed_blobs_.find(id); blob != nullptr && kept_blobs_.find(id) == nullptr)
    return *blob;
  if (const ObjectId* tree = plain_trees_.find(id); tree != nullptr && !rules_.paths.has_patterns())
    return *tree;
  const auto root = directories_.find("");
  const ObjectId* tree = root != directories_.end() ? root->second.new_ids.find(id) : nullptr;
  return tree != nullptr ? *tree : id;
}

// Versioned tags and patch stacks name earlier commits in their headers.
std::string HistoryRewriter::rewritten_header(const ObjectId& id, Bytes header) {
  Bytes value = header;
  const Bytes name = take_until(value, ' ');
  if (name == "branchly-tag" || name == "topbloke-upstream" || name == "topbloke-included") {
    if (name == "branchly-tag") take_until(value, ' ');
    const Bytes hex = value.substr(0, value.find_first_of(" \n"));
    const ObjectId target = ObjectId::parse(hex, store_.format()).value_or(ObjectId());
    if (rules_.texts.occurs_in(header))
      block(id, "the text is in the name of a versioned tag or a patch in this commit");
    // By their order, so that the answer is the same once all have their ids.
    if (changed_.ids().find(target) >= changed_.ids().find(id)) return std::string(header);
    return std::string(header).replace(hex.data() - header.data(), hex.size(), new_id(target).hex());
  }
  if (!rules_.texts.occurs_in(value)) return std::string(header);
  const auto replaced = [&](Bytes text) { return rules_.texts.scrubbed(text, store_.limits().object_size); };
  if (name == "author" || name == "committer" || name == "tagger") {
    const Bytes person = take_until(value, '<');
    const std::string new_name = replaced(person);
    const std::string email = replaced(take_until(value, '>'));
    std::string line = concat(name, " ", new_name, new_name.ends_with(' ') ? "<" : " <", email, ">", value);
    if (concat(new_name, email).find_first_of("<>\n") == std::string::npos && !rules_.texts.occurs_in(line))
      return line;
  }
  block(id, concat("the text is in this object's ", name == "tag" ? "name" : "headers",
                   ", and cannot be replaced there"));
  return std::string(header);
}

std::optional<std::string> HistoryRewriter::rewritten_headers(const ObjectId& id, const Object& object) {
  std::string out;
  bool is_changed = false;
  const auto recoded = object.type == ObjectType::commit
                           ? recoded_commit(object.bytes(), store_.format(), rules_.texts)
                           : std::nullopt;
  Bytes rest = recoded ? Bytes(*recoded) : object.bytes();
  for_each_link(store_.format(), object.type, rest, [&](const ObjectId& linked, ObjectType type) {
    ObjectId link = type == ObjectType::tree   ? plan_tree(linked)
                    : type == ObjectType::blob ? plan_blob(linked)
                                               : new_id(linked);
    if (!link) block(id, "this tag is on a blob that is to be erased; delete the tag first");
    if (!link) link = linked;
    is_changed |= link != linked;
    out += concat(take_until(rest, ' '), " ", link.hex(), "\n");
    take_until(rest, '\n');
  });
  while (!rest.empty() && !rest.starts_with('\n')) {
    const Bytes header = take_whole_header(rest);
    // These sign the old ids, so they go if anything changes.
    if (const Bytes name = header.substr(0, header.find(' '));
        is_signature_header(name) || name == "mergetag")
      continue;
    const std::string rewritten = rewritten_header(id, header);
    is_changed |= rewritten != header;
    out += rewritten;
  }
  // The message is asked by itself too, since its encoding may differ from that of the headers.
  const bool holds_text = recoded || rules_.texts.occurs_in(rest) ||
                          rules_.texts.occurs_in(object.bytes().substr(object.bytes().find('\n')));
  if (!is_changed && !holds_text) return std::nullopt;
  if (holds_text) reworded_.insert(id);
  if (take_prefix(rest, "\n")) out += '\n';
  const Bytes message = object.type == ObjectType::tag ? without_signature(rest) : rest;
  const std::string replaced = rules_.texts.scrubbed(message, store_.limits().object_size);
  if (rules_.texts.occurs_in(replaced))
    block(id, "the replacement forms the text again in this message; choose another");
  out += replaced;
  return out != object.bytes() ? std::optional(std::move(out)) : std::nullopt;
}

void HistoryRewriter::plan_linked(const ObjectId& id) {
  const Object object = store_.read(id);
  if (const auto content = rewritten_headers(id, object)) {
    const ObjectId rewritten = add_recipe({id, object.type}, *content);
    changed_[id] = rewritten;
  }
}

void HistoryRewriter::plan(std::span<const ObjectId> tips, std::span<const CommitRef> excluded) {
  std::vector<CommitRef> heads;
  // Each after any that it is on.
  IdSet tags;
  std::vector<ObjectId> loose_ends;
  for (ObjectId id : tips) {
    std::vector<ObjectId> chain;
    for (; store_.type_of(id) == ObjectType::tag;
         id = parse_tag(store_.read(id).bytes(), store_.format()).target) {
      check_interrupts();
      chain.push_back(id);
    }
    std::for_each(chain.rbegin(), chain.rend(), [&](const ObjectId& tag) { tags.insert(tag); });
    store_.type_of(id) == ObjectType::commit ? heads.push_back(graph_.ref(id)) : loose_ends.push_back(id);
  }
  const std::vector<CommitRef> commits = commit_range(graph_, heads, excluded).commits;
  std::for_each(commits.rbegin(), commits.rend(), [&](CommitRef commit) { plan_linked(graph_.id(commit)); });
  for (const ObjectId& id : loose_ends)
    store_.type_of(id) == ObjectType::tree ? plan_tree(id) : plan_blob(id);
  for (const ObjectId& tag : tags) plan_linked(tag);
  if (rules_.paths.has_patterns() && removed_blobs_.size() > 0) find_kept_blobs(commits, loose_ends);
}

// Wherever a blob stands, some commit brought it there, and a pack knows which commits bring which blobs.
void HistoryRewriter::find_kept_blobs(std::span<const CommitRef> commits,
                                      std::span<const ObjectId> loose_ends) {
  const auto note = [&](const ObjectId& id, Bytes path) {
    if (removed_blobs_.find(id) != nullptr && kept_blobs_.find(id) == nullptr && plan_blob(id) == id)
      kept_blobs_[id] = path;
  };
  const auto search = [&](const ObjectId& before, const ObjectId& tree) {
    walk_changes(store_, before, tree, [&](Bytes path, const TreeItem& /*old_item*/, const TreeItem& item) {
      if (is_blob(item.mode) && !rules_.paths.matches(path, item.mode)) note(item.id, path);
      return item.is_directory() ? Walk::enter : Walk::skip;
    });
  };
  for (const CommitRef commit : commits) {
    check_interrupts();
    const CommitGraph::Position at = graph_.position(commit);
    bool may_bring = at.pack == nullptr;
    if (at.pack != nullptr) {
      PackIndex& index = at.pack->index();
      at.pack->graph()->for_each_introduced(at.number, [&](uint32_t link) {
        may_bring |= removed_blobs_.find(link < index.size()
                                             ? index.id(link)
                                             : at.pack->graph()->foreign_id(link - index.size())) != nullptr;
      });
    }
    const auto parents = graph_.parents(commit);
    if (may_bring) search(parents.empty() ? ObjectId() : graph_.tree(parents.front()), graph_.tree(commit));
  }
  for (const ObjectId& id : loose_ends)
    store_.type_of(id) == ObjectType::tree ? search({}, id) : note(id, "");
}

}  // namespace branchly
