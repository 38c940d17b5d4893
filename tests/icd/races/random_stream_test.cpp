// Random streams of commands on two queues, with barriers present, missing or too narrow, beside a model of the rules.
// A stream is free of races up to its last command, since a device reports each kind of command only once.
#include <optional>
#include <random>
#include <set>

#include "tests/icd/races/race_test.hpp"
#include "tests/icd/races/stream_model.hpp"

namespace scoria::tests {
namespace {

using Verdict = StreamModel::Verdict;

constexpr uint32_t kImage = 2;  // the other resources are buffers
constexpr uint32_t kParts = 4;  // a layer of the image, or four words of a buffer
constexpr uint32_t kPartBytes = 16;
constexpr uint32_t kLongestStream = 14;

VkPipelineStageFlags2 stagesFor(uint32_t stages) {
  if (stages == kAtAll) return kEverything.stages;
  VkPipelineStageFlags2 mask = (stages & kAtIndirect) != 0 ? VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT : 0;
  if ((stages & kAtCompute) != 0) mask |= kShaderRead.stages;
  const uint32_t transfers = stages & (kAtCopy | kAtClear);
  if (transfers == (kAtCopy | kAtClear)) return mask | VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT;
  return mask | (transfers == kAtCopy ? kCopyRead.stages : transfers == kAtClear ? kClearWrite.stages : 0);
}

VkAccessFlags2 accessesFor(uint32_t accesses) {
  if (accesses == kAnyAccess) return kEverything.accesses;
  const std::array bits{VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT, kShaderRead.accesses, kShaderWrite.accesses,
                        kCopyRead.accesses, kClearWrite.accesses};
  VkAccessFlags2 mask = 0;
  for (size_t i = 0; i < bits.size(); ++i) mask |= (accesses >> i & 1) != 0 ? bits[i] : 0;
  return mask;
}

class RandomStream : public RaceTest {
 protected:
  void openDevice() {
    dropPipelines();
    closeGpu();
    buffers_ = {buffer("a", kParts * kPartBytes), buffer("b", kParts * kPartBytes)};
    scratch_ = buffer("scratch", kLongestStream * kParts * kPartBytes);
    image_ = gpu().image({.extent = {4, 1, 1}, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY, .layers = kParts});

    reported_.clear();
    const std::string push =
        "layout(push_constant) uniform Push { Uints data; Uints results; uint count; uint value; };";
    const Launch launch{.push = {scratch_, scratch_, 0U, 0U}};
    computing(push, "if (i < count) results.v[i] = data.v[i];", launch);
    computing(push, "if (i < count) data.v[i] = value;", launch);
  }

  // Gives whether it ended in a race.
  bool runStream() {
    model_ = {};
    setEvent_.reset();
    isRacy_ = false;
    for (position_ = 1; position_ < kLongestStream && !isRacy_;) {
      queue_ = below(5) == 0 ? 1 : 0;
      const uint32_t kind = below(12);
      if (kind < 7 ? tryCommand() : kind == 7 ? trySemaphore() : kind == 8 ? tryEvent() : tryBarrier()) ++position_;
    }
    const std::string found = races();
    EXPECT_EQ(found.substr(0, found.find(':')), isRacy_ ? culprit_.substr(0, culprit_.find(' ')) : "") << found << "\n"
                                                                                                       << log_;
    EXPECT_EQ(found.find('\n'), std::string::npos) << found << "\n" << log_;
    log_.clear();
    gpu().submit([&](VkCommandBuffer commands) {
      for (const Buffer& each : buffers_) vkCmdFillBuffer(commands, each.handle, 0, VK_WHOLE_SIZE, 0);
      const VkClearColorValue black{};
      const VkImageSubresourceRange all = image_.all();
      vkCmdClearColorImage(commands, image_.handle, VK_IMAGE_LAYOUT_GENERAL, &black, 1, &all);
    });
    return isRacy_;
  }

  std::mt19937 random;

 private:
  uint32_t below(uint32_t limit) { return random() % limit; }
  Place here() const { return {queue_, position_}; }

  Parts someParts(uint32_t resource) {
    const uint32_t first = below(2) * below(kParts);
    return {resource, first, below(2) == 0 ? kParts - first : 1 + below(kParts - first)};
  }

