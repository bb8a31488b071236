// CSV and TSV as spreadsheets save them. The file is a list of rows, each a map from the header's names to
// strings.
#include <set>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "data/formats/readers.hpp"

namespace branchly {
namespace {

struct TableCell {
  size_t start;
  size_t end;
  // Within any quotes, and with theirs still doubled.
  Bytes content;
  bool is_quoted;

  bool is_blank() const { return content.find_first_not_of(' ') == Bytes::npos; }
};

// Splits one row after another.
class RowScanner {
 public:
  RowScanner(Bytes text, char separator, size_t start) : text_(text), separator_(separator), end_(start) {}

  bool done() const { return end_ == text_.size(); }
  const std::vector<TableCell>& cells() const { return cells_; }
  // Of the row, with its line end.
  size_t end() const { return end_; }
  // Whether a quote in the row is content only because no later one closes it.
  bool has_stray_quote() const { return has_stray_quote_; }
  size_t filled() const {
    return std::count_if(cells_.begin(), cells_.end(),
                         [](const TableCell& cell) { return !cell.is_blank(); });
  }

  void go_to(size_t row) { end_ = row; }
  // Returns what is wrong at end(), or null.
  const char* next() {
    cells_.clear();
    has_stray_quote_ = false;
    for (;; ++end_) {
      check_interrupts();
      if (cells_.size() == kMostColumns) return "a row has more than 20000 cells";
      if (const char* problem = read_cell()) return problem;
      if (done() || text_[end_] != separator_) break;
    }
    end_ += text_.substr(end_).starts_with("\r\n") ? 2 : done() ? 0 : 1;
    return nullptr;
  }

 private:
  static constexpr size_t kMostColumns = 20'000;

  bool ends_cell(size_t at) const {
    return at == text_.size() || text_[at] == separator_ || text_[at] == '\n' || text_[at] == '\r';
  }

  // Programs that write tabs often quote nothing, so there a quote that does not enclose its cell is content.
  const char* read_cell() {
    const size_t start = end_;
    const size_t open = std::min(text_.find_first_not_of(' ', start), text_.size());
    if (text_.substr(open).starts_with('"')) {
      size_t close = text_.find('"', open + 1);
      while (close != Bytes::npos && text_.substr(close).starts_with("\"\""))
        close = text_.find('"', close + 2);
      if (close != Bytes::npos && ends_cell(close + 1)) {
        cells_.push_back({start, end_ = close + 1, text_.substr(open + 1, close - open - 1), true});
        return nullptr;
      }
      if (separator_ != '\t' && open == start)
        return close == Bytes::npos ? "a quote is not closed"
                                    : "a quoted cell goes on after its closing quote";
      has_stray_quote_ = true;
    }
    while (!ends_cell(end_)) ++end_;
    cells_.push_back({start, end_, text_.substr(start, end_ - start), false});
    return nullptr;
  }

  Bytes text_;
  char separator_;
  size_t end_;
  std::vector<TableCell> cells_;
  bool has_stray_quote_ = false;
};

// The header is the first row that is not blank and not a title: a first cell alone, above a row with more.
// Returns where it starts.
size_t find_header(Bytes text, char separator, size_t start) {
  constexpr size_t kMostTitles = 10;
  std::optional<size_t> first;
  RowScanner rows(text, separator, start);
  for (size_t titles = 0; !rows.done() && titles <= kMostTitles; start = rows.end()) {
    if (rows.next() != nullptr) break;
    if (rows.filled() == 0) continue;
    if (rows.filled() > 1 || rows.cells().front().is_blank()) return start;
    first = first.value_or(start);
    ++titles;
  }
  return first.value_or(start);
}

// How well the first rows agree with the header under this separator, and then how many columns that gives.
std::pair<size_t, size_t> separator_fit(Bytes text, char separator) {
  constexpr size_t kSampledRows = 50;
  RowScanner rows(text, separator, find_header(text, separator, 0));
  if (rows.done() || rows.next() != nullptr || rows.cells().size() == 1) return {};
  const size_t columns = rows.cells().size();
  size_t agreeing = 0;
  RowScanner sample(text, separator, 0);
  for (size_t row = 0; row < kSampledRows && !sample.done() && sample.next() == nullptr; ++row)
    agreeing += sample.cells().size() == columns ? 1 : 0;
  return {agreeing, columns};
}

class TableReader {
 public:
  TableReader(DataTree& tree, const DataRequest& request)
      : tree_(tree), text_(tree.text()), request_(request) {}

