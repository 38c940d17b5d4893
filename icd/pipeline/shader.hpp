// A compiled stage of a pipeline. Recorded commands share it, so it may outlive the VkPipeline.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>

#include "runtime/program.hpp"

namespace scoria::icd {

class Shader : public std::enable_shared_from_this<Shader> {
 public:
  Shader(std::shared_ptr<const runtime::Program> compiled, abi::Stage which, const compiler::Digest& digest,
         std::string entry)
      : program(std::move(compiled)), stage(which), moduleDigest(digest), entryPoint(std::move(entry)) {}

  const std::shared_ptr<const runtime::Program> program;
  const abi::Stage stage;
  const compiler::Digest moduleDigest;  // of the SPIR-V: the same for every pipeline made from it
  const std::string entryPoint;

  // What a workgroup last took, or zero before the first dispatch. It decides whether waking workers will pay.
  std::atomic<uint64_t> workgroupNs = 0;

  std::string pipelineName() const {
    const std::lock_guard lock(nameMutex_);
    return pipelineName_;
  }
  void setPipelineName(std::string_view name) {
    const std::lock_guard lock(nameMutex_);
    pipelineName_ = name;
  }

 private:
  mutable std::mutex nameMutex_;
  std::string pipelineName_;
};

}  // namespace scoria::icd