  // As a rule all bits, or all but one.
  uint32_t someOf(uint32_t all, uint32_t bitCount) {
    const uint32_t choice = below(4);
    return choice == 0 ? all : choice == 1 ? all & ~(1U << below(bitCount)) : 1 + below(all);
  }

  // Races that no barrier stands in the way of are the commonest and the least telling, so most are passed over.
  bool admits(Verdict verdict, const std::string& culprit, const std::string& description) {
    if (verdict == Verdict::Open) return false;
    if (verdict == Verdict::Race) {
      if (position_ < 4 || below(4) != 0 || !reported_.insert(culprit).second) return false;
      isRacy_ = true;
      culprit_ = culprit;
    }
    log_ += "queue " + std::to_string(queue_) + ": " + culprit + description + "\n";
    return true;
  }

  static std::string describe(std::initializer_list<uint32_t> numbers) {
    std::string text;
    for (const uint32_t number : numbers) text += " " + std::to_string(number);
    return text;
  }

  bool tryCommand() {
    struct Kind {
      const char* culprit;
      uint32_t stage;
      uint32_t access;
      bool isOnImage;
    };
    static constexpr auto kKinds = std::to_array<Kind>({{"dispatch that reads", kAtCompute, kStorageRead, false},
                                                        {"dispatch that writes", kAtCompute, kStorageWrite, false},
                                                        {"vkCmdDispatchIndirect", kAtIndirect, kIndirectRead, false},
                                                        {"vkCmdFillBuffer", kAtClear, kTransferWrite, false},
                                                        {"vkCmdCopyBuffer", kAtCopy, kTransferRead, false},
                                                        {"vkCmdClearColorImage", kAtClear, kTransferWrite, true},
                                                        {"vkCmdCopyImageToBuffer", kAtCopy, kTransferRead, true}});
    const Kind& kind = kKinds[below(kKinds.size())];
    ModelCommand command{here(), kind.stage, kind.access, someParts(kind.isOnImage ? kImage : below(4) / 3)};
    if (kind.stage == kAtIndirect) command.parts.count = 1;
    const Parts& parts = command.parts;
    if (!admits(model_.judge(command), kind.culprit, describe({parts.resource, parts.first, parts.count})))
      return false;
    model_.add(command);
    enqueue({[&](VkCommandBuffer commands) {
              kind.isOnImage ? recordOnImage(commands, command) : recordOnBuffer(commands, command);
            }},
            queue_);
    return true;
  }

  // Each command writes a value of its own, and has scratch memory of its own.
  uint64_t scratchOffset() const { return position_ * kParts * kPartBytes; }

  void recordOnImage(VkCommandBuffer commands, const ModelCommand& command) const {
    const Parts& parts = command.parts;
    const VkClearColorValue color{{static_cast<float>(position_)}};
    const VkImageSubresourceRange range{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, parts.first, parts.count};
    if (command.writes())
      return vkCmdClearColorImage(commands, image_.handle, VK_IMAGE_LAYOUT_GENERAL, &color, 1, &range);
    const VkBufferImageCopy region{scratchOffset(), 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, parts.first, parts.count}, {},
                                   image_.extent};
    vkCmdCopyImageToBuffer(commands, image_.handle, VK_IMAGE_LAYOUT_GENERAL, scratch_.handle, 1, &region);
  }

  void recordOnBuffer(VkCommandBuffer commands, const ModelCommand& command) const {
    const Buffer& data = buffers_[command.parts.resource];
    const VkBufferCopy region{command.parts.first * kPartBytes, scratchOffset(), command.parts.count * kPartBytes};
    if (command.stage == kAtClear)
      return vkCmdFillBuffer(commands, data.handle, region.srcOffset, region.size, position_);
    if (command.stage == kAtCopy) return vkCmdCopyBuffer(commands, data.handle, scratch_.handle, 1, &region);
    const Kernel& kernel = command.writes() ? kernels.back() : kernels.front();
    kernel.bind(commands);
    if (command.stage == kAtIndirect) return vkCmdDispatchIndirect(commands, data.handle, region.srcOffset);
    const Push push(data.address + region.srcOffset, scratch_.address + region.dstOffset,
                    static_cast<uint32_t>(region.size / 4), position_);
    vkCmdPushConstants(commands, kernel.layout(), VK_SHADER_STAGE_COMPUTE_BIT, 0, push.bytes().size(),
                       push.bytes().data());
    vkCmdDispatch(commands, 1, 1, 1);
  }

