#include "runtime/code/supply.hpp"

#include <utility>

#include "host/files.hpp"
#include "host/thread.hpp"
#include "runtime/cache/stored_kernel.hpp"

namespace scoria::runtime {
namespace {

// The digits are those that name the folder of a dump.
std::string profileName(std::string_view name, const Digest& key) {
  return std::string(name) + " #" + host::hexName(std::as_bytes(std::span(key).first(3)));
}

}  // namespace

bool Supply::find(const Digest& key, Stores stores,
                  const std::function<bool(std::span<const std::byte>)>& accept) const {
  if (dumps()) return false;
  const auto offer = [&](std::span<const std::byte> entry, const CodeStore* source) {
    if (!accept(entry)) return false;
    for (const auto& store : stores) {
      if (store.get() != source) store->store(key, entry);
    }
    return true;
  };
  for (const auto& store : stores) {
    if (const CachedCode entry = store->find(key); entry && offer(*entry, store.get())) return true;
  }
  const std::optional<std::string> entry = disk_.read(key);
  return entry && offer(std::as_bytes(std::span(*entry)), nullptr);
}

void Supply::keep(const Digest& key, Stores stores, std::span<const std::byte> entry) const {
  for (const auto& store : stores) store->store(key, entry);
  disk_.write(key, entry);
}

std::unique_ptr<const Executable> Supply::load(const Digest& key, Stores stores, std::string_view name,
                                               uint32_t namesEndWord) const {
  std::optional<Kernel> kernel;
  if (!find(key, stores, [&](auto entry) { return (kernel = restoreKernel(entry, key)).has_value(); })) return nullptr;
  const uint32_t storedEndWord = std::exchange(kernel->layout.namesEndWord, namesEndWord);
  for (ir::Location& location : kernel->locations) {
    if (location.instructionWord >= storedEndWord) location.instructionWord += namesEndWord - storedEndWord;
  }
  return std::make_unique<Executable>(std::move(*kernel), true, profileName(name, key));
}

std::unique_ptr<const Executable> Supply::make(const Digest& key, Stores stores, std::string_view name,
                                               const std::function<Kernel(const compiler::DumpSink&)>& compile) {
  const CompileClock::Running running(clock_);
  Kernel kernel;
  // The compiler recurses as deeply as the shader nests, which may take a megabyte.
  host::runOnRoomyStack([&] { kernel = compile(dumps() ? dumps_(key) : compiler::DumpSink()); });
  if (!kernel.debugMap && (!stores.empty() || disk_.enabled())) keep(key, stores, storeKernel(kernel, key));
  return std::make_unique<Executable>(std::move(kernel), false, profileName(name, key));
}

}  // namespace scoria::runtime
