#include "git/archive/archive.hpp"

#include <libdeflate.h>

#include "git/archive/writers.hpp"
#include "git/attributes/attributes.hpp"
#include "git/pack/compression.hpp"
#include "git/store/tree_walk.hpp"

namespace branchly {
namespace {

template <typename Writer>
std::string write_with(ObjectStore& store, const ArchiveRequest& request, const Limit& largest) {
  std::string out;
  Writer writer(out, request.time, request.commit.hex());
  const std::string prefix = request.prefix.is_root() ? "" : concat(request.prefix.bytes(), "/");
  if (!prefix.empty()) writer.add({prefix, FileMode::directory, ""});
  const Bytes wanted = request.path.bytes();
  Attributes attributes(store, request.tree);
  // A directory is written once the walk meets a file under it.
  std::vector<std::string> unwritten;
  walk_tree(store, request.tree, [&](Bytes path, const TreeItem& item) {
    const bool leads_there =
        wanted.size() > path.size() && wanted.starts_with(path) && wanted[path.size()] == '/';
    if (!leads_there && !request.path.covers(path)) return Walk::skip;
    while (!unwritten.empty() && !path.starts_with(unwritten.back())) unwritten.pop_back();
    const bool is_ignored = attributes.of(path, !is_blob(item.mode)).export_ignore.is_set();
    if (item.is_directory()) {
      if (!is_ignored) unwritten.push_back(concat(path, "/"));
      return is_ignored ? Walk::skip : Walk::enter;
    }
    for (const std::string& directory : std::exchange(unwritten, {})) {
      writer.add({concat(prefix, directory), FileMode::directory, ""});
      largest.check(writer.size());
    }
    if (is_ignored) return Walk::skip;
    const SharedBytes content = is_blob(item.mode) ? store.read(item.id, ObjectType::blob) : SharedBytes();
    // A submodule is an empty directory.
    writer.add({concat(prefix, path, content ? "" : "/"), item.mode, content.view()});
    largest.check(writer.size());
    // Past this, to double it by copying would take more memory than the limit. Room that is not used takes
    // none.
    if (out.size() > largest.maximum / 8) out.reserve(largest.maximum);
    return Walk::enter;
  });
  writer.finish();
  return out;
}

std::string gzip(Bytes content) {
  std::string stream;
  append_deflated(stream, content);
  std::string out = concat(Bytes("\x1f\x8b\x08\0\0\0\0\0\0\x03", 10), raw_deflate(stream));
  for (const uint64_t field :
       {uint64_t{libdeflate_crc32(0, content.data(), content.size())}, uint64_t{content.size()}}) {
    append_big_endian<4>(out, __builtin_bswap32(static_cast<uint32_t>(field)));
  }
  return out;
}

}  // namespace

std::string make_archive(ObjectStore& store, const ArchiveRequest& request, const Limit& largest) {
  if (request.format == ArchiveFormat::zip) return write_with<ZipWriter>(store, request, largest);
  std::string tar = write_with<TarWriter>(store, request, largest);
  return request.format == ArchiveFormat::tar ? tar : gzip(tar);
}

}  // namespace branchly
