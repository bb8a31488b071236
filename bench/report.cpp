#include "report.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <map>
#include <stdexcept>

#include "base/bytes.hpp"
#include "servers.hpp"

namespace branchly::bench {
namespace {

template <typename... Arguments>
std::string formatted(const char* format, Arguments... arguments) {
  char text[512];
  std::snprintf(text, sizeof text, format, arguments...);
  return text;
}

double median(std::vector<double>& samples) {
  std::sort(samples.begin(), samples.end());
  return samples[samples.size() / 2];
}

void print_row(std::vector<std::string> cells, const std::string& against_release) {
  if (!release_host().empty()) cells.push_back(against_release);
  for (const std::string& cell : cells) std::printf("| %s ", cell.c_str());
  std::puts("|");
  std::fflush(stdout);
}

}  // namespace

double seconds_of(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::vector<double> medians(int rounds, const std::vector<Work>& contenders, Work between) {
  std::vector<std::map<Server, std::vector<double>>> times(contenders.size());
  std::vector<bool> uses_server(contenders.size());
  const std::vector<Server> servers = servers_in_use();
  for (int round = -1; round < rounds; ++round) {
    between();
    // The servers take turns at going first. The current one starts, and has the last word.
    const bool is_reversed = round < 0 || (rounds - round) % 2 == 0;
    for (size_t i = 0; i < contenders.size(); ++i) {
      for (size_t turn = 0; turn < servers.size(); ++turn) {
        const Server server = servers[is_reversed ? servers.size() - 1 - turn : turn];
        if (server == Server::release && !uses_server[i]) continue;
        double seconds = 0;
        uses_server[i] = run_on(server, [&] { seconds = seconds_of(contenders[i]); });
        if (round >= 0) times[i][server].push_back(seconds);
      }
    }
  }
  std::vector<double> middles;
  for (auto& samples : times) {
    middles.push_back(median(samples[Server::current]));
    if (samples.contains(Server::release))
      note_ratio_to_release(middles.back() / median(samples[Server::release]));
  }
  return middles;
}

void check_agreement(const std::string& work, bool agree) {
  if (!agree) throw std::runtime_error(work + ": the answers differ");
}

std::string show(double value, Figure::Unit unit) {
  const auto digits = [](double scaled, const char* name) {
    return formatted("%.*f %s", scaled < 10 ? 2 : scaled < 100 ? 1 : 0, scaled, name);
  };
  if (unit == Figure::Unit::bytes) return digits(value / (1 << 20), "MiB");
  return value >= 1      ? digits(value, "s")
         : value >= 1e-3 ? digits(value * 1e3, "ms")
                         : digits(value * 1e6, "µs");
}

std::string show_ratio(double ratio, std::optional<double> target) {
  return formatted(target && ratio > *target ? "**%.2f, missed**" : "%.2f", ratio);
}

bool Report::wants(const std::string& work) const {
  for (Bytes rest = only_; !rest.empty();) {
    if (work.find(take_until(rest, ',')) != std::string::npos) return true;
  }
  return only_.empty();
}

void Report::begin_table(const std::string& title, const std::vector<std::string>& columns) {
  std::printf("\n## %s\n\n", title.c_str());
  print_row(columns, "Each measurement over the release's");
  print_row(std::vector<std::string>(columns.size(), "---"), "---");
}

void Report::add_row(const std::vector<std::string>& cells) {
  constexpr double kAllowed = 1.1;
  std::string ratios;
  for (const double ratio : take_ratios_to_release())
    ratios += (ratios.empty() ? "" : "; ") + show_ratio(ratio, kAllowed);
  print_row(cells, ratios);
}

void Report::add(const Figure& figure) {
  const auto& [work, peer, ours, theirs, target, cold, unit] = figure;
  add_row({work, peer, show(ours, unit), show(theirs, unit), show_ratio(ours / theirs, target),
           target ? formatted("%g", *target) : "",
           cold ? show(*cold) + (peer.starts_with("git") ? " (" + show_ratio(*cold / theirs, 1) + ")" : "")
                : ""});
  if (target) figures_.push_back(figure);
}

std::string Report::chart() const {
  constexpr double kLeft = 400;
  constexpr double kPerRatio = 240;
  std::string body;
  int y = 40;
  for (const Figure& figure : figures_) {
    // Against a bare SQL statement the question is another one.
    if (figure.peer.find("git") == std::string::npos) continue;
    const double ratio = figure.ours / figure.theirs;
    body += formatted(R"(<text x="%.0f" y="%d" text-anchor="end">%s</text>)", kLeft - 8, y + 13,
                      figure.work.c_str());
    body += formatted(R"(<rect x="%.0f" y="%d" width="%.1f" height="18" fill="#336791"/>)", kLeft, y,
                      std::min(ratio, 1.4) * kPerRatio);
    body += formatted("<text x=\"%.1f\" y=\"%d\">%.2f</text>\n", kLeft + std::min(ratio, 1.4) * kPerRatio + 6,
                      y + 13, ratio);
    y += 26;
  }
  return formatted(
             R"(<svg xmlns="http://www.w3.org/2000/svg" width="800" height="%d" font-family="sans-serif" font-size="13">)",
             y + 10) +
         R"(<rect width="100%" height="100%" fill="white"/><text x="10" y="22" font-weight="bold">Time or size against the peer (shorter is better)</text>)" +
         formatted(
             "<path d=\"M%.0f 30V%d\" stroke=\"#c33\"/><text x=\"%.0f\" y=\"22\" fill=\"#c33\" "
             "text-anchor=\"middle\">peer = 1</text>\n",
             kLeft + kPerRatio, y, kLeft + kPerRatio) +
         body + "</svg>\n";
}

}  // namespace branchly::bench
