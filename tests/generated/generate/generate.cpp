#include "tests/generated/generate/generate.hpp"

#include "tests/generated/generate/statements.hpp"
#include "tests/generated/oracle/oracle.hpp"

namespace scoria::tests::generated {
namespace {

// The rules in a draft leave a few things to chance, such as how long nested loops take.
bool isSound(const Draft& draft) {
  try {
    for (const uint32_t size : kSubgroupSizes) {
      if (!predict(draft.program, size).faults.empty() && !draft.faults) return false;
      if (!draft.subgroups) break;
    }
    return true;
  } catch (const Undefined&) {
    return false;
  }
}

}  // namespace

Program generate(uint64_t seed, bool plantFaults) {
  Random attempts(seed);
  while (true) {
    Draft draft(attempts.bits(), plantFaults);
    Statements statements(draft);
    for (uint32_t n = draft.random.pick({0U, 0U, 1U, 2U, 3U}); n > 0; --n) statements.addHelper();
    if (draft.manyCalls) statements.addHelper(true);
    statements.addMain();
    if (isSound(draft)) return draft.program;
  }
}

}  // namespace scoria::tests::generated
