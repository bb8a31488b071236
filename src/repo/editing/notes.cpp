// A note's path is its object's id, with a directory for each of the first few pairs of digits once there are
// many notes.
#include "repo/editing/notes.hpp"

#include "git/store/tree_editor.hpp"
#include "git/store/tree_walk.hpp"

namespace branchly {
namespace {

bool is_lower_hex(Bytes name) { return name.find_first_not_of("0123456789abcdef") == Bytes::npos; }
bool is_fan(const TreeEntry& entry) {
  return entry.is_directory() && entry.name.size() == 2 && is_lower_hex(entry.name);
}

// Where a note is, or would go.
struct NotePlace {
  // Empty, or with a final slash.
  std::string directory;
  std::string name;
  ObjectId blob;

  std::string path() const { return directory + name; }
};

NotePlace find_note(ObjectStore& store, ObjectId tree, const ObjectId& object) {
  NotePlace place{"", object.hex(), {}};
  while (tree) {
    const SharedBytes content = store.read_tree(tree);
    if (const TreeItem note = find_entry(content.view(), store.format(), place.name); is_regular(note.mode)) {
      place.blob = note.id;
      break;
    }
    TreeCursor fan(content.view(), store.format());
    while (!fan.done() && !is_fan(*fan)) fan.advance();
    if (fan.done() || place.name.size() == 2) break;
    const TreeItem next = find_entry(content.view(), store.format(), Bytes(place.name).substr(0, 2));
    tree = next.is_directory() ? next.id : ObjectId();
    place.directory += place.name.substr(0, 2) + "/";
    place.name.erase(0, 2);
  }
  return place;
}

// As in Git, a directory is divided once it has two notes for each first digit.
ObjectId divided_if_full(ObjectStore& store, const ObjectId& tree, const NotePlace& place) {
  const SharedBytes content = store.read_tree(store.find_path(tree, place.directory).id);
  std::vector<TreeEntry> notes;
  std::map<char, size_t> by_digit;
  for (TreeCursor at(content.view(), store.format()); !at.done(); at.advance()) {
    if (!is_regular(at->mode) || at->name.size() != place.name.size() || !is_lower_hex(at->name)) continue;
    notes.push_back(*at);
    ++by_digit[at->name.front()];
  }
  const auto full =
      std::count_if(by_digit.begin(), by_digit.end(), [](const auto& digit) { return digit.second > 1; });
  if (full < 16 || place.name.size() == 2) return tree;
  TreeEditor editor(store, tree);
  for (const TreeEntry& note : notes) {
    editor.remove(concat(place.directory, note.name));
    editor.set(concat(place.directory, note.name.substr(0, 2), "/", note.name.substr(2)), note.item());
  }
  return editor.write();
}

ObjectId notes_tree(Repository& repo, const RefName& ref, const ObjectId& tip) {
  if (tip && repo.objects().type_of(tip) != ObjectType::commit)
    fail_invalid(ref.describe() + " holds no commit");
  return repo.tree_of(tip);
}

ObjectId stage_text(ObjectStore& store, const NoteRequest& request, Bytes text, const ObjectId& before) {
  if (before && request.if_there == NoteRequest::IfThere::fail) {
    throw Error(ErrorCode::exists, "object " + request.object.brief() + " has a note already")
        .with("oid", request.object)
        .hint("Pass force => true to replace it, or append => true to add to it.");
  }
  const SharedBytes kept = before && request.if_there == NoteRequest::IfThere::append
                               ? store.read(before, ObjectType::blob)
                               : SharedBytes();
  return store.stage(ObjectType::blob, Bytes(concat(kept.view(), kept.size() > 0 && !text.empty() ? "\n" : "",
                                                    text, text.empty() || text.ends_with('\n') ? "" : "\n")));
}

}  // namespace

RefName notes_ref(Bytes name) {
  if (!take_prefix(name, "refs/notes/")) take_prefix(name, "notes/");
  return RefName::parse(concat("refs/notes/", name));
}

void list_notes(Repository& repo, const RefName& ref, const ObjectId& object,
                FunctionRef<void(const ObjectId&, const ObjectId&)> visit) {
  const ObjectId tree = notes_tree(repo, ref, repo.storage().read_ref(ref.full()).value_or(Ref{}).id);
  if (object) {
    if (const ObjectId blob = find_note(repo.objects(), tree, object).blob) visit(object, blob);
    return;
  }
  walk_tree(repo.objects(), tree, [&](Bytes path, const TreeItem& item) {
    if (item.is_directory())
      return is_fan({item.mode, path.substr(path.rfind('/') + 1), {}}) ? Walk::enter : Walk::skip;
    std::string hex(path);
    std::erase(hex, '/');
    if (const auto id = ObjectId::parse(hex, repo.format()); id && *id && is_regular(item.mode))
      visit(*id, item.id);
    return Walk::skip;
  });
}

ObjectId write_note(Repository& repo, const NoteRequest& request) {
  ObjectStore& store = repo.objects();
  // With Git's messages, the commits get Git's ids.
  const char* message = !request.text ? "Notes removed by 'git notes remove'"
                        : request.if_there == NoteRequest::IfThere::append
                            ? "Notes added by 'git notes append'"
                            : "Notes added by 'git notes add'";
  return advance_branch(
      repo, {request.ref, {}, BranchTarget::Start::either}, "note", [&](const ObjectId& tip) {
        const ObjectId tree = notes_tree(repo, request.ref, tip);
        const NotePlace place = find_note(store, tree, request.object);
        TreeEditor editor(store, tree);
        if (request.text) {
          editor.set(place.path(), {FileMode::file, stage_text(store, request, *request.text, place.blob)});
        } else if (!place.blob || !editor.remove(place.path())) {
          throw Error(ErrorCode::not_found, "object " + request.object.brief() + " has no note")
              .with("oid", request.object);
        }
        return commit_on(repo, tip, divided_if_full(store, editor.write(), place), request.by, message,
                         false);
      });
}

}  // namespace branchly
