// Timing by turns, and showing the results.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/function_ref.hpp"

namespace branchly::bench {

using Work = FunctionRef<void()>;

double seconds_of(Work work);

// Runs each in turn, `rounds` times after one round of warming up, and gives each one's median seconds.
// `between` runs before each round, off the clock.
std::vector<double> medians(int rounds, const std::vector<Work>& contenders, Work between = [] {});

// Throws unless two answers that must agree do.
void check_agreement(const std::string& work, bool agree);

struct Figure {
  enum class Unit : uint8_t { seconds, bytes };

  std::string work;
  std::string peer;
  double ours;
  double theirs;
  // The highest ratio that meets the target.
  std::optional<double> target = {};
  // Ours again, connecting first.
  std::optional<double> cold = {};
  Unit unit = Unit::seconds;
};

// Prints Markdown tables as the figures come.
class Report {
 public:
  // Only work whose name holds one of the comma-separated texts is wanted; all work if there is none.
  explicit Report(std::string only) : only_(std::move(only)) {}

  bool wants(const std::string& work) const;
  static void begin_table(const std::string& title, const std::vector<std::string>& columns);
  static void add_row(const std::vector<std::string>& cells);
  void add(const Figure& figure);
  // A bar for each figure so far that has a target, as SVG.
  std::string chart() const;

 private:
  std::string only_;
  std::vector<Figure> figures_;
};

// Three significant digits, with a unit.
std::string show(double value, Figure::Unit unit = Figure::Unit::seconds);
std::string show_ratio(double ratio, std::optional<double> target = {});

}  // namespace branchly::bench
