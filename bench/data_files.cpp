// Merging a large file by key, against reading it once.
#include <malloc.h>

#include "data/formats/file.hpp"
#include "data/merge/key_merge.hpp"
#include "subject.hpp"

namespace branchly::bench {
namespace {

constexpr size_t kDataFileSize = 5'000'000;

struct DataShape {
  DataFormat format;
  Bytes opening;
  // With @ for the record's number, and < and > for two values on neighbouring lines.
  Bytes record;
  Bytes closing;
};

constexpr DataShape kDataShapes[] = {
    {DataFormat::json, "[\n",
     "  {\n    \"name\": \"service-@\",\n    \"replicas\": <,\n    \"port\": >,\n    \"tags\": [\"web\", "
     "\"eu\"]\n  },\n",
     "  {\"name\": \"last\"}\n]\n"},
    {DataFormat::yaml, "services:\n",
     "  service-@:  # Since May\n    replicas: <\n    port: >\n    tags: [web, eu]\n", ""},
    {DataFormat::toml, "",
     "[[service]]\nname = \"service-@\"\nreplicas = <\nport = >\ntags = [\"web\", \"eu\"]\n\n", ""},
    {DataFormat::csv, "id,title,replicas,port,tags\n", "service-@,\"A service, in short\",<,>,web eu\n", ""},
    {DataFormat::po, "",
     "#: src/page.c:@\nmsgid \"File @\"\nmsgid_plural \"Files\"\nmsgstr[0] \"Datei <\"\nmsgstr[1] \"Dateien "
     ">\"\n\n",
     ""}};

// Of each thousand records, this version changes the `sign` value of number `edited`.
std::string data_file(const DataShape& shape, size_t records, char sign = 0, size_t edited = 0) {
  std::string text(shape.opening);
  for (size_t number = 0; number < records; ++number) {
    for (const char c : shape.record) {
      const bool is_edited = c == sign && number % 1000 == edited;
      text += c == '@'               ? std::to_string(100'000 + number)
              : c != '<' && c != '>' ? std::string(1, c)
              : is_edited            ? "2"
                                     : "1";
    }
  }
  return text.append(shape.closing);
}

}  // namespace

void measure_data_files(const Report& report) {
  if (!report.wants("Merging by key")) return;
  // Otherwise whichever contender happens to get fresh memory pays for it, and that can outweigh its work.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  Report::begin_table("Merging by key",
                      {"5 MB of", "Read once", "Merge, lines clash", "Ratio", "Merge, lines merge", "Ratio"});
  for (const DataShape& shape : kDataShapes) {
    const size_t records = kDataFileSize / (shape.record.size() + 5);
    const std::string base = data_file(shape, records);
    const std::string ours = data_file(shape, records, '<');
    const std::string beside = data_file(shape, records, '>');
    const std::string apart = data_file(shape, records, '>', 500);
    const auto merge = [&](Bytes theirs) {
      const MergedByKey merged = merge_by_key({base, ours, theirs}, {shape.format}, {});
      check_agreement("merge by key", merged.is_clean && merged.text->size() == base.size());
    };
    const auto times = medians(
        9,
        {[&] { check_agreement("read", static_cast<bool>(DataFile(base, {shape.format, Purpose::merge}))); },
         [&] { merge(beside); }, [&] { merge(apart); }});
    Report::add_row({data_format_name(shape.format), show(times[0]), show(times[1]),
                     show_ratio(times[1] / times[0], 5), show(times[2]), show_ratio(times[2] / times[0], 5)});
  }
}

}  // namespace branchly::bench
