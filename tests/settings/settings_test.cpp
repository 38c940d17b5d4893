#include "settings/settings.hpp"

#include <gmock/gmock.h>

#include <map>

namespace scoria::settings {
namespace {

Settings settingsFrom(const std::map<std::string, std::string>& environment) {
  return read([&](const std::string& name) -> std::optional<std::string> {
    if (!environment.contains(name)) return std::nullopt;
    return environment.at(name);
  });
}

TEST(Settings, IgnoreCaseAndSpacesExceptInPaths) {
  const Settings settings = settingsFrom({{"SCORIA_CHECKS", " Bounds , RACE\t"},
                                          {"SCORIA_ON_FAULT", "Lose-Device\n"},
                                          {"SCORIA_THREADS", " 3 "},
                                          {"SCORIA_CPU", "X86-64-V2"},
                                          {"SCORIA_DUMP", " My Dumps "},
                                          {"SCORIA_TIMEOUT_MS", ""}});
  EXPECT_TRUE(settings.checks.bounds && settings.checks.race);
  EXPECT_FALSE(settings.checks.align || settings.checks.barrier || settings.checks.uninit);
  EXPECT_EQ(settings.onFault, OnFault::LoseDevice);
  EXPECT_EQ(settings.threads, 3U);
  EXPECT_EQ(settings.cpu, host::CpuLevel::V2);
  EXPECT_EQ(settings.dumpFolder, "My Dumps");
  EXPECT_EQ(settings.timeoutMs, 0U);
}

TEST(Settings, SubgroupsHold32InvocationsUnlessToldOtherwise) {
  EXPECT_EQ(settingsFrom({{"SCORIA_CPU", "x86-64-v2"}}).subgroupSize, 32U);
  EXPECT_EQ(settingsFrom({{"SCORIA_SUBGROUP_SIZE", "8"}}).subgroupSize, 8U);
  EXPECT_EQ(settingsFrom({{"SCORIA_SUBGROUP_SIZE", "Native"}}).subgroupSize, 0U);
}

TEST(Settings, ATierCanBePinned) {
  EXPECT_EQ(settingsFrom({}).tier, Tier::Auto);
  EXPECT_EQ(settingsFrom({{"SCORIA_TIER", "quick"}}).tier, Tier::Quick);
  EXPECT_EQ(settingsFrom({{"SCORIA_TIER", "BEST"}}).tier, Tier::Best);
}

TEST(Settings, ABadValueNamesTheVariableAndWhatItAccepts) {
  const std::multimap<std::string, std::string> bad{{"SCORIA_CHECKS", "bounds,"},
                                                    {"SCORIA_CHECKS", "off,race"},
                                                    {"SCORIA_THREADS", "0"},
                                                    {"SCORIA_THREADS", "2x"},
                                                    {"SCORIA_THREADS", "-1"},
                                                    {"SCORIA_SUBGROUP_SIZE", "12"},
                                                    {"SCORIA_TIMEOUT_MS", "1e3"},
                                                    {"SCORIA_DEBUG", "2"},
                                                    {"SCORIA_TIER", "fast"},
                                                    {"SCORIA_CONFORMANCE_VERSION", "1.3.0"},
                                                    {"SCORIA_CONFORMANCE_VERSION", "1.3.0."},
                                                    {"SCORIA_CONFORMANCE_VERSION", "1.3.0.0.0"},
                                                    {"SCORIA_CONFORMANCE_VERSION", "1.256.0.0"},
                                                    {"SCORIA_CPU", "avx"},
                                                    {"SCORIA_DEVICE", "gpu"},
                                                    {"SCORIA_ADDRESSES", "odd"},
                                                    {"SCORIA_ON_FAULT", "explode"},
                                                    {"SCORIA_TIMEOUT_MS", "99999999999999999999"}};
  for (const auto& setting : bad) {
    EXPECT_THAT([&] { settingsFrom({setting}); },
                testing::ThrowsMessage<BadSetting>(
                    testing::StartsWith(setting.first + " is \"" + setting.second + "\", but it accepts ")));
  }
}

TEST(Settings, TheCacheFollowsTheXdgRules) {
  EXPECT_EQ(settingsFrom({{"XDG_CACHE_HOME", "/x"}, {"HOME", "/h"}}).cacheFolder, "/x/scoria");
  EXPECT_EQ(settingsFrom({{"XDG_CACHE_HOME", "relative"}, {"HOME", "/h"}}).cacheFolder, "/h/.cache/scoria");
  EXPECT_EQ(settingsFrom({{"SCORIA_CACHE", "OFF"}, {"HOME", "/h"}}).cacheFolder, "");
  EXPECT_EQ(settingsFrom({}).cacheFolder, "");
}

}  // namespace
}  // namespace scoria::settings
