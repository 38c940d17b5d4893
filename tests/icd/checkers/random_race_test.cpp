// The race check has quick paths for rows, stencils, gathers and uniform loads. Here they meet in random shaders, and a
// model that keeps every access says what must be reported.
#include <functional>
#include <map>
#include <random>

#include "tests/icd/checkers/checker_test.hpp"

namespace scoria::tests {
namespace {

constexpr uint32_t kGroupSize = 64;
constexpr uint32_t kGroups = 5;
constexpr uint32_t kModelWords = 1 << 14;

class RaceModel {
 public:
  struct Touch {
    uint32_t invocation;
    uint32_t barriers;  // that come before it
    uint32_t line;
    bool writes;
  };

  // As "line/invocation".
  std::set<std::string> conflicts(uint32_t word, const Touch& later) const {
    std::set<std::string> found;
    for (auto [entry, end] = touches.equal_range(word); entry != end; ++entry) {
      const Touch& earlier = entry->second;
      const bool ordered =
          earlier.invocation == later.invocation ||
          (earlier.invocation / kGroupSize == later.invocation / kGroupSize && earlier.barriers != later.barriers);
      if (!ordered && (earlier.writes || later.writes)) {
        found.insert(std::to_string(earlier.line) + "/" + std::to_string(earlier.invocation));
      }
    }
    return found;
  }

  std::multimap<uint32_t, Touch> touches;  // by word
};

// A body without races, and then probes: accesses by one invocation, which run only if `n` is 1.
class RandomRaces {
 public:
  explicit RandomRaces(uint32_t seed) : random_(seed) {
    for (int attempt = 0; attempt < 10 || model_.touches.empty(); ++attempt) {
      if (below(6) == 0) {
        addLine("memoryBarrierBuffer(); barrier();");
        ++barriers_;
      }
      tryAccesses();
    }
    addLine("b.v[g] = sum.x + sum.y + sum.z + sum.w;");
    for (int probe = 0; probe < 40; ++probe) tryProbe();
    source += "}";
  }

  std::string source =
      "layout(buffer_reference) buffer W1 { uint v[]; }; layout(buffer_reference) buffer W2 { uvec2 v[]; }; "
      "layout(buffer_reference) buffer W4 { uvec4 v[]; }; void main() { uvec4 sum = uvec4(0);\n";
  std::map<uint32_t, std::set<std::string>> expected;  // the conflicts of each line that has any

 private:
  template <class Result>
  struct Formula {
    std::string text;
    std::function<Result(uint32_t)> of;  // the global index
  };

  uint32_t below(size_t limit) { return random_() % limit; }
  template <class Item>
  Item oneOf(std::vector<Item> items) {
    return items[below(items.size())];
  }
  void addLine(const std::string& text) {
    source += text + "\n";
    ++line_;
  }

  Formula<uint32_t> someIndex() {
    return oneOf<Formula<uint32_t>>({{"g", [](uint32_t g) { return g; }},
                                     {"g", [](uint32_t g) { return g; }},
                                     {"g", [](uint32_t g) { return g; }},
                                     {"i", [](uint32_t g) { return g % kGroupSize; }},
                                     {"2 * g", [](uint32_t g) { return 2 * g; }},
                                     {"3 * g", [](uint32_t g) { return 3 * g; }},
                                     {"(g ^ 21)", [](uint32_t g) { return g ^ 21; }},
                                     {"g * 37 % 331", [](uint32_t g) { return g * 37 % 331; }},
                                     {"gl_WorkGroupID.x / 2", [](uint32_t g) { return g / kGroupSize / 2; }}});
  }

  Formula<bool> someCondition() {
    if (below(3) != 0) return {"true", [](uint32_t) { return true; }};
    return oneOf<Formula<bool>>({{"g < 300", [](uint32_t g) { return g < 300; }},
                                 {"i >= 24", [](uint32_t g) { return g % kGroupSize >= 24; }},
                                 {"g % 3 != 0", [](uint32_t g) { return g % 3 != 0; }}});
  }

