#include "repo/editing/signing.hpp"

#include "base/text.hpp"
#include "git/history/ancestry.hpp"
#include "git/object/commit.hpp"
#include "git/signing/signed_object.hpp"
#include "repo/naming/revision.hpp"
#include "repo/refs/refs.hpp"

namespace branchly {
namespace {

// However its lines were ended on the way.
std::string tidy_signature(Bytes given) {
  kLargestSignature.check(given.size());
  std::string signature;
  for (Bytes rest = trimmed(given); !rest.empty();) signature.append(trimmed(take_until(rest, '\n'))) += '\n';
  return signature;
}

std::string payload_of(Repository& repo, const Object& object) {
  if (object.type != ObjectType::commit && object.type != ObjectType::tag)
    fail_invalid(concat("only a commit or a tag can be signed, and not a ", type_name(object.type)));
  return split_signature(object.type, object.bytes(), repo.format()).payload;
}

// A copy of a remote's tag has that tag's name at its end.
bool is_ref_of_tag(Bytes ref, Bytes tag_name) {
  return ref == concat(kTagPrefix, tag_name) ||
         (ref.starts_with("refs/remotes/") && ref.ends_with(concat("/", tag_name)));
}

}  // namespace

Verified verify_revision(Repository& repo, Bytes revision) {
  const NamedObject named = resolve_named(repo, revision);
  const bool is_tag = repo.objects().type_of(named.id) == ObjectType::tag;
  const ObjectId id = is_tag ? named.id : resolve_commit(repo, revision);
  const Object object = repo.objects().read(id);
  Verdict verdict = repo.verifier().verify(object);
  if (is_tag && verdict.status == SignatureStatus::good && !named.ref.empty() &&
      !is_ref_of_tag(named.ref, parse_tag(object.bytes(), repo.format()).name))
    verdict = {.status = SignatureStatus::bad, .key = verdict.key, .format = verdict.format};
  return {id, std::move(verdict)};
}

std::optional<std::string> signing_payload(Repository& repo, const ObjectId& id, const RefName& branch) {
  const Object object = repo.objects().read(id);
  const auto tip = object.type == ObjectType::commit ? repo.storage().read_ref(branch.full()) : std::nullopt;
  if (tip && is_ancestor(repo.graph(), repo.graph().ref(id), repo.graph().ref(tip->id))) return std::nullopt;
  return payload_of(repo, object);
}

ObjectId sign_and_publish(Repository& repo, const ObjectId& id, Bytes signature, const RefName& branch,
                          bool force) {
  const Object draft = repo.objects().read(id);
  const std::string payload = payload_of(repo, draft);
  const Object object{
      draft.type, SharedBytes(with_signature(draft.type, payload, tidy_signature(signature), repo.format()))};
  const SignatureStatus status = repo.verifier().verify(object).status;
  if (status == SignatureStatus::bad || status == SignatureStatus::not_signed ||
      payload_of(repo, object) != payload) {
    throw Error(ErrorCode::invalid,
                concat("this is no signature of ", type_name(draft.type), " ", id.brief()))
        .with("oid", id)
        .hint(
            "Sign the bytes of branchly_signing_payload, with ssh-keygen -Y sign -n git or gpg --armor "
            "--detach-sign.");
  }
  const ObjectId signed_id = repo.objects().stage(object.type, object.content);
  if (object.type == ObjectType::tag) {
    const RefUpdate update{RefName::tag(parse_tag(object.bytes(), repo.format()).name), {}, signed_id, "tag"};
    place_tag(repo, update, force);
    place_new_refs(repo, {&update, 1});
    return signed_id;
  }
  const std::vector<ObjectId> parents = parse_commit(object.bytes(), repo.format()).parents;
  return advance_branch(
      repo, {branch, parents.empty() ? ObjectId() : parents.front(), BranchTarget::Start::either},
      parents.size() > 1 ? "merge" : "commit", [&](const ObjectId& /*tip*/) { return signed_id; });
}

}  // namespace branchly
