// Finds the races between workgroups, once all of a command's have run.
#pragma once

#include <map>
#include <span>

#include "checks/race/collector.hpp"

namespace scoria::checks {

class Meetings {
 public:
  // `collectors` are those of all threads for one shader. This takes the written pages of one of them, and uses
  // `scratch` to put together those that several have. Other threads may do the same for the other collectors.
  void search(const memory::AddressSpace& space, std::span<const Collector* const> collectors, size_t own,
              Collector& scratch);

  void merge(const Meetings& other);

  // Each instruction is reported at its lowest address.
  void report(const CommandNote* note, Stage stage, std::span<const Trail* const> trails, Observer& observer) const;

 private:
  struct Finding {
    memory::DeviceAddress address{};
    uint64_t host = 0;
    AccessSite further;
    AccessSite nearer;
    uint64_t count = 0;
  };

  void judge(const memory::AddressSpace& space, const Collector::Page& page);
  void add(const Finding& finding);

  std::map<AccessKey, Finding> findings_;
};

}  // namespace scoria::checks
