#include "cli/report.hpp"

#include <cstdio>

#include "base/error.hpp"
#include "base/secrets.hpp"
#include "cli/db/connection.hpp"

namespace branchly::cli {

int run_reporting_errors(const char* program, FunctionRef<int()> command) {
  const auto report = [&](const char* message, const std::string& hint) {
    std::fprintf(stderr, "%s: %s\n", program, without_secrets(message).c_str());
    if (!hint.empty()) std::fprintf(stderr, "hint: %s\n", without_secrets(hint).c_str());
    return 1;
  };
  try {
    return command();
  } catch (const db::SqlError& error) {
    return report(error.what(), error.hint);
  } catch (const Error& error) {
    return report(error.what(), error.hint());
  } catch (const std::exception& error) {
    return report(error.what(), "");
  }
}

}  // namespace branchly::cli