  DataContent run() {
    if (const size_t nul = text_.find('\0'); nul != Bytes::npos) tree_.fail(nul, "it holds a NUL byte");
    const size_t start = choose_separator();
    RowScanner rows(text_, separator_, find_header(text_, separator_, start));
    tree_.add(0);
    tree_.open(Kind::list, Layout::block);
    const DataNode& header = read_header(rows);
    size_t lead = tree_.container().body_at = rows.end();
    if (const DataFile* similar = request_.similar;
        similar != nullptr &&
        ((*similar)->separator != separator_ ||
         !std::ranges::equal((*similar)->header->items, header.items, {}, &DataNode::key, &DataNode::key)))
      tree_.forget_similar();
    while (!rows.done()) {
      if (lead == rows.end() && tree_.reuse(lead)) {
        rows.go_to(lead = tree_.items().back().end);
        continue;
      }
      advance(rows);
      if (rows.filled() > 0) add_row(rows, std::exchange(lead, rows.end()));
    }
    DataNode& table = tree_.close();
    table.trail_at = table.end = text_.size();
    return {.written = &table,
            .values = &table,
            .line_end = header.trail(),
            .separator = separator_,
            .header = &header};
  }

 private:
  using Kind = DataNode::Kind;

  // Returns where the table starts: Excel reads a first line `sep=;`.
  size_t choose_separator() {
    if (text_.size() > 5 && text_.starts_with("sep=") && is_blank(text_[5]) &&
        Bytes("\"\r\n").find(text_[4]) == Bytes::npos) {
      separator_ = text_[4];
      return 5;
    }
    if (request_.format == DataFormat::tsv) separator_ = '\t';
    std::pair<size_t, size_t> best;
    for (const char candidate : request_.format == DataFormat::tsv ? Bytes() : Bytes("\t;,|")) {
      if (const auto fit = separator_fit(text_, candidate); fit > best)
        std::tie(best, separator_) = std::pair(fit, candidate);
    }
    return 0;
  }

  void advance(RowScanner& rows) const {
    if (const char* problem = rows.next()) tree_.fail(rows.end(), problem);
  }

  Bytes content_of(const TableCell& cell) {
    const Bytes inner = cell.content;
    if (!cell.is_quoted || inner.find('"') == Bytes::npos) return inner;
    std::string content;
    for (size_t at = 0; at < inner.size(); at += inner[at] == '"' ? 2 : 1) content += inner[at];
    return tree_.keep(content);
  }

  // A column with no name, or with that of an earlier one, goes by its number.
  void name_column(Bytes name) {
    if (keys_.size() < request_.columns.size()) name = request_.columns[keys_.size()];
    is_named_.push_back(!name.empty() || keys_.empty());
    while (name.empty() || !names_.insert(name).second)
      name = tree_.keep(
          concat(name, name.empty() ? "" : " ", "(column ", std::to_string(keys_.size() + 1), ")"));
    keys_.push_back(name);
  }

  const DataNode& read_header(RowScanner& rows) {
    advance(rows);
    for (const TableCell& cell : rows.cells()) name_column(trimmed(content_of(cell)));
    add_row(rows, 0);
    DataNode holder;
    tree_.set_items(holder, tree_.items());
    return holder.items.front();
  }

  void add_row(const RowScanner& rows, size_t lead) {
    const std::vector<TableCell>& cells = rows.cells();
    DataNode& row = tree_.add(lead);
    row.label_at = row.text_at = row.body_at = cells.front().start;
    row.trail_at = cells.back().end;
    row.end = rows.end();
    row.depends_on_later_text = rows.has_stray_quote();
    tree_.open(Kind::map, Layout::cells);
    while (keys_.size() < cells.size()) name_column("");
    for (size_t column = 0; column < cells.size(); ++column) {
      // Such as what follows a separator at the end of each row.
      if (!is_named_[column] && cells[column].is_blank() && tree_.purpose() == Purpose::read) continue;
      DataNode& cell = tree_.add(cells[column].start);
      cell.key = keys_[column];
      cell.trail_at = cell.end = cells[column].end;
      DataTree::set_scalar(cell, Kind::string, content_of(cells[column]));
      cell.is_incidental = cell.value.empty() && tree_.purpose() == Purpose::merge;
    }
    tree_.close();
  }

  DataTree& tree_;
  Bytes text_;
  const DataRequest& request_;
  char separator_ = ',';
  std::vector<Bytes> keys_;
  std::vector<bool> is_named_;
  std::set<Bytes> names_;
};

}  // namespace

DataContent read_table(DataTree& tree, const DataRequest& request) {
  return TableReader(tree, request).run();
}

}  // namespace branchly
