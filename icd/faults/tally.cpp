#include "icd/faults/tally.hpp"

#include <algorithm>
#include <tuple>

namespace scoria::icd::faults {
namespace {

// The order in which one thread runs them: x fastest. The y and z of both kinds of id fit in 16 bits.
uint64_t rankOf(const std::array<uint32_t, 3>& id) { return uint64_t{id[2]} << 48 | uint64_t{id[1]} << 32 | id[0]; }

}  // namespace

bool Tally::add(const abi::ShaderFault& fault, Verdict verdict) {
  // Every workgroup that a timeout ends tells of it, but they are one fault.
  const Key key{fault.invocation.stage,
                fault.chain.empty() ? 0 : fault.chain.back().shader,
                verdict.kind == diagnostics::FaultKind::Timeout ? abi::LocationId::None : fault.location,
                verdict.kind,
                fault.access,
                byBuffer_ ? (raw(verdict.suspect) + memory::kGapBytes / 2) >> memory::kGranuleShift : 0,
                verdict.regionKey};
  const uint64_t hash = static_cast<uint64_t>(key.location) + static_cast<uint64_t>(key.kind) * 37 +
                        static_cast<uint64_t>(key.access) * 101 + uint64_t{key.shader} * 59 + key.granule;
  std::atomic<Site*>& slot = cache_[hash % cache_.size()];

  Site* site = slot.load(std::memory_order_acquire);
  if (site != nullptr && site->key == key &&
      rankOf(fault.invocation.workgroup) > site->workgroup.load(std::memory_order_relaxed)) {
    site->count.fetch_add(fault.count, std::memory_order_relaxed);
    return false;
  }

  const std::lock_guard lock(mutex_);
  const auto [found, isNew] = sites_.try_emplace(key);
  site = &found->second;
  if (isNew) site->key = key;
  const bool sampled = !site->taken && offer(*site, fault, verdict);
  site->count.fetch_add(fault.count, std::memory_order_relaxed);
  slot.store(site, std::memory_order_release);
  return sampled;
}

bool Tally::offer(Site& site, const abi::ShaderFault& fault, Verdict verdict) {
  const uint64_t workgroup = rankOf(fault.invocation.workgroup);
  const uint64_t best = site.workgroup.load(std::memory_order_relaxed);
  if (workgroup > best) return false;
  if (workgroup == best && rankOf(fault.invocation.local) >= rankOf(site.sample.fault.invocation.local)) return false;
  site.sample.detail = fault.detail;
  site.sample.chain.assign(fault.chain.begin(), fault.chain.end());
  site.sample.fault = fault;
  site.sample.fault.detail = {};
  site.sample.fault.chain = {};
  site.sample.verdict = verdict;
  if (workgroup < best) site.sample.sequence = sequence_++;
  site.workgroup.store(workgroup, std::memory_order_relaxed);
  return true;
}

std::vector<Tally::Sample> Tally::take() {
  std::vector<Sample> samples;
  const std::lock_guard lock(mutex_);
  for (auto& [key, site] : sites_) {
    site.sample.count = site.count.exchange(0, std::memory_order_relaxed);
    if (site.sample.count == 0) continue;
    site.taken = true;
    samples.push_back(site.sample);
  }
  std::ranges::sort(samples, {}, [](const Sample& sample) {
    return std::tuple(sample.verdict.kind == diagnostics::FaultKind::Timeout, sample.fault.invocation.stage,
                      rankOf(sample.fault.invocation.workgroup), sample.sequence);
  });
  return samples;
}

}  // namespace scoria::icd::faults
