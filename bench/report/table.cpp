// The figures as a Markdown table, and their means.
#include <algorithm>
#include <cmath>
#include <iomanip>
#include <map>
#include <sstream>

#include "bench/report/results.hpp"

namespace scoria::bench {
namespace {

constexpr int kNameWidth = 24;
constexpr int kUnitWidth = 19;
constexpr const char* kAdvantageTitle = "Advantage";

int columnWidth(const std::string& title) { return std::max(static_cast<int>(title.size()), 9); }

// `cells` has one for each driver, and then the advantage.
void writeLine(std::ostream& out, const std::vector<std::string>& drivers, const std::string& name,
               const std::string& unit, const std::vector<std::string>& cells) {
  out << std::left << "| " << std::setw(kNameWidth) << name << " | " << std::setw(kUnitWidth) << unit << std::right;
  for (size_t i = 0; i < drivers.size(); ++i) out << " | " << std::setw(columnWidth(drivers[i])) << cells[i];
  if (drivers.size() > 1) out << " | " << std::setw(columnWidth(kAdvantageTitle)) << cells.back();
  out << " |\n" << std::flush;
}

}  // namespace

std::optional<double> Row::advantage() const {
  std::optional<double> best;
  for (size_t i = 1; i < values.size(); ++i) {
    if (values[i] && (!best || *values[i] < *best)) best = values[i];
  }
  const std::optional<double> own = values.front();
  if (isRatio || !best || !own || *own <= 0) return std::nullopt;
  return *best / *own;
}

std::string figureText(double value) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(value >= 100 ? 0 : value >= 10 ? 1 : value >= 1 ? 2 : 3) << value;
  return text.str();
}

void writeHeader(std::ostream& out, const std::vector<std::string>& drivers) {
  std::vector<std::string> titles = drivers;
  titles.emplace_back(kAdvantageTitle);
  writeLine(out, drivers, "Case", "Unit", titles);
  for (std::string& title : titles) title = std::string(columnWidth(title) - 1, '-') + ":";
  writeLine(out, drivers, std::string(kNameWidth, '-'), std::string(kUnitWidth, '-'), titles);
}

void writeRow(std::ostream& out, const std::vector<std::string>& drivers, const Row& row) {
  std::vector<std::string> cells;
  cells.reserve(row.values.size() + 1);
  for (const std::optional<double>& value : row.values) cells.push_back(value ? figureText(*value) : "-");
  const std::optional<double> advantage = row.advantage();
  cells.push_back(advantage ? figureText(*advantage) + "x" : "");
  writeLine(out, drivers, row.name, row.unit, cells);
}

void writeSummary(std::ostream& out, const std::vector<Row>& rows) {
  std::map<std::pair<std::string, std::string>, std::vector<double>> advantages;  // by what they are, and unit
  for (const Row& row : rows) {
    const std::optional<double> advantage = row.advantage();
    if (!advantage || !(row.isWorkload() || row.isScene())) continue;
    advantages[{row.isScene() ? "scenes" : "workloads", row.unit}].push_back(*advantage);
  }
  for (const auto& [key, values] : advantages) {
    const auto& [kind, unit] = key;
    double logarithms = 0;
    for (const double value : values) logarithms += std::log(value);
    out << "\nAdvantage in " << unit << " over " << values.size() << ' ' << kind << ": geometric mean "
        << figureText(std::exp(logarithms / static_cast<double>(values.size()))) << "x, least "
        << figureText(std::ranges::min(values)) << "x\n";
  }
}

}  // namespace scoria::bench
