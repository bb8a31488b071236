// git-remote-branchly, which git runs for a branchly:: URL. See gitremote-helpers(7).
//
// It offers `connect` alone, so git speaks its own protocol through it and every option of fetch and push
// works unaided. The SQL functions keep no state between requests, and nor does version 2, so fetches are
// always answered in that version: git follows the server's choice whatever protocol.version says.
#include <cstdio>

#include "base/error.hpp"
#include "base/names.hpp"
#include "base/object_id.hpp"
#include "cli/db/connection.hpp"
#include "cli/db/extension.hpp"
#include "cli/local/git.hpp"
#include "cli/remote/channel.hpp"
#include "cli/remote/pack_end.hpp"
#include "cli/report.hpp"

namespace branchly::cli::remote {
namespace {

constexpr const char* kUsage =
    R"(git-remote-branchly lets git reach repositories in PostgreSQL. Git runs it for you.

Examples:
  git clone branchly::acme/site                            # the database that libpq's environment names
  git clone 'branchly::postgresql://host/db#acme/site'
  git push 'branchly::service=app#acme/site' main
)";
constexpr const char* kVersion2 = "version=2";
constexpr size_t kFeedSize = 1 << 20;

struct Address {
  std::string conninfo;
  std::string repo;
};

Address parse_address(Bytes text) {
  const size_t mark = text.rfind('#');
  if (mark == Bytes::npos && text.find_first_of(":=") != Bytes::npos) {
    throw Error(ErrorCode::invalid, "the URL names no repository")
        .hint("End it with #tenant/name, as in branchly::postgresql://host/db#acme/site.");
  }
  const Bytes repo = without_dot_git(text.substr(mark + 1));
  return {std::string(text.substr(0, mark == Bytes::npos ? 0 : mark)), std::string(repo)};
}

// Git would refuse by itself to push between formats, and could name no way out.
void require_same_format(Bytes advertisement) {
  const Bytes first_ref = take_packet(advertisement);
  const auto local = parse_format(ask_git({"rev-parse", "--show-object-format"}).value_or(""));
  const Bytes id = first_ref.substr(0, first_ref.find(' '));
  // A repository that takes either format lists no ref, and this line instead.
  if (!local || ObjectId::parse(id, *local) || first_ref.substr(id.size()).starts_with(" .have")) return;
  throw Error(ErrorCode::invalid,
              concat("the repository holds ", local == ObjectFormat::sha1 ? "sha256" : "sha1",
                     " objects, not ", format_name(*local)))
      .hint(conversion_advice(*local));
}

// Accepts the connection, unless the database refuses, and sends the advertisement less HTTP's preamble.
void advertise(db::Connection& database, const db::Extension& extension, const std::string& repo,
               Bytes service, const db::Parameter& protocol) {
  const std::string body =
      database.value(extension.select("branchly_advertise($1, $2, $3)"), {repo, service, protocol})
          .value_or("");
  Bytes rest = body;
  const bool has_preamble = take_packet(rest).starts_with("# service=") && take_prefix(rest, kFlush);
  if (service == "git-receive-pack") require_same_format(rest);
  send("\n");
  send(has_preamble ? rest : Bytes(body));
}

void serve_fetch(db::Connection& database, const db::Extension& extension, const std::string& repo) {
  for (std::string request; read_section(request) && request != kFlush; request.clear()) {
    database.stream(extension.select("branchly_upload_pack($1, $2, $3)"),
                    {repo, db::Bytea{request}, kVersion2}, [](const db::Row& row) { send(row[0]); });
  }
}

// What follows a push's commands.
struct PushShape {
  bool has_commands = false;
  bool has_options = false;
  bool has_pack = false;
  ObjectFormat format = ObjectFormat::sha1;
};

PushShape shape_of(Bytes commands) {
  PushShape shape;
  while (!commands.empty()) {
    Bytes capabilities = take_packet(commands);
    Bytes command = take_until(capabilities, '\0');
    if (command.empty() || take_until(command, ' ') == "shallow") continue;
    shape.has_commands = true;
    const Bytes new_id = take_until(command, ' ');
    shape.has_pack |= new_id.find_first_not_of('0') != Bytes::npos;
    if (ObjectId::parse(new_id, ObjectFormat::sha256)) shape.format = ObjectFormat::sha256;
    while (!capabilities.empty()) shape.has_options |= take_until(capabilities, ' ') == "push-options";
  }
  return shape;
}

void serve_push(db::Connection& database, const db::Extension& extension, const std::string& repo) {
  std::string chunk;
  if (!read_section(chunk)) return;
  const PushShape shape = shape_of(chunk);
  if (!shape.has_commands || (shape.has_options && !read_section(chunk))) return;
  database.exec("BEGIN ISOLATION LEVEL READ COMMITTED");
  PackEnd end(shape.format);
  for (bool has_more = shape.has_pack; has_more;) {
    const Bytes bytes = read_some();
    chunk += bytes;
    has_more = !bytes.empty() && !end.is_reached_by(bytes);
    if (chunk.size() < kFeedSize) continue;
    database.exec(extension.select("branchly_feed($1, $2)"), {repo, db::Bytea{chunk}});
    chunk.clear();
  }
  const auto report =
      database.value(extension.select("branchly_receive_pack($1, $2)"), {repo, db::Bytea{chunk}});
  database.exec("COMMIT");
  send(report.value_or(""));
}

void connect_service(const Address& address, Bytes service) {
  const bool fetching = service == "git-upload-pack";
  if (!fetching && service != "git-receive-pack") fail_invalid("unsupported service " + in_quotes(service));
  db::Connection database(address.conninfo, "git-remote-branchly");
  const db::Extension extension(database);
  advertise(database, extension, address.repo, service, fetching ? db::Parameter(kVersion2) : nullptr);
  (fetching ? serve_fetch : serve_push)(database, extension, address.repo);
}

int run(int argc, char** argv) {
  if (argc != 3) {
    const bool asked = argc == 2 && (Bytes(argv[1]) == "--help" || Bytes(argv[1]) == "-h");
    std::fputs(kUsage, asked ? stdout : stderr);
    return asked ? 0 : 2;
  }
  const Address address = parse_address(argv[2]);
  for (auto line = read_command(); line && !line->empty(); line = read_command()) {
    Bytes command = *line;
    if (take_prefix(command, "connect ")) {
      connect_service(address, command);
      break;
    }
    if (command != "capabilities") fail_invalid("unknown command " + in_quotes(command));
    send("connect\n\n");
  }
  return 0;
}

}  // namespace
}  // namespace branchly::cli::remote

int main(int argc, char** argv) {
  return branchly::cli::run_reporting_errors("git-remote-branchly",
                                             [&] { return branchly::cli::remote::run(argc, argv); });
}
