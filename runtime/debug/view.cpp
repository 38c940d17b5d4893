#include "runtime/debug/view.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "memory/address_space.hpp"
#include "runtime/debug/stand_ins.hpp"
#include "runtime/services.hpp"

namespace scoria::runtime::debug {

View::View(const Kernel& kernel, Frame& frame)
    : map_(*kernel.debugMap),
      layout_(kernel.layout),
      frame_(frame),
      records_(map_.recordBytes() * layout_.lanes * layout_.subgroups),
      record_(map_.recordBytes()),
      unedited_(record_),
      words_(wordOfBase(static_cast<uint32_t>(map_.bases.size()))) {
  frame.debugRecords = records_.data();
  for (uint32_t i = 0; i < map_.bases.size(); ++i) {
    words_[wordOfBase(i)] = reinterpret_cast<uint64_t>(addressOf(map_.bases[i]));
  }
}

const void* View::addressOf(const Base& base) const {
  const Dispatch& dispatch = *frame_.dispatch;
  const SetView& set = dispatch.sets[base.binding.slot];
  switch (base.kind) {
    case Base::Kind::Record: return record_.data();
    case Base::Kind::Builtins: return &builtins_;
    case Base::Kind::Constants: return map_.constants.data();
    case Base::Kind::Shared: return &frame_ + 1;
    case Base::Kind::Push: return dispatch.pushConstants.data();
    case Base::Kind::Descriptors:
      return base.binding.offsetBytes < set.sizeBytes ? set.data + base.binding.offsetBytes : nullptr;
    case Base::Kind::Buffer: {
      BufferDescriptor descriptor;
      if (base.binding.offsetBytes + sizeof descriptor > set.sizeBytes) return nullptr;
      std::memcpy(&descriptor, set.data + base.binding.offsetBytes, sizeof descriptor);
      return dispatch.addressSpace->translate(descriptor.address, 1);
    }
    case Base::Kind::Parameter:
    case Base::Kind::ShaderRecord: break;
  }
  return nullptr;
}

size_t View::positionOf(uint32_t localIndex, uint64_t offsetBytes, uint32_t sizeBytes) const {
  const size_t lane = localIndex % layout_.lanes;
  return (localIndex - lane) * map_.recordBytes() + offsetBytes * layout_.lanes + lane * sizeBytes;
}

void View::beginWorkgroup() { std::memset(records_.data(), 0, records_.size()); }

uint32_t View::headOf(uint32_t localIndex, uint32_t offsetBytes) const {
  uint32_t value = 0;
  std::memcpy(&value, &records_[positionOf(localIndex, offsetBytes, sizeof value)], sizeof value);
  return value;
}

void View::note(uint32_t sizeBytes, uint64_t laneMask) {
  for (; laneMask != 0; laneMask &= laneMask - 1) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(laneMask));
    uint64_t offsetBytes = 0;
    std::memcpy(&offsetBytes, &frame_.slots[kIndexSlot].bytes[lane * sizeof offsetBytes], sizeof offsetBytes);
    if (offsetBytes < kRecordHeadBytes || offsetBytes > map_.recordBytes() - sizeBytes) continue;
    std::memcpy(&records_[positionOf(frame_.firstLocalIndex + lane, offsetBytes, sizeBytes)],
                &frame_.slots[kDataSlot].bytes[size_t{lane} * sizeBytes], sizeBytes);
  }
}

void View::show(uint32_t localIndex, uint32_t mark) {
  for (size_t offset = 0; offset < record_.size(); offset += std::max<size_t>(map_.scalarBytes[offset], 1)) {
    const uint32_t sizeBytes = map_.scalarBytes[offset];
    std::memcpy(&record_[offset], &records_[positionOf(localIndex, offset, sizeBytes)], sizeBytes);
  }
  unedited_ = record_;

  const Invocation invocation = invocationAt(frame_.firstGroup, layout_.workgroupSize, localIndex);
  builtins_ = {.localId = invocation.local,
               .workgroupId = invocation.workgroup,
               .workgroupSize = layout_.workgroupSize,
               .workgroupCount = frame_.dispatch->groupCount,
               .localIndex = localIndex,
               .subgroupSize = frame_.session->options.subgroupSize,
               .subgroupCount = layout_.subgroups,
               .subgroupId = localIndex / layout_.lanes,
               .lane = localIndex % layout_.lanes};
  for (size_t axis = 0; axis < 3; ++axis) {
    builtins_.globalId[axis] = invocation.workgroup[axis] * layout_.workgroupSize[axis] + invocation.local[axis];
  }

  const auto lanes = Lanes::of(frame_);
  if (lanes.stage != Stage::Compute) builtins_.globalId = lanes.invocation(localIndex).workgroup;
  for (uint32_t i = 0; i < map_.bases.size(); ++i) {
    if (map_.bases[i].kind != Base::Kind::ShaderRecord) continue;
    const memory::DeviceAddress record{lanes.rays->recordAddresses[localIndex]};
    words_[wordOfBase(i)] = reinterpret_cast<uint64_t>(frame_.dispatch->addressSpace->translate(record, 1));
  }

  // A parameter refers to the variable that was passed in the end, so the order does not matter.
  while (mark != kNoMark) {
    const Activation& activation = map_.activations[map_.marks[mark].activation];
    for (const auto& [base, referent] : activation.parameters) {
      words_[wordOfBase(base)] = words_[wordOfBase(referent.base)] + referent.offsetBytes;
    }
    mark = activation.callerMark;
  }
}

bool View::revertEdits() {
  if (record_ == unedited_) return false;
  std::ranges::copy(unedited_, record_.begin());
  return true;
}

}  // namespace scoria::runtime::debug
