#include "git/fast_import/reader.hpp"

#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly::fast_import {
namespace {

constexpr size_t kLongestCommand = kMegabyte;

}  // namespace

void Reader::append_line(std::string& to, uint64_t most) {
  constexpr size_t kStep = 64 << 10;
  while (offset_ < source_.size() && to.size() <= most) {
    check_interrupts();
    const Bytes window = source_.window(offset_, 1).substr(0, kStep);
    const size_t newline = window.find('\n');
    const Bytes piece = newline == Bytes::npos ? window : window.substr(0, newline + 1);
    to += piece;
    offset_ += piece.size();
    if (newline != Bytes::npos) break;
  }
  ++lines_read_;
}

bool Reader::look_ahead() {
  const auto refuse = [&](Bytes problem) {
    line_number_ = lines_read_;
    fail_invalid(problem);
  };
  while (!line_waits_ && offset_ < source_.size()) {
    line_.clear();
    append_line(line_, kLongestCommand);
    if (line_.size() > kLongestCommand) refuse("the line is longer than 1 MB");
    if (line_.starts_with('#')) continue;
    if (line_.find('\0') != std::string::npos) refuse("the line holds a NUL byte");
    // What is left of a line may well be a valid command, with another meaning.
    if (!line_.ends_with('\n') && line_ != "done") refuse("the stream ends in the middle of a line");
    if (line_.ends_with('\n')) line_.pop_back();
    line_waits_ = true;
  }
  return line_waits_;
}

std::optional<Bytes> Reader::take(Bytes prefix) {
  if (!look_ahead() || !line_.starts_with(prefix)) return std::nullopt;
  line_waits_ = false;
  line_number_ = lines_read_;
  return Bytes(line_).substr(prefix.size());
}

Bytes Reader::require(Bytes prefix) {
  if (const auto rest = take(prefix)) return *rest;
  const auto found = take_line();
  fail_invalid(concat("expected ", in_quotes(trimmed(prefix)), ", found ",
                      found ? in_quotes(*found) : "the end of the stream"));
}

bool Reader::take_exact(Bytes text) { return look_ahead() && line_ == text && take_line(); }

SharedBytes Reader::take_data() {
  Bytes argument = require("data ");
  SharedBytes data;
  if (take_prefix(argument, "<<")) {
    data = delimited_data(std::string(argument));
  } else if (const auto size = parse_decimal(argument)) {
    data = counted_data(*size);
  } else {
    fail_invalid("invalid data length " + in_quotes(argument));
  }
  if (source_.window(offset_, 1).starts_with('\n')) {
    ++offset_;
    ++lines_read_;
  }
  return data;
}

SharedBytes Reader::counted_data(uint64_t size) {
  data_size_.check(size);
  if (size > source_.size() - offset_) {
    fail_invalid(concat("the stream ends ", std::to_string(source_.size() - offset_), " bytes into data of ",
                        std::to_string(size)));
  }
  SharedBytes data = SharedBytes::uninitialized(size);
  char* to = data.fill();
  source_.copy(offset_, offset_ + size, [&](Bytes piece) {
    to += piece.copy(to, piece.size());
    lines_read_ += std::count(piece.begin(), piece.end(), '\n');
  });
  offset_ += size;
  return data;
}

SharedBytes Reader::delimited_data(const std::string& delimiter) {
  std::string data;
  while (offset_ < source_.size()) {
    const size_t start = data.size();
    append_line(data, data_size_.maximum + delimiter.size() + 1);
    Bytes line = Bytes(data).substr(start);
    if (take_until(line, '\n') == delimiter) return SharedBytes(Bytes(data).substr(0, start));
    data_size_.check(data.size());
  }
  fail_invalid("the stream ends before the delimiter " + in_quotes(delimiter));
}

}  // namespace branchly::fast_import
