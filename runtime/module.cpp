#include "runtime/module.hpp"

#include <utility>

#include "compiler/spirv/front_end.hpp"

namespace scoria::runtime {

Module::Module(std::vector<uint32_t> words)
    : words_(std::move(words)), digest_(compiler::digest(std::as_bytes(std::span(words_)))) {}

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
