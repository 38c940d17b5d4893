// Fourier transforms by VkFFT, a library that writes its own shaders, and a plain reference to check them against.
#pragma once

#include <array>
#include <complex>
#include <memory>
#include <vector>

#include "tests/support/gpu.hpp"

namespace scoria::tests {

struct FftShape {
  std::array<uint32_t, 3> size{1, 1, 1};
  uint32_t batches = 1;
  bool doubles = false;

  uint32_t points() const { return size[0] * size[1] * size[2]; }
};

using Signal = std::vector<std::complex<double>>;

// Numbers between -1 and 1 that floats hold exactly, for each point of each batch.
Signal noise(const FftShape& shape);

// How far `spectrum` is from the transform of `signal`, relative to a typical bin's size. Sums the definition, for up
// to `bins` bins spread over the whole.
double spectrumError(const FftShape& shape, const Signal& signal, const Signal& spectrum, size_t bins);

// Transforms complex numbers in place. The inverse is normalised.
class Fft {
 public:
  // Throws std::runtime_error if VkFFT fails.
  Fft(Gpu& gpu, const FftShape& shape);
  ~Fft();
  Fft(const Fft&) = delete;
  Fft& operator=(const Fft&) = delete;

  void write(const Signal& signal);
  Signal read() const;

  enum class Direction : int8_t { Forward = -1, Inverse = 1 };
  void run(Direction direction);

 private:
  struct Plan;

  Gpu& gpu_;
  FftShape shape_;
  Buffer data_;
  std::unique_ptr<Plan> plan_;
};

}  // namespace scoria::tests
