// Patches as they are sent: a bare diff, or the mails of `git format-patch`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace branchly {

struct MailedPatch {
  // "Name <email>", the date as RFC 2822 has it, and the commit's message. Each is empty if it is not given.
  std::string author;
  std::string date;
  std::string message;
  // With as many lines before it as it had in its mail, for the sake of errors.
  std::string diff;
};

struct Mailbox {
  std::vector<MailedPatch> patches;
  // The patch's own headers ended in CRLF, so its lines no longer tell how those of the files end.
  bool had_crlf = false;
};

// Undoes what saving or pasting does: a byte-order mark, UTF-16, CRLF, a lost final newline. Throws
// `invalid`, `unsupported` or `limit`.
Mailbox read_mailbox(Bytes text);

}  // namespace branchly
