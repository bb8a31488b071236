// One round of a fetch: what client and server have in common, and where a shallow history will end.
#pragma once

#include "git/history/ancestry.hpp"
#include "git/protocol/upload_request.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

// The server keeps nothing between rounds: the client repeats its wants and the commits found in common.
class Negotiation {
 public:
  // Throws `not_found` or `invalid` for a request that cannot be met.
  Negotiation(Repository& repo, const FetchRequest& request);

  // Appends all of the response that comes before the pack. False if no pack follows in this round.
  bool respond(std::string& out);

  // The commits to send.
  const CommitRange& range();
  // Whether the client will lack this commit's parents.
  bool is_cut(CommitRef commit) const {
    return !cuts_.included.empty() && cuts_.included.contains(graph_.id(commit));
  }
  // Commits whose trees the client has, and that what is sent is likely to share objects with.
  std::vector<CommitRef> neighbours();

 private:
  void cut_history();
  bool has_seen_enough();
  void append_shallow_lines(std::string& out) const;
  bool respond_version_0(std::string& out);
  bool respond_version_2(std::string& out);

  Repository& repo_;
  CommitGraph& graph_;
  const FetchRequest& request_;
  std::vector<CommitRef> wants_;
  std::vector<CommitRef> common_;
  std::vector<CommitRef> newly_shallow_;
  std::vector<CommitRef> unshallowed_;
  RangeCuts cuts_;
  std::optional<CommitRange> range_;
};

}  // namespace branchly
