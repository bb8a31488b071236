#include "repo/transport/upload_pack.hpp"

#include "base/error.hpp"
#include "git/packing/writer.hpp"
#include "repo/naming/ref_name.hpp"
#include "repo/transport/advertise.hpp"
#include "repo/transport/negotiation.hpp"

namespace branchly {
namespace {

constexpr size_t kCommitsPerStep = 4096;
constexpr Instant kLongestSilence = 1'000'000;

class WholeResponse final : public ChunkStream {
 public:
  explicit WholeResponse(std::string bytes) : bytes_(std::move(bytes)) {}

  bool next(std::string& out) override {
    out += bytes_;
    return !std::exchange(bytes_, {}).empty();
  }

 private:
  std::string bytes_;
};

// Works in short steps, so that it can show signs of life while a large pack is being prepared.
class FetchResponse final : public ChunkStream {
 public:
  FetchResponse(Repository& repo, FetchRequest request)
      : repo_(repo),
        request_(std::move(request)),
        sideband_(request_.sideband),
        negotiation_(repo, request_) {}

  bool next(std::string& out) override {
    if (stage_ == Stage::finished) return false;
    if (stage_ == Stage::negotiating) {
      stage_ = negotiation_.respond(out) ? Stage::selecting : Stage::finished;
      last_sign_ = repo_.storage().now();
    } else if (stage_ == Stage::selecting) {
      select(out);
    } else {
      write(out);
    }
    return true;
  }

 private:
  enum class Stage : uint8_t { negotiating, selecting, writing, finished };

  void say(std::string& out, Bytes message) const {
    if (request_.progress) sideband_.append_message(out, message);
  }

  void show_life(std::string& out, Bytes activity, size_t done, size_t total) {
    const Instant now = repo_.storage().now();
    if (now - last_sign_ < kLongestSilence) return;
    last_sign_ = now;
    say(out, concat(activity, ": ", std::to_string(done), "/", std::to_string(total), "\r"));
    sideband_.append_keep_alive(out);
  }

  void select(std::string& out) {
    if (!selection_) {
      selection_ = std::make_unique<PackSelection>(repo_.graph(), request_.filter);
      for (const CommitRef commit : negotiation_.neighbours())
        selection_->assume_present(repo_.graph().tree(commit));
      for (const ObjectId& want : request_.wants) selection_->add_tip(want);
    }
    const std::vector<CommitRef>& commits = negotiation_.range().commits;
    for (const size_t end = std::min(commits.size(), selected_ + kCommitsPerStep); selected_ < end;
         ++selected_) {
      const CommitRef commit = commits[selected_];
      negotiation_.is_cut(commit) ? selection_->add_shallow_commit(commit) : selection_->add_commit(commit);
    }
    if (selected_ < commits.size()) return show_life(out, "Counting commits", selected_, commits.size());

    if (request_.include_tags) {
      repo_.storage().list_refs(kTagPrefix, [&](const Ref& ref) {
        if (ref.peeled && selection_->selected().contains(ref.peeled)) selection_->add_tip(ref.id);
      });
    }
    writer_ = std::make_unique<PackWriter>(
        *selection_, PackOptions{.thin = request_.thin, .offset_deltas = request_.offset_deltas});
    say(out, concat("Enumerating objects: ", std::to_string(writer_->objects()), ", done.\n"));
    stage_ = Stage::writing;
  }

  void write(std::string& out) {
    piece_.clear();
    if (!writer_->next(piece_)) {
      sideband_.append_end(out);
      stage_ = Stage::finished;
    } else if (piece_.empty()) {
      show_life(out, "Compressing objects", writer_->search().done(), writer_->search().total());
    } else {
      sideband_.append_data(out, piece_);
    }
  }

  Repository& repo_;
  FetchRequest request_;
  Sideband sideband_;
  Negotiation negotiation_;
  Stage stage_ = Stage::negotiating;
  Instant last_sign_ = 0;
  std::unique_ptr<PackSelection> selection_;
  size_t selected_ = 0;
  std::unique_ptr<PackWriter> writer_;
  std::string piece_;
};

}  // namespace

std::unique_ptr<ChunkStream> upload_pack(Repository& repo, ByteSource& request) {
  UploadRequest parsed;
  std::string response;
  try {
    parsed = parse_upload_request(request, repo.settings().format.value_or(ObjectFormat::sha1));
  } catch (const Error& error) {
    // A request that is well-formed comes from a client that can show the reason.
    if (error.code() != ErrorCode::unsupported) throw;
    append_line(response, "ERR " + one_line(error.what()));
  }
  if (auto* list = std::get_if<ListRefsRequest>(&parsed)) {
    response = list_refs_response(repo, std::move(*list));
  } else if (auto* fetch = std::get_if<FetchRequest>(&parsed)) {
    try {
      return std::make_unique<FetchResponse>(repo, std::move(*fetch));
    } catch (const Error& error) {
      if (error.code() == ErrorCode::damaged) throw;
      append_line(response, "ERR " + one_line(error.what()));
    }
  }
  return std::make_unique<WholeResponse>(std::move(response));
}

}  // namespace branchly
