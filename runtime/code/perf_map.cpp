#include "runtime/code/perf_map.hpp"

#include <fcntl.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Object/ObjectFile.h>
#include <unistd.h>

#include <cstdlib>
#include <string>

#include "diagnostics/text.hpp"

namespace scoria::runtime {

bool isUnderPerf() { return std::getenv("PERF_BUILDID_DIR") != nullptr; }

void nameForPerf(const void* address, std::span<const std::byte> object, std::string_view name) {
  const llvm::StringRef bytes(reinterpret_cast<const char*>(object.data()), object.size());
  const auto file = llvm::expectedToStdOptional(llvm::object::ObjectFile::createObjectFile({bytes, ""}));
  if (!file) return;
  uint64_t codeBytes = 0;
  for (const llvm::object::SectionRef& section : (*file)->sections())
    codeBytes += section.isText() ? section.getSize() : 0;

  const std::string path = "/tmp/perf-" + std::to_string(getpid()) + ".map";
  const std::string line = llvm::utohexstr(reinterpret_cast<uintptr_t>(address)) + " " + llvm::utohexstr(codeBytes) +
                           " " + diagnostics::printable(name) + "\n";
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0600);
  if (descriptor < 0) return;
  [[maybe_unused]] const ssize_t written = write(descriptor, line.data(), line.size());
  close(descriptor);
}

}  // namespace scoria::runtime
