#include "tools/run/lcov.hpp"

#include <algorithm>
#include <system_error>

#include "diagnostics/text.hpp"

namespace scoria::tools {

Lcov toLcov(const diagnostics::Coverage& coverage, SourceTree& sources) {
  diagnostics::Coverage located;
  for (const auto& [name, lines] : coverage) diagnostics::addCounts(lines, located[sources.locate(name)]);

  Lcov lcov;
  for (const auto& [path, lines] : located) {
    // The format has no escapes, and a line break in a name would begin a record.
    lcov.text += "SF:" + diagnostics::printable(path) + "\n";
    for (const auto& [line, count] : lines)
      lcov.text += "DA:" + std::to_string(line) + "," + std::to_string(count) + "\n";
    const auto run =
        static_cast<size_t>(std::ranges::count_if(lines, [](const auto& line) { return line.second != 0; }));
    lcov.text += "LF:" + std::to_string(lines.size()) + "\nLH:" + std::to_string(run) + "\nend_of_record\n";
    lcov.lines += lines.size();
    lcov.linesRun += run;
    std::error_code unknown;
    if (!std::filesystem::exists(sources.root() / path, unknown)) ++lcov.missingFiles;
  }
  return lcov;
}

}  // namespace scoria::tools
