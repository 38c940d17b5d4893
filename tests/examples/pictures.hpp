// Reads the pictures that the examples write.
#pragma once

#include <png.h>

#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace scoria::tests {

using Pixel = std::array<uint8_t, 3>;  // blue, green and red
using Pixels = std::vector<Pixel>;

inline Pixels readPng(const std::string& path) {
  png_image image{.version = PNG_IMAGE_VERSION};
  if (png_image_begin_read_from_file(&image, path.c_str()) == 0) throw std::runtime_error(image.message);
  image.format = PNG_FORMAT_BGR;
  Pixels pixels(size_t{image.width} * image.height);
  if (png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr) == 0) throw std::runtime_error(image.message);
  return pixels;
}

}  // namespace scoria::tests
