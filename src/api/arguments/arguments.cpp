#include "api/arguments/arguments.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "pg/access/access.hpp"
#include "pg/server/encoding.hpp"
#include "pg/server/settings.hpp"
#include "pg/storage/adapter.hpp"
#include "repo/naming/revision.hpp"
#include "repo/topics/name.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <funcapi.h>
#include <pgtime.h>
#include <utils/array.h>
#include <utils/syscache.h>
}

namespace branchly::api {
namespace {

constexpr int64_t kMicroseconds = 1'000'000;

void load_signatures(Signatures& signatures, Oid function, int count) {
  Oid* types = nullptr;
  char** names = nullptr;
  pg::guarded([&] {
    HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
    if (!HeapTupleIsValid(row)) elog(ERROR, "cache lookup failed for function %u", function);
    char* modes = nullptr;
    get_func_arg_info(row, &types, &names, &modes);
    ReleaseSysCache(row);
  });
  signatures = {};
  // Inputs come before outputs in all of our declarations.
  for (int i = 0; i < count && names != nullptr; ++i) signatures.arguments.emplace_back(names[i], types[i]);
  signatures.function = function;
}

[[noreturn]] void fail_argument(const char* name, Bytes problem, std::string hint = {}) {
  throw Error(ErrorCode::invalid, concat("argument \"", name, "\" ", problem))
      .with("argument", name)
      .hint(std::move(hint));
}

int offset_minutes_at(int64_t seconds) {
  const pg_time_t time = seconds;
  const pg_tm* local = pg_localtime(&time, session_timezone);
  return local != nullptr ? static_cast<int>(local->tm_gmtoff / 60) : 0;
}

RefName existing_tip(Repository& repo, Bytes full_name) {
  RefName name = RefName::parse(full_name);
  if (!repo.storage().read_ref(name.full())) fail_no_such_ref(name);
  return name;
}

}  // namespace

Arguments::Arguments(FunctionCallInfo info, Signatures& signatures) : info_(info), signatures_(signatures) {
  // ALTER EXTENSION adds arguments to a function in place.
  if (signatures.function != info->flinfo->fn_oid ||
      signatures.arguments.size() != static_cast<size_t>(info->nargs))
    load_signatures(signatures, info->flinfo->fn_oid, info->nargs);
}

int Arguments::position(const char* name) const {
  for (int i = 0; i < info_->nargs && static_cast<size_t>(i) < signatures_.arguments.size(); ++i) {
    if (signatures_.arguments[i].first == name) return info_->args[i].isnull ? -1 : i;
  }
  return -1;
}

bool Arguments::has(const char* name) const { return position(name) >= 0; }

Datum Arguments::datum(const char* name, Oid type) const {
  const int at = position(name);
  if (at < 0) fail_argument(name, "must not be null");
  if (signatures_.arguments[at].second != type)
    fail_argument(name, "is declared with another type than the library expects");
  return info_->args[at].value;
}

Bytes Arguments::server_text(const char* name) const { return pg::datum_bytes(datum(name, TEXTOID)); }

Bytes Arguments::stored_text(const char* name) const {
  const Bytes text = server_text(name);
  pg::kLargestSetting.check(text.size());
  return text;
}

Bytes Arguments::text(const char* name) {
  const Bytes text = server_text(name);
  return is_ascii(text) ? text : keep(pg::text_from_server(text));
}

Bytes Arguments::bytes(const char* name) const { return pg::datum_bytes(datum(name, BYTEAOID)); }

Bytes Arguments::text_or_bytes(const char* name) {
  return has(name) && signatures_.arguments[position(name)].second == BYTEAOID ? bytes(name) : text(name);
}

bool Arguments::flag(const char* name, bool otherwise) const {
  return has(name) ? DatumGetBool(datum(name, BOOLOID)) : otherwise;
}

std::optional<uint32_t> Arguments::count(const char* name) const {
  if (!has(name)) return std::nullopt;
  const int32_t value = DatumGetInt32(datum(name, INT4OID));
  if (value < 0) fail_argument(name, "must not be negative");
  return value;
}

uint64_t Arguments::size(const char* name) const {
  const int64_t value = DatumGetInt64(datum(name, INT8OID));
  if (value < 0) fail_invalid(concat("argument ", in_quotes(name), " must not be negative"));
  return value;
}

std::optional<Instant> Arguments::time(const char* name) const {
  return has(name) ? std::optional(pg::datum_instant(datum(name, TIMESTAMPTZOID))) : std::nullopt;
}

size_t Arguments::choice(const char* name, std::initializer_list<Bytes> choices) {
  if (!has(name)) return 0;
  const auto* found = std::find(choices.begin(), choices.end(), text(name));
  if (found != choices.end()) return static_cast<size_t>(found - choices.begin());
  std::string list;
  for (const Bytes each : choices) list += concat(list.empty() ? "" : ", ", "'", each, "'");
  fail_argument(name, "cannot be " + in_quotes(text(name)), "Use one of " + list + ".");
}

TextRules Arguments::text_rules() {
  return {static_cast<Whitespace>(choice("ignore_whitespace", {"none", "eol", "change", "all"})),
          flag("decode_utf16")};
}

std::optional<ObjectFormat> Arguments::object_format() {
  if (!has("object_format")) return std::nullopt;
  return choice("object_format", {"sha256", "sha1"}) == 0 ? ObjectFormat::sha256 : ObjectFormat::sha1;
}

Bytes Arguments::name(const char* name) {
  const Bytes shown = text(name);
  return shown.starts_with('"') ? keep(read_shown_name(shown)) : shown;
}

std::vector<std::string> Arguments::names(const char* name) const {
  std::vector<std::string> names = texts(name);
  for (std::string& each : names) each = read_shown_name(each);
  return names;
}

std::vector<std::string> Arguments::texts(const char* name) const {
  if (!has(name)) return {};
  const Datum array = datum(name, TEXTARRAYOID);
  Datum* elements = nullptr;
  bool* nulls = nullptr;
  int size = 0;
  pg::guarded([&] {
    deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &elements, &nulls, &size);
  });
  std::vector<std::string> names;
  for (int i = 0; i < size; ++i) {
    if (nulls[i]) fail_argument(name, "must not hold a null");
    names.push_back(pg::text_from_server(pg::datum_bytes(elements[i])));
  }
  return names;
}

