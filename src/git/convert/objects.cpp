// The content and the id of each object in the new format.
#include "base/interrupt.hpp"
#include "git/convert/converter.hpp"
#include "git/object/check.hpp"
#include "git/object/commit.hpp"
#include "git/object/hash.hpp"

namespace branchly {
ObjectId FormatConverter::new_id(const ObjectId& id) const {
  const ObjectId* found = new_ids_.find(id);
  return found != nullptr ? *found : ObjectId();
}

void FormatConverter::name_objects(std::span<const ObjectId> tips) {
  std::vector<ObjectId> waiting(tips.begin(), tips.end());
  while (!waiting.empty()) {
    check_interrupts();
    const ObjectId id = waiting.back();
    if (new_id(id)) {
      waiting.pop_back();
      continue;
    }
    const Object object = source_.read(id);
    const size_t before = waiting.size();
    for_each_link(source_.format(), object.type, object.bytes(), [&](const ObjectId& link, ObjectType) {
      if (!new_id(link)) waiting.push_back(link);
    });
    if (waiting.size() > before) continue;
    const SharedBytes content = object.type == ObjectType::blob ? object.content : rewritten(id, losses_);
    target_.limits().object_size.check(content.size());
    new_ids_[id] = hash_object(target_.format(), object.type, content.view());
  }
}

SharedBytes FormatConverter::rewritten(const ObjectId& id, ConversionLosses& losses) {
  const Object object = source_.read(id);
  if (object.type == ObjectType::blob) return object.content;
  if (object.type == ObjectType::tree) return SharedBytes(rewritten_tree(object.bytes(), losses));
  return SharedBytes(
      rewritten_headers(id, object, [&](const ObjectId& link) { return new_id(link); }, losses));
}

std::string FormatConverter::rewritten_tree(Bytes content, ConversionLosses& losses) const {
  std::string tree;
  const char* start = content.data();
  for (TreeCursor at(content, source_.format()); !at.done(); at.advance()) {
    // The mode and the name, as they are spelt.
    const Bytes label(std::exchange(start, at->raw_id.end()), at->raw_id.begin());
    if (at->mode == FileMode::submodule) {
      if (losses.submodule_commits.empty()) losses.first_submodule = at->name;
      losses.submodule_commits.insert(at->id());
      continue;
    }
    const ObjectId id = new_id(at->id());
    const bool held_only_submodules =
        id == empty_tree_id(target_.format()) && at->id() != empty_tree_id(source_.format());
    if (!held_only_submodules) tree.append(label).append(id.raw());
  }
  return tree;
}

std::string FormatConverter::rewritten_headers(const ObjectId& id, const Object& object,
                                               FunctionRef<ObjectId(const ObjectId&)> link,
                                               ConversionLosses& losses) const {
  std::string out;
  Bytes rest = object.bytes();
  // Only the first headers are links; one of the same name further down is just text.
  for_each_link(source_.format(), object.type, rest, [&](const ObjectId& linked, ObjectType) {
    out += concat(take_until(rest, ' '), " ", link(linked).hex(), "\n");
    take_until(rest, '\n');
  });
  while (!rest.empty() && !rest.starts_with('\n')) {
    check_interrupts();
    const Bytes header = take_whole_header(rest);
    Bytes value = header;
    const Bytes name = take_until(value, ' ');
    const Bytes tag = name == "branchly-tag" ? take_until(value, ' ') : "";
    const auto target =
        tag.empty() ? std::nullopt : ObjectId::parse(take_until(value, '\n'), source_.format());
    if (is_signature_header(name) || name == "mergetag") {
      ++losses.signatures;
    } else if (!target) {
      out += header;
    } else if (new_ids_.ids().find(*target) < new_ids_.ids().find(id)) {
      // By their order, so that the answer is the same once all have their ids.
      out += concat(name, " ", tag, " ", new_id(*target).hex(), "\n");
    } else {
      ++losses.stray_tags;
    }
  }
  const Bytes message = object.type == ObjectType::tag ? without_signature(rest) : rest;
  losses.signatures += message.size() != rest.size() ? 1 : 0;
  return out.append(message);
}

}  // namespace branchly
