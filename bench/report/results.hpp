// The figures of one run, and their presentation as a table and as a chart.
#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace scoria::bench {

struct Row {
  std::string name;
  std::string unit;
  std::vector<std::optional<double>> values;  // by driver; empty where it failed
  bool isRatio = false;                       // to the same driver's figure in another case

  // The best of the other drivers' values, divided by the first driver's.
  std::optional<double> advantage() const;
  bool isWorkload() const { return name.starts_with("kernel.") || name.starts_with("vkfft."); }
  bool isScene() const { return name.starts_with("scene."); }
};

// To about three significant digits.
std::string figureText(double value);

// The table is Markdown. Its rows are written as they are measured.
void writeHeader(std::ostream& out, const std::vector<std::string>& drivers);
void writeRow(std::ostream& out, const std::vector<std::string>& drivers, const Row& row);
// The geometric mean and the worst of the first driver's advantage over the workloads, and the scenes, in each unit.
void writeSummary(std::ostream& out, const std::vector<Row>& rows);

// An SVG bar chart of the workloads' run times.
void writeChart(std::ostream& out, const std::vector<std::string>& drivers, const std::vector<Row>& rows);

}  // namespace scoria::bench