RepoPath Arguments::path(const char* name) {
  return has(name) ? RepoPath::parse(this->name(name)) : RepoPath();
}

ObjectId Arguments::object_id(const char* name, ObjectFormat format) {
  return parse_object_id(text(name), format);
}

std::optional<ObjectId> Arguments::expected(Repository& repo) {
  return has("expected") ? std::optional(resolve_expected(repo, name("expected"))) : std::nullopt;
}

BranchTarget Arguments::branch_target(Repository& repo, const char* argument) {
  const Bytes given = revision(argument);
  BranchTarget target{given == "HEAD"                      ? RefName::parse(repo.head_ref())
                      : given.starts_with(kTopicTipPrefix) ? existing_tip(repo, given)
                                                           : RefName::branch(given)};
  target.expected = expected(repo);
  target.for_signing = flag("for_signing");
  return target;
}

Authorship Arguments::authorship() {
  const Instant at = time("at").value_or(pg::current_instant());
  if (at == INT64_MAX || at < 0) fail_argument("at", "must be finite, and not before 1970");
  const int64_t seconds = at / kMicroseconds;
  const auto sign = [&](Bytes person) { return Signature(person, seconds, offset_minutes_at(seconds)); };
  const Signature author = sign(
      has("author")
          ? text("author")
          : keep(pg::text_from_server(pg::author_setting().empty() ? pg::role_name(GetUserId())
                                                                   : std::string(pg::author_setting()))));
  return {author, has("committer") ? sign(text("committer")) : author};
}

ObjectId parse_object_id(Bytes hex, ObjectFormat format) {
  const auto id = ObjectId::parse(hex, format);
  if (!id) {
    throw Error(ErrorCode::invalid, concat(in_quotes(hex), " is not a whole ", format_name(format), " id"))
        .with("oid", hex)
        .hint("branchly_resolve turns a name or a prefix into one.");
  }
  return *id;
}

}  // namespace branchly::api
