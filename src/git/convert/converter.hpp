// Rewriting a history from one object format into the other.
#pragma once

#include <span>
#include <string>

#include "git/store/object_store.hpp"

namespace branchly {

// What has no meaning in the other format, and is left out.
struct ConversionLosses {
  // They sign the old ids. A merge's copy of a signed tag counts as one.
  uint64_t signatures = 0;
  // Each names a commit of another repository, whose id in the new format is not known.
  IdSet submodule_commits;
  std::string first_submodule;
  // Versioned tags and notes on objects outside the history.
  uint64_t stray_tags = 0;
  uint64_t stray_notes = 0;
};

// Each object keeps its bytes but for the ids in it, so it gets the id that Git gives the same content.
class FormatConverter {
 public:
  FormatConverter(ObjectStore& source, ObjectStore& target) : source_(source), target_(target) {}

  // Works out the new id of all that `tips` reach, and writes nothing.
  void name_objects(std::span<const ObjectId> tips);
  // Stores all that `tips` reach as one pack, with the deltas between the same objects as in the source.
  void store_history(std::span<const ObjectId> tips);
  // After that: stores a history of notes, whose files are named after objects, and returns its new tip.
  ObjectId store_notes(const ObjectId& tip);

  // No id for an object outside the history.
  ObjectId new_id(const ObjectId& id) const;
  const ConversionLosses& losses() const { return losses_; }

 private:
  void write_pack(std::span<const ObjectId> tips);
  ObjectId notes_tree(const ObjectId& old_parent_tree, const ObjectId& old_tree, const ObjectId& parent_tree);

  // What the object links to must have its new id already.
  SharedBytes rewritten(const ObjectId& id, ConversionLosses& losses);
  std::string rewritten_tree(Bytes content, ConversionLosses& losses) const;
  // Of the commit or tag `id`, with `link` giving each new id.
  std::string rewritten_headers(const ObjectId& id, const Object& object,
                                FunctionRef<ObjectId(const ObjectId&)> link, ConversionLosses& losses) const;

  ObjectStore& source_;
  ObjectStore& target_;
  // An object comes after all that it links to.
  IdMap<ObjectId> new_ids_;
  ConversionLosses losses_;
};

}  // namespace branchly
