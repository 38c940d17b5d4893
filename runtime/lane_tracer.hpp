// A rays::Tracer for the lanes of a running shader, which reports what their rays meet as that shader's faults.
#pragma once

#include <cstdint>
#include <span>

#include "rays/tracer.hpp"
#include "runtime/services.hpp"

namespace scoria::runtime {

// `request` gives the location of the faults, and must outlive it. The lanes are those of the request's frame.
class LaneTracer final : private rays::Witness {
 public:
  explicit LaneTracer(const Request& request);

  // The scene of `ray` is as the shader holds it: see kBadIndexScene. If it is null, the query is done at once.
  void start(uint32_t lane, rays::Query& query, const rays::Ray& ray);

  uint64_t proceed(rays::Query* const* queries, uint64_t lanes);

  rays::Tracer& tracer() { return tracer_; }

  // Fills in the location and the invocation. Nothing is reported for a helper, nor a bad address without the `bounds`
  // check.
  void report(uint32_t lane, ShaderFault fault) const;

 private:
  void onFlaw(const rays::Encounter& encounter, rays::Flaw flaw) const override;
  void onRead(const rays::Encounter& encounter, std::span<const std::byte> bytes) const override;
  void reportNullScene(uint32_t lane, uint64_t scene) const;

  const Request& request_;
  rays::Tracer tracer_;
};

}  // namespace scoria::runtime
