#include "bench/session.hpp"

#include <filesystem>
#include <iostream>
#include <set>
#include <sstream>

#include "bench/meters.hpp"
#include "tests/support/isolation.hpp"

namespace scoria::bench {
namespace {

constexpr unsigned kLongestCaseSeconds = 300;

// Throws std::runtime_error.
Figures measureInChild(const Case& subject, const Driver& driver) {
  const std::string text = tests::runIsolated(kLongestCaseSeconds, [&] {
    std::ostringstream lines;
    for (const auto& [unit, value] : subject.measure(driver.options)) lines << value << ' ' << unit << '\n';
    return lines.str();
  });
  Figures figures;
  std::istringstream lines(text);
  double value = 0;
  for (std::string unit; std::getline(lines >> value >> std::ws, unit);) figures[unit] = value;
  if (figures.empty()) throw std::runtime_error(text);
  return figures;
}

std::optional<double> figureIn(const Figures& figures, const std::string& unit) {
  return figures.contains(unit) ? std::optional(figures.at(unit)) : std::nullopt;
}

}  // namespace

Driver::Driver(const std::string& description) {
  std::istringstream parts(description);
  std::getline(parts, options.manifest, ',');
  if (!std::filesystem::is_regular_file(options.manifest)) {
    throw std::invalid_argument("there is no manifest at \"" + options.manifest + "\"");
  }
  label = std::filesystem::path(options.manifest).stem();
  label = label.substr(0, label.find("_icd"));
  options.validate = false;
  options.settings["MESA_SHADER_CACHE_DISABLE"] = "true";
  for (std::string setting; std::getline(parts, setting, ',');) {
    const size_t equals = setting.find('=');
    if (equals == std::string::npos) throw std::invalid_argument("\"" + setting + "\" is not NAME=VALUE");
    options.settings[setting.substr(0, equals)] = setting.substr(equals + 1);
    label += " " + setting;
  }
}

Session::Session(std::vector<Driver> drivers, uint32_t rounds) : drivers_(std::move(drivers)), rounds_(rounds) {
  tinyShader();  // so that no child has to start glslang
}

// Drivers take turns within a round, so that a slow spell on the machine does not fall on one alone.
std::vector<Figures> Session::bestFigures(const Case& subject) {
  std::vector<Figures> best(drivers_.size());
  std::set<size_t> failed;
  for (uint32_t round = 0; round < rounds_; ++round) {
    for (size_t i = 0; i < drivers_.size(); ++i) {
      if (failed.contains(i)) continue;
      try {
        for (const auto& [unit, value] : measureInChild(subject, drivers_[i])) {
          best[i][unit] = std::min(value, figureIn(best[i], unit).value_or(value));
        }
      } catch (const std::runtime_error& error) {
        std::cerr << subject.name << " failed on " << drivers_[i].label << ": " << error.what() << '\n';
        failed.insert(i);
        best[i].clear();
      }
    }
  }
  firstDriverFailed_ = firstDriverFailed_ || failed.contains(0);
  return best;
}

std::vector<Row> Session::measure(const Case& subject) {
  const std::vector<Figures>& figures = measured_[subject.name] = bestFigures(subject);
  std::set<std::string> units;
  for (const Figures& ofDriver : figures) {
    for (const auto& [unit, value] : ofDriver) units.insert(unit);
  }
  const auto baseline = measured_.find(subject.baseline);
  std::vector<Row> rows;
  for (const std::string& unit : units) {
    Row row{subject.name, unit};
    for (const Figures& ofDriver : figures) row.values.push_back(figureIn(ofDriver, unit));
    rows.push_back(row);
    if (baseline == measured_.end()) continue;

    Row ratio{.unit = "ratio to " + subject.baseline.substr(subject.baseline.find_last_of("._") + 1), .isRatio = true};
    for (size_t i = 0; i < figures.size(); ++i) {
      const std::optional<double> value = row.values[i];
      const double base = figureIn(baseline->second[i], unit).value_or(0);
      ratio.values.push_back(value && base > 0 ? std::optional(*value / base) : std::nullopt);
    }
    rows.push_back(ratio);
  }
  return rows;
}

}  // namespace scoria::bench
