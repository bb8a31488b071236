#include "repo/core/repository.hpp"

#include "base/error.hpp"
#include "git/object/commit.hpp"
#include "git/packing/borrowed.hpp"

namespace branchly {

Repository::Repository(RepoHost& host, StorageAdapter& storage, ObjectCache& cache, const Limits& limits,
                       RepoSettings settings, ObjectFormat fallback)
    : host_(host),
      settings_(std::move(settings)),
      objects_(storage, cache, settings_.key, settings_.format.value_or(fallback), limits) {}

ObjectId Repository::tree_of(const ObjectId& commit) {
  return commit ? commit_tree(objects_.read(commit, ObjectType::commit).view(), format()) : ObjectId();
}

void Repository::set_source(Repository& source, Bytes name) {
  if (!settings_.format) objects_.set_format(source.format());
  if (source.settings_.format && source.format() != format()) {
    throw Error(ErrorCode::invalid, concat("the repository holds ", format_name(format()), " objects, and ",
                                           in_quotes(name), " holds ", format_name(source.format())))
        .with("expected", format_name(format()))
        .with("actual", format_name(source.format()))
        .hint(concat("Convert it first, with branchly_fork and object_format => '", format_name(format()),
                     "'."));
  }
  source_ = &source;
  source_name_ = name;
  objects_.set_lender(&source.objects_);
}

void Repository::set_default_branch(Bytes name) {
  settings_.default_branch = name;
  host_.save(settings_);
}

bool Repository::is_on(Switch which) {
  std::optional<bool>& known = switches_.at(static_cast<size_t>(which));
  if (!known) known = host_.is_on(which);
  return *known;
}

void Repository::warn(const Error& warning) {
  if (warnings_.emplace(warning.what()).second) host_.warn(warning);
}

Verifier& Repository::verifier() {
  return verifier_ ? *verifier_
                   : verifier_.emplace(format(), [this](Bytes handle) { return host_.find_signers(handle); });
}

void Repository::require_not_erased(const ObjectId& id) {
  if (!host_.was_erased(id)) return;
  throw Error(ErrorCode::refused, concat(id.hex(), " was erased from this repository, and may not come back"))
      .with("oid", id)
      .hint(
          "Clone the repository afresh, and carry over only your own changes. branchly_erasures says who "
          "erased, and when.");
}

void Repository::require_open() const {
  if (!settings_.archived) return;
  throw Error(ErrorCode::refused, "the repository is archived, and so read-only")
      .hint("An admin can reopen it with branchly_alter_repo and archived => false.");
}

void Repository::accept_format(ObjectFormat format) {
  require_open();
  objects_.set_strict(is_on(Switch::fsck_objects));
  if (host_.has_erased()) objects_.set_gate([this](const ObjectId& id) { require_not_erased(id); });
  if (!settings_.format) {
    settings_.format = format;
    objects_.set_format(format);
    host_.save(settings_);
  } else if (settings_.format != format) {
    throw Error(ErrorCode::invalid, concat("the repository holds ", format_name(*settings_.format),
                                           " objects, not ", format_name(format)))
        .with("expected", format_name(*settings_.format))
        .with("actual", format_name(format))
        .hint(conversion_advice(format));
  }
}

void Repository::change_format(ObjectFormat format) {
  forget_storage();
  verifier_.reset();
  settings_.format.reset();
  accept_format(format);
}

void Repository::store(const ObjectId& id) {
  accept_format(format());
  if (source_ != nullptr) {
    LfsPointers pointers;
    take_borrowed(objects_, source_->graph(), id, [&](const ObjectSet& taken) {
      if (source_->has_lfs_content()) note_pointers(taken, source_->objects_, pointers);
    });
    copy_lfs_content(*source_, pointers);
  }
  if (objects_.persist(id) || source_ != nullptr) check_size();
}

ObjectId Repository::store_blob(Bytes content) {
  constexpr Instant kFreshFor = 60'000'000;
  accept_format(format());
  const SharedBytes bytes(content);
  const ObjectId id = objects_.stage(ObjectType::blob, bytes);
  const Instant now = storage().now();
  if (const auto copy = storage().find_loose(id); copy && now - copy->stored_at < kFreshFor) return id;
  objects_.write({{{id, ObjectType::blob, content.size(), {}, now}, bytes}});
  check_size();
  return id;
}

LfsStorage& Repository::lfs() {
  if (LfsStorage* storage = host_.lfs()) return *storage;
  throw Error(ErrorCode::unsupported, "this repository's storage has no place for large files");
}

void Repository::copy_lfs_content(Repository& other, const LfsPointers& pointers) {
  for (const auto& [oid, size] : pointers) {
    require_not_erased(oid);
    if (const auto object = other.lfs().find(oid))
      lfs().add(oid, *open_lfs_content(other.storage(), *object));
  }
}

void Repository::check_size(uint64_t more) {
  const Usage usage = storage().usage();
  objects_.limits().repo_size.check(usage.bytes() + more);
  host_.check_quota(usage, more);
}

void Repository::forget_storage() {
  graph_.reset();
  objects_.forget_writes();
}

void Repository::all_or_nothing(FunctionRef<void()> work) {
  RepoSettings before = settings_;
  const ObjectFormat format_before = format();
  try {
    storage().all_or_nothing(work);
  } catch (...) {
    settings_ = std::move(before);
    objects_.set_format(format_before);
    forget_storage();
    throw;
  }
}

}  // namespace branchly
