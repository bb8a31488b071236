#include "cli/system/log.hpp"

#include <algorithm>
#include <cstdio>
#include <ctime>

#include "base/secrets.hpp"
#include "base/text.hpp"

namespace branchly::cli {

void log_line(Bytes text) {
  std::string line = escape_text(without_secrets(trimmed(text)));
  std::ranges::replace_if(line, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  char stamp[32];
  std::strftime(stamp, sizeof stamp, "%FT%TZ", gmtime_r(&now, &parts));
  std::fprintf(stderr, "%s %s\n", stamp, line.c_str());
}

}  // namespace branchly::cli
