#include "cli/gateway/refusal.hpp"

#include "cli/db/pool.hpp"

namespace branchly::cli::serve {
namespace {

constexpr const char* kSeeTheLog = "internal error; the gateway's log has the cause";

// Only the extension's own errors are written for clients. Others may describe the database.
Refusal refusal_for(const db::SqlError& error) {
  const std::string& code = error.sqlstate;
  const std::string told = error.hint.empty() ? error.what() : concat(error.what(), "\nhint: ", error.hint);
  if (code == "42704") return {Status::not_found, error.what()};
  if (code == "42501") return {Status::forbidden, error.what()};
  if (code == "22023") return {Status::bad_request, told};
  if (code == "22P05" || code == "22021") return {Status::bad_request, "the database cannot hold that text"};
  if (code == "54000") return {Status::too_large, told};
  if (code.starts_with("VC")) return {Status::conflict, told};

  const std::string cause = concat(code, ": ", error.what());
  if (error.connection_lost()) return {Status::unavailable, "the database is not available", cause};
  if (code == "25006") return {Status::forbidden, "the database is read-only", cause};
  if (code == "0A000") return {Status::internal_error, told, cause};
  if (code == "XX001")
    return {Status::internal_error, "the repository is damaged; the gateway's log has the cause", cause};
  if (error.is_passing()) {
    return {Status::unavailable, "the database could not finish the request; try again", cause};
  }
  return {Status::internal_error, kSeeTheLog, cause};
}

}  // namespace

Refusal current_refusal() {
  try {
    throw;
  } catch (const Refusal& refusal) {
    return refusal;
  } catch (const db::PoolBusy& busy) {
    return {Status::unavailable, busy.what()};
  } catch (const db::Abandoned&) {
    return {Status::client_left, "the request was abandoned"};
  } catch (const db::SqlError& error) {
    return refusal_for(error);
  } catch (const std::exception& error) {
    return {Status::internal_error, kSeeTheLog, error.what()};
  }
}

}  // namespace branchly::cli::serve