  // One to three neighbouring accesses, each on its own line.
  void tryAccesses() {
    const bool writes = below(5) < 2;
    if (!index_.of || below(3) != 0) {
      width_ = oneOf<uint32_t>({1, 1, 1, 2, 4});
      index_ = someIndex();
      start_ = below(6) * 2048 / width_ + oneOf<uint32_t>({0, 0, 0, 4, 7, 1000 / width_});
    }
    const Formula<bool> condition = someCondition();
    const uint32_t count = oneOf<uint32_t>({1, 1, 2, 3});
    RaceModel model = model_;
    for (uint32_t member = 0; member < count; ++member) {
      for (uint32_t g = 0; g < kGroupSize * kGroups; ++g) {
        for (uint32_t part = 0; part < width_ && condition.of(g); ++part) {
          const uint32_t word = (index_.of(g) + start_ + member) * width_ + part;
          const RaceModel::Touch touch{g, barriers_, line_ + 1 + member, writes};
          if (word >= kModelWords || !model.conflicts(word, touch).empty()) return;
          model.touches.emplace(word, touch);
        }
      }
    }
    model_ = std::move(model);
    const std::string type = width_ == 1 ? "uint" : "uvec" + std::to_string(width_);
    addLine("if (" + condition.text + ") {");
    for (uint32_t member = 0; member < count; ++member) {
      const std::string element =
          "W" + std::to_string(width_) + "(a).v[" + index_.text + " + " + std::to_string(start_ + member) + "]";
      addLine(writes ? element + " = " + type + "(g);" : "sum." + std::string("xyzw", width_) + " += " + element + ";");
    }
    addLine("}");
  }

  void tryProbe() {
    const auto& [word, near] = *std::next(model_.touches.begin(), below(model_.touches.size()));
    if (!probed_.insert(word / 8).second) return;  // an access reports only its first race
    const uint32_t invocation = near.invocation ^ oneOf<uint32_t>({0, 0, 0, 1, 32, near.invocation < 256 ? 128U : 2U});
    const bool writes = below(4) != 0;
    const std::set<std::string> conflicts = model_.conflicts(word, {invocation, barriers_, line_, writes});
    if (!conflicts.empty()) expected[line_] = conflicts;
    const std::string element = "a.v[" + std::to_string(word) + "]";
    addLine("if (n == 1 && g == " + std::to_string(invocation) + ") " +
            (writes ? element + " = 99999;" : "b.v[g] = " + element + ";"));
  }

  std::mt19937 random_;
  RaceModel model_;
  std::set<uint32_t> probed_;
  uint32_t line_ = 2;
  uint32_t barriers_ = 0;
  uint32_t width_ = 1;  // in words
  Formula<uint32_t> index_;
  uint32_t start_ = 0;
};

class RandomRace : public CheckerTest, public testing::WithParamInterface<const char*> {};

TEST_P(RandomRace, ReportsAreThoseOfTheModel) {
  constexpr uint32_t kShaders = 12;
  options.settings["SCORIA_CPU"] = GetParam();
  // --gtest_shuffle --gtest_repeat=N gives new shaders each time.
  const int round = GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() : 0;
  for (uint32_t seed = round * kShaders; seed < (round + 1) * kShaders; ++seed) {
    const RandomRaces shader(seed);
    SCOPED_TRACE(shader.source);
    const auto spirv = glsl(MarkedShader{"", shader.source.c_str()}.text());
    const Buffer a = buffer("a", kModelWords * 4);
    const Buffer b = buffer("b", kGroupSize * kGroups * 4);
    // The quickest paths are for shadow memory that an earlier dispatch has made.
    for (const uint32_t probes : {0, 1}) {
      run(spirv, {.groups = {kGroups}, .push = {a, b, probes}});
      std::set<uint32_t> missing;
      for (const auto& [line, conflicts] : shader.expected) {
        if (probes != 0) missing.insert(line);
      }
      for (const Fault& fault : takeFaults()) {
        ASSERT_EQ(missing.erase(fault.line), 1U) << fault;
        EXPECT_THAT(shader.expected.at(fault.line),
                    testing::Contains(fault["conflict/source/line"] + "/" + fault["conflict/invocation/global/0"]))
            << fault;
      }
      ASSERT_THAT(missing, testing::IsEmpty());
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Cpus, RandomRace, testing::Values("native", "x86-64-v2"));

}  // namespace
}  // namespace scoria::tests
