#include "checks/race/trail.hpp"

#include <algorithm>

#include "runtime/lanes.hpp"

namespace scoria::checks {

uint64_t Grid::firstNumberOf(const std::array<uint32_t, 3>& workgroup) const {
  uint64_t number = 0;
  for (size_t axis = workgroup.size(); axis-- > 0;)
    number = number * groupCount[axis] + (workgroup[axis] - groupBase[axis]);
  return number * groupInvocations();
}

Invocation Grid::invocation(uint64_t number) const {
  std::array<uint32_t, 3> workgroup = groupBase;
  uint64_t rest = number / groupInvocations();
  for (size_t axis = 0; axis < workgroup.size(); ++axis) {
    workgroup[axis] += static_cast<uint32_t>(rest % groupCount[axis]);
    rest /= groupCount[axis];
  }
  return runtime::invocationAt(workgroup, groupSize, number % groupInvocations());
}

void Trail::find(AccessKey key, uint64_t address, std::vector<uint64_t>& numbers) const {
  for (const Sighting& sighting : sightings_) {
    const uint64_t offset = address - sighting.address;
    if (sighting.key != key || offset >= uint64_t{sighting.count - 1} * sighting.strideBytes + sighting.sizeBytes)
      continue;
    const uint64_t passed = offset < sighting.sizeBytes ? 0 : (offset - sighting.sizeBytes) / sighting.strideBytes + 1;
    if (passed * sighting.strideBytes <= offset) numbers.push_back(sighting.invocation + passed);
  }
}

std::optional<Invocation> Trail::firstAt(AccessKey key, uint64_t address) const {
  std::vector<uint64_t> numbers;
  find(key, address, numbers);
  if (numbers.empty()) return std::nullopt;
  return grid.invocation(std::ranges::min(numbers));
}

}  // namespace scoria::checks
