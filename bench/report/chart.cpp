// The figures as an SVG bar chart.
#include <algorithm>
#include <array>

#include "bench/case.hpp"
#include "bench/report/results.hpp"

namespace scoria::bench {
namespace {

// In pixels.
constexpr int kChartWidth = 760;
constexpr int kBarsLeft = 190;
constexpr int kLongestBar = 490;
constexpr int kLineHeight = 13;
constexpr int kGap = 10;

// Colours that stay distinct under the common kinds of colour blindness.
constexpr std::array kColours{"#d55e00", "#0072b2", "#999999", "#009e73", "#cc79a7", "#e69f00"};

void writeLabel(std::ostream& out, int x, int top, const std::string& text, const char* anchor = "start") {
  out << "<text x='" << x << "' y='" << top + kLineHeight - 3 << "' text-anchor='" << anchor << "'>";
  for (const char letter : text) {
    if (letter == '<' || letter == '>' || letter == '&') {
      out << "&#" << static_cast<int>(letter) << ';';
    } else {
      out << letter;
    }
  }
  out << "</text>\n";
}

void writeBar(std::ostream& out, int top, int length, size_t driver, const std::string& label) {
  out << "<rect x='" << kBarsLeft << "' y='" << top << "' width='" << length << "' height='" << kLineHeight - 2
      << "' fill='" << kColours[driver % kColours.size()] << "'/>\n";
  writeLabel(out, kBarsLeft + length + 5, top, label);
}

}  // namespace

void writeChart(std::ostream& out, const std::vector<std::string>& drivers, const std::vector<Row>& rows) {
  std::vector<Row> shown = rows;
  std::erase_if(shown, [](const Row& row) { return !row.isWorkload() || row.unit != kRunMs; });
  const int groupHeight = static_cast<int>(drivers.size()) * kLineHeight + kGap;
  int top = 2 * kGap + kLineHeight;
  out << "<svg xmlns='http://www.w3.org/2000/svg' width='" << kChartWidth << "' height='"
      << top + static_cast<int>(shown.size() + 1) * groupHeight << "' font-family='sans-serif' font-size='11'>\n"
      << "<rect width='100%' height='100%' fill='white'/>\n";
  writeLabel(out, kBarsLeft, kGap, "Run time; shorter is better. Each workload is scaled to its slowest driver.");
  for (size_t i = 0; i < drivers.size(); ++i) {
    writeBar(out, top + static_cast<int>(i) * kLineHeight, kLineHeight, i, drivers[i]);
  }
  for (const Row& row : shown) {
    top += groupHeight;
    writeLabel(out, kBarsLeft - kGap, top, row.name, "end");
    const double slowest = std::ranges::max(row.values).value_or(1);
    for (size_t i = 0; i < drivers.size(); ++i) {
      const std::optional<double> value = row.values[i];
      writeBar(out, top + static_cast<int>(i) * kLineHeight,
               static_cast<int>(value.value_or(0) / slowest * kLongestBar), i,
               value ? figureText(*value) + " ms" : "failed");
    }
  }
  out << "</svg>\n";
}

}  // namespace scoria::bench
