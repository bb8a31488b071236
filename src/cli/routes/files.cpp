// Raw files and archives.
#include "base/error.hpp"
#include "base/lfs_pointer.hpp"
#include "base/text.hpp"
#include "cli/routes/download.hpp"
#include "cli/routes/revision.hpp"
#include "cli/routes/routes.hpp"

namespace branchly::cli::serve {
namespace {

struct Kind {
  Bytes ending;
  Bytes media_type;
};

constexpr Bytes kSvg = "image/svg+xml";
constexpr Kind kPictures[] = {{".png", "image/png"},    {".jpg", "image/jpeg"},  {".jpeg", "image/jpeg"},
                              {".gif", "image/gif"},    {".webp", "image/webp"}, {".avif", "image/avif"},
                              {".ico", "image/x-icon"}, {".svg", kSvg}};
constexpr Kind kArchives[] = {
    {".tar.gz", "application/gzip"}, {".tar", "application/x-tar"}, {".zip", "application/zip"}};

// Markup and scripts are plain text like any other. An SVG may hold a script, so it is shown only inside a
// page, as a picture.
void choose_type(Download& download, Bytes path, Bytes start) {
  const Bytes picture = picture_type(path);
  const bool is_text =
      start.find('\0') == Bytes::npos || start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff");
  if (!picture.empty()) {
    download.content_type = picture;
  } else if (is_text) {
    download.content_type = "text/plain; charset=utf-8";
  }
  if (picture.empty() ? !is_text : picture == kSvg) download.file_name = path.substr(path.rfind('/') + 1);
}

// As the name of a directory on any system.
std::string plain_name(Bytes text) {
  std::string name(text.substr(0, 200));
  std::replace_if(name.begin(), name.end(), [](char c) { return !is_made_of({&c, 1}, "._-"); }, '-');
  return name;
}

}  // namespace

Bytes picture_type(Bytes path) {
  const std::string name = ascii_lower(path);
  for (const Kind& kind : kPictures) {
    if (name.ends_with(kind.ending)) return kind.media_type;
  }
  return {};
}

Answer answer_raw(const Context& context) {
  Gateway& gateway = context.gateway;
  const Request request(context.head);
  auto transaction = Transaction::for_reading(gateway, request, context.gone);
  const Place place =
      find_place(gateway, transaction, request.repo(), std::span(context.head.segments()).subspan(3));
  const std::string path = show_name(place.path);
  const db::Parameters file = {request.repo(), path, place.commit};
  const auto rows = transaction->rows(concat("SELECT oid, size::text, path FROM ",
                                             gateway.qualified("branchly_files($1, $2, $3)"), " LIMIT 1"),
                                      file);
  if (rows.empty() || rows[0].is_null(1) || read_shown_name(rows[0][2]) != place.path)
    throw Refusal(Status::not_found, concat("path ", in_quotes(place.path), " is not a file"));

  const auto read_start = [&](Bytes more) {
    return transaction
        ->value(gateway.select(concat("branchly_read($1, $2, $3, length => 8000", more, ")")), file)
        .value_or("");
  };
  Download download{std::string(rows[0][0]), place.revision == place.commit,
                    "branchly_read_stream($1, $2, $3, lfs => true", file, parse_decimal(rows[0][1])};
  std::string start = read_start("");
  if (const auto pointer = LfsPointer::parse(start)) {
    start = read_start(", lfs => true");
    // A pointer's own word for the size may be wrong.
    download.size =
        transaction->number("SELECT size::text FROM " + gateway.qualified("branchly_lfs_objects($1, $2)"),
                            {request.repo(), pointer->oid.hex()});
    if (pointer->size == 0) download.size = 0;
  }
  choose_type(download, place.path, start);
  return send_download(context, std::move(transaction), download);
}

Answer answer_archive(const Context& context) {
  const Request request(context.head);
  std::string revision = joined_by_slashes(std::span(context.head.segments()).subspan(3));
  const Kind* kind = std::find_if(std::begin(kArchives), std::end(kArchives),
                                  [&](const Kind& each) { return revision.ends_with(each.ending); });
  if (kind == std::end(kArchives))
    throw Refusal(Status::not_found, "an archive's name ends in .tar.gz, .tar or .zip");
  revision.erase(revision.rfind(kind->ending));

  auto transaction = Transaction::for_reading(context.gateway, request, context.gone);
  const Place place = find_place(context.gateway, transaction, request.repo(), {&revision, 1});
  const std::string folder = concat(request.name, "-", plain_name(revision));
  return send_download(context, std::move(transaction),
                       {.tag = concat(place.commit, kind->ending),
                        .is_permanent = revision == place.commit,
                        .call = "branchly_archive_stream($1, $2, format => $3, prefix => $4",
                        .parameters = {request.repo(), place.commit, kind->ending.substr(1), folder},
                        .size = {},
                        .content_type = std::string(kind->media_type),
                        .file_name = concat(folder, kind->ending)});
}

}  // namespace branchly::cli::serve
