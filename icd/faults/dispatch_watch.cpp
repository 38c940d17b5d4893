#include "icd/faults/dispatch_watch.hpp"

#include <algorithm>
#include <cstdio>
#include <ranges>
#include <thread>

#include "diagnostics/text.hpp"
#include "icd/device/device.hpp"
#include "icd/faults/command_note.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/faults/reporter.hpp"
#include "icd/faults/tally.hpp"
#include "icd/faults/watchdog.hpp"
#include "icd/instance/instance.hpp"
#include "icd/pipeline/shader.hpp"
#include "runtime/debug/follower.hpp"
#include "runtime/library.hpp"

namespace scoria::icd::faults {
namespace {

using Cause = abi::ShaderFault::Cause;

}  // namespace

DispatchWatch::DispatchWatch(const Monitor& monitor, const Labels& labels, const Shader& shader,
                             const Shader* fragmentShader, std::span<const std::shared_ptr<Shader>> rayShaders)
    : monitor_(monitor),
      shader_(shader),
      fragmentShader_(fragmentShader),
      rayShaders_(rayShaders),
      number_(monitor.device().addressSpace().tick()),
      drawLabels_(!isDrawStage(shader.stage) ? std::vector<std::string>()
                                             : std::vector(labels.ofCommand.begin(), labels.ofCommand.end())),
      labels_{labels.ofQueue, !isDrawStage(shader.stage) ? labels.ofCommand : drawLabels_} {
  const Device& device = monitor_.device();
  monitor_.reporter().countCommand(isDrawStage(shader.stage));
  const uint64_t timeoutMs = device.settings().timeoutMs;
  if (timeoutMs == 0) return;
  takeCompileTime();
  monitor_.watchdog().expireAfter(*this, timeoutMs);
}

DispatchWatch::~DispatchWatch() {
  Device& device = monitor_.device();
  monitor_.watchdog().forget(*this);
  if (timedOut_ && !loopStopped_)
    gather({.cause = Cause::Stopped});  // no loop was running, so no worker has told of it
  flush();
  delete tally_.load();

  if (fatal_ || timedOut_) device.lose();
  // A dispatch on another queue has stopped the shaders, and is writing its report. This one may be incomplete, and
  // must not be seen to succeed.
  while (device.stopFlag() != 0 && !device.isLost()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

void DispatchWatch::onFault(const abi::ShaderFault& fault) noexcept {
  const Device& device = monitor_.device();
  if (fault.cause == Cause::Stopped) {
    if (!timedOut_) return;
    loopStopped_ = true;
  } else if (device.stopFlag().load(std::memory_order_relaxed) != 0) {
    return;  // after its loops have been cut short, what a shader does is not its own fault
  }

  if (!gather(fault)) return;
  if (device.settings().onFault == settings::OnFault::Trap) return flush();
  try {
    monitor_.watchdog().flushSoon(*this);
  } catch (const std::exception&) {
    flush();
  }
}

void DispatchWatch::onPrint(abi::LocationId /*location*/, const abi::Invocation& /*invocation*/,
                            std::string_view text) noexcept {
  const Device& device = monitor_.device();
  try {
    std::fputs((diagnostics::printableLines(text) + (text.ends_with('\n') ? "" : "\n")).c_str(), stdout);
    std::fflush(stdout);
    const std::string terminated(text);
    const Object* const object = &device;
    device.messengers().send({.severity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
                              .id = "SCORIA-DEBUG-PRINTF",
                              .text = terminated.c_str(),
                              .objects = {&object, 1},
                              .queueLabels = labels_.ofQueue,
                              .commandLabels = labels_.ofCommand});
  } catch (const std::bad_alloc&) {
    std::fputs("scoria: error: out of memory while printing for a shader\n", stderr);
  }
}

bool DispatchWatch::gather(const abi::ShaderFault& fault) noexcept {
  const Device& device = monitor_.device();
  try {
    Tally* tally = tally_.load(std::memory_order_acquire);
    if (tally == nullptr) {
      auto fresh = std::make_unique<Tally>(monitor_.reporter().suppressesByBuffer());
      if (tally_.compare_exchange_strong(tally, fresh.get())) tally = fresh.release();
    }
    Verdict verdict = classify(device.addressSpace(), fault);
    verdict.regionKey = std::hash<std::string>{}(monitor_.reporter().regionToMatch(verdict));
    return tally->add(fault, verdict);
  } catch (const std::bad_alloc& error) {
    if (!dropped_.exchange(true)) monitor_.reporter().noteLostFault(error);
    return false;
  }
}

void DispatchWatch::flush() noexcept {
  Tally* tally = tally_.load(std::memory_order_acquire);
  if (tally == nullptr) return;
  Device& device = monitor_.device();
  Reporter& reporter = monitor_.reporter();
  try {
    for (Tally::Sample& sample : tally->take()) {
      abi::ShaderFault& fault = sample.fault;
      const bool hasInvocation = fault.cause != Cause::Stopped || loopStopped_;
      const Shader& shader = !sample.chain.empty()                            ? *rayShaders_[sample.chain.back().shader]
                             : fault.invocation.stage == abi::Stage::Fragment ? *fragmentShader_
                                                                              : shader_;
      diagnostics::Origin origin = originInShader(reporter, shader, number_, fault.location,
                                                  hasInvocation ? std::optional(fault.invocation) : std::nullopt);
      for (const abi::ShaderLink& caller : sample.chain | std::views::reverse | std::views::drop(1))
        origin.chain.push_back(placeInShader(reporter, *rayShaders_[caller.shader], caller.location));
      if (fault.cause == Cause::Stopped) {
        sample.detail = "the " + origin.command + " ran for more than " + std::to_string(device.settings().timeoutMs) +
                        " ms (SCORIA_TIMEOUT_MS), and the device is lost";
        sample.count = 1;
      }
      fault.detail = sample.detail;

      const Response response =
          reporter.report({labels_, fault, fault.sizeBytes, sample.verdict, sample.count, std::move(origin)});
      if (response == Response::Trap && !runtime::debug::stopAtFault(fault)) trap();
      if (response == Response::LoseDevice) fatal_ = true;
    }
  } catch (const std::exception& error) {
    reporter.noteLostFault(error);
  }
  if (fatal_) device.stopShaders();
}

std::chrono::nanoseconds DispatchWatch::takeCompileTime() noexcept {
  const uint64_t totalNs = monitor_.device().library().supply().clock().elapsedNs();
  return std::chrono::nanoseconds(totalNs - std::exchange(compiledNs_, totalNs));
}

void DispatchWatch::expire() noexcept {
  timedOut_ = true;
  monitor_.device().stopShaders();
}

}  // namespace scoria::icd::faults
