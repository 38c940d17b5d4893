// Operations of one CPU level that give or take a set of lanes, as a bit for each. They extend vectors_wide.hpp.

namespace scoria::host::SCORIA_LEVEL {

// The lanes in which a <= b, so none that holds a NaN.
inline uint32_t lanesAtMost(Floats a, Floats b) {
#if SCORIA_LEVEL_LANES == 16
  return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
#else
  return negativeLanes(a <= b);
#endif
}

// Writes the words of `lanes` without gaps. It may write a whole vector.
inline void storeLanes(void* to, Ints words, uint32_t lanes) {
#if SCORIA_LEVEL_LANES == 16
  store(to, _mm512_maskz_compress_epi32(static_cast<__mmask16>(lanes), reinterpret_cast<__m512i>(words)));
#elif SCORIA_LEVEL_LANES == 8
  const uint64_t byteMask = _pdep_u64(lanes, 0x0101'0101'0101'0101) * 0xFF;
  const __m128i order = _mm_cvtsi64_si128(static_cast<int64_t>(_pext_u64(0x0706'0504'0302'0100, byteMask)));
  store(to, _mm256_permutevar8x32_epi32(reinterpret_cast<__m256i>(words), _mm256_cvtepu8_epi32(order)));
#else
  auto* next = static_cast<std::byte*>(to);
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    store(next, int32_t{words[lane]});
    next += (lanes >> lane & 1) * sizeof(int32_t);
  }
#endif
}

template <size_t kFirst, class Vector, size_t... kLane>
inline auto lanesFrom(Vector vector, std::index_sequence<kLane...> /*lanes*/) {
  return __builtin_shufflevector(vector, vector, (kFirst + kLane)...);
}

template <class Vector>
inline int32_t leastOf(Vector ints) {
  constexpr size_t kHalf = sizeof ints / sizeof(int32_t) / 2;
  if constexpr (kHalf == 2) {
    ints = lesser(ints, __builtin_shufflevector(ints, ints, 2, 3, 0, 1));
    return lesser(ints, __builtin_shufflevector(ints, ints, 1, 0, 3, 2))[0];
  } else {
    return leastOf(lesser(lanesFrom<0>(ints, std::make_index_sequence<kHalf>()),
                          lanesFrom<kHalf>(ints, std::make_index_sequence<kHalf>())));
  }
}

}  // namespace scoria::host::SCORIA_LEVEL
