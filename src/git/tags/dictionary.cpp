#include "git/tags/dictionary.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/json_writer.hpp"
#include "git/history/ancestry.hpp"

namespace branchly {
namespace {

// The anchors behind some commits, as a graph of their own.
class Anchors {
 public:
  Anchors(CommitGraph& graph, std::span<const ObjectId> tips, std::optional<Bytes> only) : graph_(graph) {
    ObjectStore& store = graph.store();
    for (const ObjectId& tip : tips) reach(tip);
    for (size_t number = 0; number < ids_.size(); ++number) {
      check_interrupts();
      const ObjectId id = ids_[number];
      const SharedBytes content = store.read(id, ObjectType::commit);
      const CommitView view = parse_commit(content.view(), store.format());
      std::vector<uint32_t>& earlier = earlier_.emplace_back();
      for (const ObjectId& parent : view.parents) {
        if (const auto found = reach(parent)) earlier.push_back(*found);
      }
      for (const auto& [name, target] : parse_tag_headers(view, store.format())) {
        if ((!only || name == *only) && is_sound(id, target))
          events_.push_back({id, name, target == kThisCommit ? id : target});
      }
    }
    std::stable_sort(events_.begin(), events_.end(), [&](const TagEvent& a, const TagEvent& b) {
      return generation(a.commit) > generation(b.commit);
    });
  }

  const std::vector<TagEvent>& events() const { return events_; }

  // `events` are those of one tag, latest first.
  TagValues latest_values(const std::vector<const TagEvent*>& events) {
    TagValues values;
    std::vector<bool> replaced(events.size() > 1 ? ids_.size() : 0);
    for (const TagEvent* event : events) {
      const uint32_t number = ids_.find(event->commit);
      if (!replaced.empty() && replaced[number]) continue;
      values.push_back(event->target);
      for (std::vector<uint32_t> waiting(event == events.back() ? 0 : 1, number); !waiting.empty();) {
        check_interrupts();
        const uint32_t at = waiting.back();
        waiting.pop_back();
        if (!replaced[at]) waiting.insert(waiting.end(), earlier_[at].begin(), earlier_[at].end());
        replaced[at] = true;
      }
    }
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
  }

 private:
  std::optional<uint32_t> reach(const ObjectId& commit) {
    const ObjectId anchor = commit ? graph_.store().tag_anchor(commit) : ObjectId();
    return anchor ? std::optional(ids_.intern(anchor).first) : std::nullopt;
  }

  uint64_t generation(const ObjectId& commit) { return graph_.generation(graph_.ref(commit)); }

  // Anybody can push any header.
  bool is_sound(const ObjectId& commit, const ObjectId& target) {
    if (!target || target == kThisCommit) return true;
    return graph_.store().type_of(target) == ObjectType::commit &&
           is_ancestor(graph_, graph_.ref(target), graph_.ref(commit));
  }

  CommitGraph& graph_;
  IdSet ids_;
  std::vector<std::vector<uint32_t>> earlier_;
  std::vector<TagEvent> events_;
};

}  // namespace

std::vector<TagEvent> tag_events(CommitGraph& graph, std::span<const ObjectId> tips,
                                 std::optional<Bytes> name) {
  return Anchors(graph, tips, name).events();
}

TagDictionary tag_dictionary(CommitGraph& graph, std::span<const ObjectId> tips, std::optional<Bytes> name) {
  Anchors anchors(graph, tips, name);
  std::map<Bytes, std::vector<const TagEvent*>> by_name;
  for (const TagEvent& event : anchors.events()) by_name[event.name].push_back(&event);
  TagDictionary dictionary;
  for (const auto& [tag, events] : by_name) {
    TagValues values = anchors.latest_values(events);
    if (values.back()) dictionary.emplace(tag, std::move(values));
  }
  return dictionary;
}

const TagValues& values_of(const TagDictionary& dictionary, Bytes name) {
  static const TagValues none;
  const auto found = dictionary.find(name);
  return found != dictionary.end() ? found->second : none;
}

ObjectId settled_value(Bytes name, const TagValues& values) {
  if (values.size() <= 1) return values.empty() ? ObjectId() : values.front();
  std::string list;
  JsonWriter json;
  json.begin_array();
  for (const ObjectId& value : values) {
    list += concat(list.empty() ? "" : " or ", value ? value.hex() : "deleted");
    value ? json.string(value.hex()) : json.null();
  }
  throw Error(ErrorCode::conflict,
              concat("versioned tag ", in_quotes(name), " is ambiguous after a merge: it is ", list))
      .with("tag", name)
      .with_json("values", json.end_array().take())
      .hint("Choose with branchly_versioned_tag and force => true, or delete it.");
}

ObjectId find_versioned_tag(CommitGraph& graph, const ObjectId& commit, Bytes name) {
  return settled_value(name, values_of(tag_dictionary(graph, {&commit, 1}, name), name));
}

}  // namespace branchly
