#include "git/apply/mail.hpp"

#include <map>

#include "base/charset.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "git/apply/mime.hpp"
#include "git/apply/patch_lines.hpp"
#include "git/object/commit.hpp"

namespace branchly {
namespace {

constexpr Limit kMails{nullptr, "number of mails in one patch", 10'000};
constexpr Limit kMailHeaders{nullptr, "size of a mail's headers in bytes", kMegabyte};

using MailHeaders = std::map<std::string, std::string>;

bool has_crlf_headers(Bytes text) {
  while (!text.empty()) {
    check_interrupts();
    const Bytes line = take_until(text, '\n');
    if (line.starts_with("diff --git ") || line.starts_with("+++ ")) return line.ends_with('\r');
  }
  return false;
}

std::string with_plain_line_ends(Bytes text) {
  std::string plain;
  for (; !text.empty(); check_interrupts())
    plain.append(without_line_end(take_until(text, '\n'))).push_back('\n');
  return plain;
}

bool at_header(const PatchLines& lines) {
  const Bytes line = lines.peek();
  const size_t colon = line.find_first_of(": \t");
  return colon != Bytes::npos && colon > 0 && line[colon] == ':';
}

// Such as "From 3f2a... Mon Sep 17 00:00:00 2001", with a header after it.
bool at_separator(PatchLines lines) {
  const Bytes line = lines.take_after("From ").value_or("");
  return std::count(line.begin(), line.end(), ':') >= 2 && line.back() >= '0' && line.back() <= '9' &&
         at_header(lines);
}

// At the start of a body, only the three that may stand in for the mail's own.
MailHeaders take_headers(PatchLines& lines, bool in_body) {
  MailHeaders headers;
  const size_t size = lines.rest().size();
  while (in_body ? lines.at("From: ") || lines.at("Date: ") || lines.at("Subject: ") : at_header(lines)) {
    Bytes line = lines.take();
    std::string& value = headers[ascii_lower(take_until(line, ':'))];
    value = trimmed(line);
    while (lines.at(" ") || lines.at("\t")) value.append(" ").append(trimmed(lines.take()));
    kMailHeaders.check(size - lines.rest().size());
  }
  return headers;
}

std::string with_single_spaces(Bytes text) {
  std::string result;
  for (const char c : trimmed(text)) {
    if (!is_blank(c) || !result.ends_with(' ')) result += is_blank(c) ? ' ' : c;
  }
  return result;
}

// Without "Re:" and "[PATCH 1/2]".
std::string bare_subject(Bytes subject) {
  for (;; check_interrupts()) {
    subject.remove_prefix(std::min(subject.find_first_not_of(" \t:"), subject.size()));
    if (subject.starts_with('[') && subject.find(']') != Bytes::npos) {
      take_until(subject, ']');
    } else if (ascii_lower(subject.substr(0, 3)) == "re:") {
      subject.remove_prefix(3);
    } else {
      return with_single_spaces(subject);
    }
  }
}

std::string without_quotes(Bytes name) {
  std::string bare;
  bool is_quoted = false;
  for (size_t at = 0; at < name.size(); ++at) {
    if (name[at] == '"') {
      is_quoted = !is_quoted;
    } else {
      bare += name[is_quoted && name[at] == '\\' && at + 1 < name.size() ? ++at : at];
    }
  }
  return bare;
}

// From `Name <email>`, `"Last, First" <email>`, `email (Name)` or `email`.
std::string person_from(Bytes from) {
  Bytes email = from;
  Bytes written;
  if (const size_t open = from.rfind('<'); open != Bytes::npos) {
    written = from.substr(0, open);
    email = from.substr(open + 1, from.find('>', open) - open - 1);
  } else if (from.ends_with(')')) {
    written = from.substr(0, from.size() - 1);
    email = take_until(written, '(');
  }
  email = trimmed(email);
  const std::string name = with_single_spaces(without_quotes(written));
  // Git takes the address for a name that is none.
  const bool is_name = !name.empty() && name.size() <= 60 && name.find_first_of("@<>") == std::string::npos;
  return concat(is_name ? Bytes(name) : email, " <", email, ">");
}

bool at_diff(const PatchLines& lines) {
  return lines.done() || lines.at("diff -") || lines.at("Index: ") || lines.at_file_names() ||
         (lines.at("---") && trimmed(lines.peek()) == "---");
}

std::string decoded_message(Bytes message, Bytes content_type) {
  const size_t at = content_type.find("charset=");
  const std::string charset =
      at == Bytes::npos
          ? ""
          : without_quotes(trimmed(content_type.substr(at + 8, content_type.find(';', at) - at - 8)));
  const auto decoded = charset.empty() ? std::nullopt : try_decode_text(message, charset);
  return decoded ? *decoded : as_utf8(message);
}

MailedPatch read_mail(Bytes text) {
  PatchLines head(text);
  if (at_separator(head)) head.take();
  MailHeaders headers = take_headers(head, false);
  const std::string content_type = ascii_lower(headers["content-type"]);
  if (content_type.starts_with("multipart/"))
    throw Error(ErrorCode::unsupported, "a mail with attachments cannot be applied")
        .hint("Make it without --attach, or pass the attachment alone.");
  const std::string body = decode_mail_body(head.rest(), ascii_lower(headers["content-transfer-encoding"]));

  PatchLines lines(body);
  while (!lines.done() && lines.peek().empty()) lines.take();
  for (auto& [name, value] : take_headers(lines, true)) headers[name] = std::move(value);
  const Bytes message = lines.rest();
  while (!at_diff(lines)) lines.take();
  const auto header = [&](const char* name) { return as_utf8(decode_mail_header(headers[name])); };
  return {headers["from"].empty() ? "" : person_from(header("from")), headers["date"],
          tidied_message(
              concat(bare_subject(header("subject")), "\n\n",
                     decoded_message(message.substr(0, message.size() - lines.rest().size()), content_type))),
          concat(std::string(head.number() + lines.number() - 2, '\n'), lines.rest())};
}

bool is_mail(Bytes text) {
  PatchLines lines(text);
  return at_separator(lines) || take_headers(lines, false).contains("from");
}

}  // namespace

Mailbox read_mailbox(Bytes text) {
  std::string owned;
  if (const auto mark = find_byte_order_mark(text))
    text = Bytes(mark->encoding) == "UTF-8" ? text.substr(mark->bytes.size())
                                            : Bytes(owned = decode_text(text, "", "the patch"));
  Mailbox mailbox{{}, has_crlf_headers(text)};
  if (mailbox.had_crlf) text = owned = with_plain_line_ends(text);
  if (!text.empty() && !text.ends_with('\n')) text = owned = concat(text, "\n");
  const Bytes mails = text.substr(std::min(text.find_first_not_of('\n'), text.size()));
  if (!is_mail(mails)) {
    mailbox.patches.push_back({"", "", "", std::string(text)});
    return mailbox;
  }
  for (PatchLines lines(mails); !lines.done();) {
    kMails.check(mailbox.patches.size() + 1);
    const Bytes start = lines.rest();
    do {
      lines.take();
    } while (!lines.done() && !at_separator(lines));
    mailbox.patches.push_back(read_mail(start.substr(0, start.size() - lines.rest().size())));
  }
  return mailbox;
}

}  // namespace branchly
