#include "runtime/module.hpp"

#include <array>
#include <utility>

#include "compiler/spirv/front_end.hpp"

namespace scoria::runtime {

Module::Module(std::vector<uint32_t> words) : words_(std::move(words)) {
  const auto digestOf = [](const auto& list) { return compiler::digest(std::as_bytes(std::span(list))); };
  const std::span<const uint32_t> all = words_;
  const std::span<const uint32_t> names = compiler::spirv::namesIn(all);
  const auto start = static_cast<size_t>(names.data() - all.data());
  namesEndWord_ = start + names.size();
  digestWithoutNames_ = digestOf(std::array{digestOf(all.first(start)), digestOf(all.subspan(namesEndWord_))});
  digest_ = digestOf(std::array{digestWithoutNames_, digestOf(names)});
}

Module::~Module() = default;

void Module::check() const {
  const std::lock_guard lock(mutex_);
  if (!isChecked_) compiler::checkModule(words_);
  isChecked_ = true;
}

diagnostics::ShaderLocation Module::describe(std::span<const ir::Location> locations, LocationId location) const {
  const std::lock_guard lock(mutex_);
  if (!describer_) describer_ = std::make_unique<compiler::spirv::Describer>(words_);
  return describer_->describe(locations, location);
}

}  // namespace scoria::runtime
