// VkFFT picks a different algorithm, and writes different shaders, for each of these shapes.
#include "tests/support/driver_test.hpp"
#include "tests/support/fft.hpp"

namespace scoria::tests {

class VkFft : public DriverTest {
 protected:
  void expectRightBothWays(const FftShape& shape) {
    // Vulkan's sine and cosine, from which VkFFT makes its factors in single precision, may be off by 2^-11.
    const double tolerance = shape.doubles ? 1e-12 : 1e-3;
    const Signal signal = noise(shape);
    Fft fft(gpu(), shape);
    fft.write(signal);
    fft.run(Fft::Direction::Forward);
    EXPECT_LT(spectrumError(shape, signal, fft.read(), 32), tolerance);

    fft.run(Fft::Direction::Inverse);
    const Signal restored = fft.read();
    size_t wrong = 0;
    for (size_t i = 0; i < signal.size(); ++i) wrong += std::abs(restored[i] - signal[i]) < tolerance ? 0 : 1;
    EXPECT_EQ(wrong, 0);
  }
};

TEST_F(VkFft, BatchesOfAPowerOfTwo) { expectRightBothWays({.size = {1024, 1, 1}, .batches = 5}); }

TEST_F(VkFft, MixedRadices) { expectRightBothWays({.size = {2 * 3 * 5 * 7, 1, 1}, .batches = 3}); }

TEST_F(VkFft, APrimeLengthByBluesteinsAlgorithm) { expectRightBothWays({.size = {101, 1, 1}}); }

TEST_F(VkFft, ALengthThatDoesNotFitInSharedMemory) { expectRightBothWays({.size = {32768, 1, 1}}); }

TEST_F(VkFft, ThreeDimensions) { expectRightBothWays({.size = {16, 12, 8}}); }

TEST_F(VkFft, DoublePrecisionWithWideSubgroups) {
  options.settings["SCORIA_SUBGROUP_SIZE"] = "32";
  expectRightBothWays({.size = {64, 20, 1}, .doubles = true});
}

}  // namespace scoria::tests
