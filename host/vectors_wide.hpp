// One CPU level's vectors, and the operations on them that C++ has no operator for. See vectors.hpp.

namespace scoria::host::SCORIA_LEVEL {

inline constexpr uint32_t kLanes = SCORIA_LEVEL_LANES;

using Ints = VectorOf<int32_t, kLanes>;
using Words = VectorOf<uint32_t, kLanes>;  // for arithmetic that may wrap
using Floats = VectorOf<float, kLanes>;

template <class Vector>
inline Vector splat(auto element) {
  return element - Vector{};  // unlike a sum, this leaves the sign of zero alone, so nothing is computed
}

template <class Vector>
inline Vector load(const void* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector>
inline void store(void* to, Vector vector) {
  std::memcpy(to, &vector, sizeof vector);
}

// Of 8, 16 or 32 bits an element. Bytes go by way of 16 bits, or GCC would take them one by one.
template <class Element>
inline Ints loadWidened(const void* from) {
  const auto narrow = load<VectorOf<Element, kLanes>>(from);
  if constexpr (sizeof(Element) == 1) {
    return __builtin_convertvector(__builtin_convertvector(narrow, VectorOf<uint16_t, kLanes>), Ints);
  } else {
    return __builtin_convertvector(narrow, Ints);
  }
}

template <class Element>
inline void storeNarrowed(void* to, Ints wide) {
  using Narrow = VectorOf<Element, kLanes>;
  if constexpr (sizeof(Element) == 1) {
    store(to, __builtin_convertvector(__builtin_convertvector(wide, VectorOf<uint16_t, kLanes>), Narrow));
  } else {
    store(to, __builtin_convertvector(wide, Narrow));
  }
}

inline Ints laneNumbers() {
  static constexpr int32_t kNumbers[kMostVectorLanes]{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return load<Ints>(kNumbers);
}

// Both give `b` if either is not a number.
template <class Vector>
inline Vector lesser(Vector a, Vector b) {
  return a < b ? a : b;
}
template <class Vector>
inline Vector greater(Vector a, Vector b) {
  return a > b ? a : b;
}

inline Ints asInts(Words words) { return reinterpret_cast<Ints>(words); }
inline Words asWords(Ints ints) { return reinterpret_cast<Words>(ints); }
inline Floats toFloats(Ints ints) { return __builtin_convertvector(ints, Floats); }
inline Ints truncated(Floats floats) { return __builtin_convertvector(floats, Ints); }

// `rounded` goes to the nearest integer, and to the even one of two. `negativeLanes` gives a bit for each.
#if SCORIA_LEVEL_LANES == 16
inline Ints rounded(Floats floats) { return reinterpret_cast<Ints>(_mm512_maskz_cvtps_epi32(UINT16_MAX, floats)); }
inline uint32_t negativeLanes(Ints ints) { return _mm512_movepi32_mask(reinterpret_cast<__m512i>(ints)); }
#elif SCORIA_LEVEL_LANES == 8
inline Ints rounded(Floats floats) { return reinterpret_cast<Ints>(_mm256_cvtps_epi32(floats)); }
inline uint32_t negativeLanes(Ints ints) { return _mm256_movemask_ps(reinterpret_cast<__m256>(ints)); }
#else
inline Ints rounded(Floats floats) { return reinterpret_cast<Ints>(_mm_cvtps_epi32(floats)); }
inline uint32_t negativeLanes(Ints ints) { return _mm_movemask_ps(reinterpret_cast<__m128>(ints)); }
#endif

// Writes those of four values whose flags are not zero, without gaps, and gives their count. It may write all four.
// Only a level that has an instruction for it defines it.
using FourWords = VectorOf<uint32_t, 4>;
inline constexpr bool kCanStoreFlagged = kLanes == 16;
#if SCORIA_LEVEL_LANES != 16
size_t storeFlagged(uint32_t* to, FourWords values, FourWords flags);
#else
inline size_t storeFlagged(uint32_t* to, FourWords values, FourWords flags) {
  const __mmask8 mask = _mm_test_epi32_mask(reinterpret_cast<__m128i>(flags), reinterpret_cast<__m128i>(flags));
  store(to, _mm_maskz_compress_epi32(mask, reinterpret_cast<__m128i>(values)));
  return __builtin_popcountll(mask);
}
#endif

template <size_t kHalf, class Vector, size_t... kLane>
inline Vector zip(Vector a, Vector b, std::index_sequence<kLane...> /*lanes*/) {
  constexpr size_t kCount = sizeof...(kLane);
  return __builtin_shufflevector(a, b, (kHalf * kCount / 2 + kLane / 2 + kLane % 2 * kCount)...);
}

template <size_t kParity, class Vector, size_t... kLane>
inline Vector unzip(Vector a, Vector b, std::index_sequence<kLane...> /*lanes*/) {
  return __builtin_shufflevector(a, b, (2 * kLane + kParity)...);
}

// The first or the second half of a[0], b[0], a[1], b[1]...
template <size_t kHalf, class Vector>
inline Vector zip(Vector a, Vector b) {
  return zip<kHalf>(a, b, std::make_index_sequence<sizeof a / sizeof a[0]>());
}

// The reverse: the even or the odd elements of `a` and then of `b`.
template <size_t kParity, class Vector>
inline Vector unzip(Vector a, Vector b) {
  return unzip<kParity>(a, b, std::make_index_sequence<sizeof a / sizeof a[0]>());
}

}  // namespace scoria::host::SCORIA_LEVEL
