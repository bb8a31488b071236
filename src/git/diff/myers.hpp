#pragma once

#include "git/diff/myers_cut.hpp"

namespace branchly {

// Myers's linear-space diff, taking the same short cuts as Git: they decide which of many scripts comes out.
class MyersDiff {
 public:
  // Marks the lines that differ. Every id is below `id_count`.
  void mark(MarkedLines a, MarkedLines b, size_t id_count);

 private:
  // How often the other side has a line. `many_unsearched` is for a commonplace line among unmatched ones.
  enum class Matches : uint8_t { none, few, many, many_unsearched };
  class Candidates;

  void classify(MarkedLines part, int32_t whole_size, MarkedLines other, LineVector<Matches>& matches);
  static bool is_among_unmatched(std::span<const Matches> matches, int32_t line);
  void search(MarkedLines a, MarkedLines b);

  LineVector<uint32_t> counts_;
  LineVector<Matches> a_matches_;
  LineVector<Matches> b_matches_;
  CutScratch scratch_;
};

}  // namespace branchly
