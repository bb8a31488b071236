#include "repo/topics/search.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "repo/topics/approximate_date.hpp"
#include "repo/topics/stack.hpp"

namespace branchly {
namespace {

// What is empty matches anything.
struct TopicSpec {
  Bytes user;
  Bytes domain;
  Bytes date_prefix;
  std::optional<ApproximateDate> near;
  std::string nickname;
};

[[noreturn]] void fail_spec(Bytes spec, Bytes problem) {
  throw Error(ErrorCode::invalid, concat("invalid patch name ", in_quotes(spec), ": ", problem))
      .with("topic", spec);
}

Bytes domain_of(Bytes address) { return address.substr(address.find('@') + 1); }

// With its final slash.
Bytes directory_of_nickname(Bytes path) { return path.substr(0, path.rfind('/') + 1); }

std::string absolute_nickname(Bytes spec, Bytes path, const std::optional<TopicName>& current) {
  if (!path.starts_with("./") && !path.starts_with("../")) return std::string(path);
  if (!current) fail_spec(spec, R"(a relative path needs the argument "current")");
  Bytes directory = directory_of_nickname(current->nickname);
  while (take_prefix(path, "../")) {
    if (directory.empty()) fail_spec(spec, R"(it has more "../" than the current patch has directories)");
    directory = directory_of_nickname(directory.substr(0, directory.size() - 1));
  }
  if (take_prefix(path, "./") && path.find('/') != Bytes::npos)
    fail_spec(spec, R"("./" takes a single name)");
  return concat(directory, path);
}

TopicSpec parse_spec(Repository& repo, Bytes text, const TopicSearch& search) {
  TopicSpec spec;
  Bytes rest = text;
  const auto next_holds = [&](char c) { return rest.substr(0, rest.find('/')).find(c) != Bytes::npos; };
  if (next_holds('@') && !next_holds('~')) {
    spec.domain = take_until(rest, '/');
    spec.user = take_until(spec.domain, '@');
  }
  if (next_holds('~')) {
    spec.near = parse_approximate_date(repo.host(), take_until(rest, '/'), search.caller);
  } else if (parse_decimal(rest.substr(0, 1))) {
    spec.date_prefix = take_until(rest, '/');
    if (!is_topic_date_prefix(spec.date_prefix))
      fail_spec(text,
                R"(a date must hold "~", or be YYYY-MM-DDThhmmssZ up to the end of one of its numbers)");
  }
  spec.nickname = absolute_nickname(text, rest, parse_topic_name(search.current));
  if (spec.nickname.empty()) fail_spec(text, "it has no nickname");
  return spec;
}

bool spec_matches(const TopicSpec& spec, const TopicName& name) {
  return name.nickname == spec.nickname && name.date.starts_with(spec.date_prefix) &&
         (spec.user.empty() || name.address.starts_with(concat(spec.user, "@"))) &&
         (spec.domain.empty() || domain_of(name.address) == spec.domain);
}

// The least is the best.
using TopicRank = std::tuple<int, bool, int64_t, int64_t>;

TopicRank rank_of(const TopicName& name, const TopicSpec& spec, const std::vector<Bytes>& preferred) {
  int tier = 0;
  for (const Bytes address : preferred) {
    if (name.address == address) break;
    ++tier;
    if (domain_of(name.address) == domain_of(address)) break;
    ++tier;
  }
  if (!spec.near) return {tier, false, 0, -name.seconds};
  const bool is_outside = name.seconds < spec.near->start || name.seconds >= spec.near->end;
  return {tier, is_outside, std::abs(name.seconds - spec.near->start), -name.seconds};
}

bool is_marked_deleted(Repository& repo, const std::string& name) {
  const ObjectId tip = commit_at(repo, topic_tip_ref(name).full());
  return tip && Topic{.name = name, .flags = read_topic_lines(repo, tip, "flags")}.is_deleted();
}

[[noreturn]] void fail_no_topic(Bytes spec) {
  throw Error(ErrorCode::not_found, "no patch matches " + in_quotes(spec))
      .with("topic", spec)
      .hint("branchly_topics lists the patches.");
}

}  // namespace

std::string resolve_topic(Repository& repo, Bytes spec, const TopicSearch& search) {
  take_prefix(spec, kTopicTipPrefix);
  if (parse_topic_name(spec)) {
    if (!repo.storage().read_ref(topic_tip_ref(spec).full())) fail_no_topic(spec);
    return std::string(spec);
  }
  const TopicSpec parsed = parse_spec(repo, spec, search);
  const std::string own = topic_address(search.caller);
  std::vector<Bytes> preferred;
  if (const auto current = parse_topic_name(search.current)) preferred.push_back(current->address);
  preferred.emplace_back(own);

  std::set<std::pair<TopicRank, std::string>> candidates;
  for (const std::string& full : topic_names(repo)) {
    check_interrupts();
    if (const auto name = parse_topic_name(full); name && spec_matches(parsed, *name))
      candidates.emplace(rank_of(*name, parsed, preferred), full);
  }
  for (const auto& [rank, full] : candidates) {
    if (!is_marked_deleted(repo, full)) return full;
  }
  fail_no_topic(spec);
}

std::string resolve_dependency(Repository& repo, Bytes spec, const TopicSearch& search) {
  if (parse_topic_name(spec)) return std::string(spec);
  if (spec == "HEAD") return branch_dependency(RefName::parse(repo.head_ref()));
  if (spec.starts_with(kBranchPrefix) || repo.storage().read_ref(concat(kBranchPrefix, spec)))
    return branch_dependency(RefName::branch(spec));
  return resolve_topic(repo, spec, search);
}

}  // namespace branchly
