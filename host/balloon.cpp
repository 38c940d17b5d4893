#include "host/balloon.hpp"

#include <filesystem>

#include "host/files.hpp"

namespace scoria::host {

// A device's `features` file has a digit for each feature bit, the lowest first.
bool surrendersFreeHugePages(const std::string& balloonFolder) {
  constexpr size_t kFreePageReportingBit = 5;
  constexpr size_t kMostBytes = 4096;
  std::error_code error;
  for (std::filesystem::directory_iterator device(balloonFolder, error), end; !error && device != end;
       device.increment(error)) {
    const std::string features = readFile(device->path() / "features", kMostBytes).value_or("");
    if (features.size() > kFreePageReportingBit && features[kFreePageReportingBit] == '1') return true;
  }
  return false;
}

}  // namespace scoria::host
