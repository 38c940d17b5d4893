// Operations of one CPU level across the lanes of a vector. They extend vectors_wide.hpp.

namespace scoria::host::SCORIA_LEVEL {

// These give a bit for each lane in which a <= b, so none for a NaN.
#if SCORIA_LEVEL_LANES == 16
inline uint32_t lanesAtMost(Floats a, Floats b) { return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ); }
inline uint32_t lanesAtMost(Ints a, Ints b) {
  return _mm512_cmple_epi32_mask(reinterpret_cast<__m512i>(a), reinterpret_cast<__m512i>(b));
}
#else
inline uint32_t lanesAtMost(Floats a, Floats b) { return negativeLanes(a <= b); }
inline uint32_t lanesAtMost(Ints a, Ints b) { return negativeLanes(a <= b); }
#endif

template <size_t kDistance, size_t... kLane>
inline Ints swapped(Ints ints, std::index_sequence<kLane...> /*lanes*/) {
  return __builtin_shufflevector(ints, ints, (kLane ^ kDistance)...);
}

// The least element, in every lane.
template <size_t kDistance = kLanes / 2>
inline Ints leastOf(Ints ints) {
  ints = lesser(ints, swapped<kDistance>(ints, std::make_index_sequence<kLanes>()));
  if constexpr (kDistance == 1) {
    return ints;
  } else {
    return leastOf<kDistance / 2>(ints);
  }
}

}  // namespace scoria::host::SCORIA_LEVEL