  ModelBarrier someBarrier() {
    ModelBarrier made{here(),
                      here(),
                      someOf(kAtAll, 4),
                      someOf(kAnyAccess, 5),
                      someOf(kAtAll, 4),
                      someOf(kAnyAccess, 5),
                      below(2) == 0,
                      someParts(below(3))};
    made.changesLayout = !made.isGlobal && made.parts.resource == kImage && below(2) == 0;
    return made;
  }

  Dependency dependencyFor(const ModelBarrier& model) const {
    const Masks from{stagesFor(model.sourceStages), accessesFor(model.sourceAccesses)};
    const Masks to{stagesFor(model.destinationStages), accessesFor(model.destinationAccesses)};
    const auto [resource, first, count] = model.parts;
    if (model.isGlobal) return barrier(from, to);
    if (resource != kImage) return barrier(from, to, buffers_[resource], first * kPartBytes, count * kPartBytes);
    return barrier(from, to, image_, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, first, count}, model.changesLayout);
  }

  bool admits(const ModelBarrier& model, const std::string& culprit) {
    const std::string description =
        describe({model.source.position, model.sourceStages, model.sourceAccesses, model.destinationStages,
                  model.destinationAccesses, model.isGlobal, model.parts.resource, model.parts.first, model.parts.count,
                  model.changesLayout});
    if (!admits(model_.judge(model), culprit, description)) return false;
    model_.add(model);
    return true;
  }

  bool tryBarrier() {
    const ModelBarrier model = someBarrier();
    if (!admits(model, "vkCmdPipelineBarrier2")) return false;
    enqueue({dependencyFor(model)}, queue_);
    return true;
  }

  bool tryEvent() {
    const bool sets = !setEvent_;
    if (sets) setEvent_ = {event(), someBarrier()};
    auto [handle, model] = *setEvent_;
    model.destination = {queue_ = model.source.queue, position_};
    if (sets ? !admits(Verdict::Clean, "vkCmdSetEvent2", "") : !admits(model, "vkCmdWaitEvents2")) return false;
    const Dependency dependency = dependencyFor(model);
    const VkDependencyInfo info = dependency.info();
    VkEvent own = handle;
    enqueue({[&](VkCommandBuffer commands) {
              sets ? vkCmdSetEvent2(commands, own, &info) : vkCmdWaitEvents2(commands, 1, &own, &info);
            }},
            queue_);
    if (!sets) setEvent_.reset();
    return true;
  }

  // Each has a semaphore of its own, since the signals of a timeline follow each other.
  bool trySemaphore() {
    const ModelBarrier model{.source = {1 - queue_, position_},
                             .destination = here(),
                             .sourceStages = kAtAll,
                             .sourceAccesses = kAnyAccess,
                             .destinationStages = someOf(kAtAll, 4),
                             .destinationAccesses = kAnyAccess,
                             .isSemaphore = true};
    VkSemaphore semaphore = timeline();
    enqueue({}, model.source.queue, {}, at(semaphore, 1));
    enqueue({}, queue_, at(semaphore, 1, stagesFor(model.destinationStages)));
    return admits(model, "semaphore");
  }

  std::vector<Buffer> buffers_;
  Buffer scratch_;
  Image image_;
  std::set<std::string> reported_;

  StreamModel model_;
  uint32_t queue_ = 0;
  uint32_t position_ = 0;
  std::optional<std::pair<VkEvent, ModelBarrier>> setEvent_;
  bool isRacy_ = false;
  std::string culprit_;
  std::string log_;
};

TEST_F(RandomStream, RacesAreThoseOfTheModel) {
  constexpr uint32_t kDevices = 20;
  constexpr uint32_t kStreamsOnEach = 25;
  // --gtest_shuffle --gtest_repeat=N gives new streams each time.
  random.seed(GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() : 0);
  uint32_t racy = 0;
  for (uint32_t stream = 0; stream < kDevices * kStreamsOnEach && !HasFailure(); ++stream) {
    if (stream % kStreamsOnEach == 0) openDevice();
    racy += runStream() ? 1 : 0;
  }
  EXPECT_GT(racy, 4 * kDevices);
}

}  // namespace

}  // namespace scoria::tests
