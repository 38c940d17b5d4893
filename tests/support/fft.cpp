#include "tests/support/fft.hpp"

#include <glslang/Include/glslang_c_interface.h>
#include <glslang/Public/resource_limits_c.h>

#include <algorithm>
#include <numbers>
#include <random>

#define VKFFT_BACKEND 0

#if __has_include(<vkFFT/vkFFT_Structs/vkFFT_Structs.h>)  // version 1.3 and later
#include <vkFFT.h>
#else
// VkFFT 1.2 lists glslang's limits by position, as they were before version 12 added more, and so does not compile.
// This takes the old list, and gives glslang its default limits in its place.
struct OldGlslangResources {
  int values[offsetof(glslang_resource_t, max_mesh_output_vertices_ext) / sizeof(int) + 1];
  glslang_limits_t limits;

  const glslang_resource_t* operator&() const { return glslang_default_resource(); }
};

#define glslang_resource_t OldGlslangResources
#include <vkFFT.h>
#undef glslang_resource_t
#endif

namespace scoria::tests {
namespace {

void checkFft(VkFFTResult result, const std::string& call) {
  if (result != VKFFT_SUCCESS) throw std::runtime_error(call + " returned VkFFTResult " + std::to_string(result));
}

std::complex<double> binByDefinition(const FftShape& shape, const Signal& signal, size_t bin) {
  const size_t first = bin / shape.points() * shape.points();
  std::complex<double> sum;
  for (size_t point = 0; point < shape.points(); ++point) {
    double turns = 0;
    size_t stride = 1;
    for (const size_t length : shape.size) {
      turns +=
          static_cast<double>(point / stride % length * (bin / stride % length) % length) / static_cast<double>(length);
      stride *= length;
    }
    sum += signal[first + point] * std::polar(1.0, -2 * std::numbers::pi * turns);
  }
  return sum;
}

}  // namespace

Signal noise(const FftShape& shape) {
  std::minstd_rand random;
  const auto next = [&] { return static_cast<double>(random() % 2001) / 1024 - 1; };
  Signal signal(size_t{shape.points()} * shape.batches);
  for (std::complex<double>& point : signal) point = {next(), next()};
  return signal;
}

double spectrumError(const FftShape& shape, const Signal& signal, const Signal& spectrum, size_t bins) {
  double squares = 0;
  size_t count = 0;
  for (size_t bin = 0; bin < signal.size(); bin += signal.size() / bins | 1, ++count) {
    squares += std::norm(spectrum[bin] - binByDefinition(shape, signal, bin));
  }
  return std::sqrt(squares / static_cast<double>(count * shape.points()));
}

// VkFFT keeps pointers to the handles that it is given.
struct Fft::Plan {
  VkPhysicalDevice physicalDevice;
  VkDevice device;
  VkQueue queue;
  VkCommandPool commandPool;
  uint64_t sizeBytes;
  VkFence fence = VK_NULL_HANDLE;
  VkFFTApplication application{};
};

Fft::Fft(Gpu& gpu, const FftShape& shape)
    : gpu_(gpu),
      shape_(shape),
      data_(gpu.buffer("signal", size_t{shape.points()} * shape.batches * (shape.doubles ? 16 : 8))),
      plan_(new Plan{gpu.physicalDevice(), gpu.device(), gpu.queue(), gpu.commandPool(), data_.sizeBytes}) {
  const VkFenceCreateInfo fence{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  check(vkCreateFence(gpu.device(), &fence, nullptr, &plan_->fence), "vkCreateFence");

  VkFFTConfiguration configuration{};
  configuration.FFTdim = shape.size[2] > 1 ? 3 : shape.size[1] > 1 ? 2 : 1;
  std::ranges::copy(shape.size, configuration.size);
  configuration.numberBatches = shape.batches;
  configuration.doublePrecision = shape.doubles ? 1 : 0;
  configuration.normalize = 1;
  configuration.physicalDevice = &plan_->physicalDevice;
  configuration.device = &plan_->device;
  configuration.queue = &plan_->queue;
  configuration.commandPool = &plan_->commandPool;
  configuration.fence = &plan_->fence;
  configuration.bufferSize = &plan_->sizeBytes;
  const VkFFTResult result = initializeVkFFT(&plan_->application, configuration);
  if (result != VKFFT_SUCCESS) vkDestroyFence(gpu.device(), plan_->fence, nullptr);
  checkFft(result, "initializeVkFFT");
}

Fft::~Fft() {
  deleteVkFFT(&plan_->application);
  vkDestroyFence(gpu_.device(), plan_->fence, nullptr);
  gpu_.destroy(data_);
}

void Fft::write(const Signal& signal) {
  if (shape_.doubles) {
    std::ranges::copy(signal, data_.data<std::complex<double>>());
  } else {
    std::ranges::copy(signal, data_.data<std::complex<float>>());
  }
}

Signal Fft::read() const {
  if (shape_.doubles) return data_.read<std::complex<double>>();
  const std::vector<std::complex<float>> points = data_.read<std::complex<float>>();
  return {points.begin(), points.end()};
}

void Fft::run(Direction direction) {
  check(gpu_.submit([&](VkCommandBuffer commands) {
    // Given the buffer any earlier, VkFFT 1.2 writes its descriptors before the tables for prime lengths exist.
    VkFFTLaunchParams launch{.commandBuffer = &commands, .buffer = &data_.handle};
    checkFft(VkFFTAppend(&plan_->application, static_cast<int>(direction), &launch), "VkFFTAppend");
  }));
}

}  // namespace scoria::tests
