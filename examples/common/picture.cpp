#include "examples/common/picture.hpp"

#include <png.h>

#include <stdexcept>

namespace example {

void writePng(const std::string& path, VkExtent2D size, std::span<const std::byte> pixels) {
  png_image image{.version = PNG_IMAGE_VERSION, .width = size.width, .height = size.height, .format = PNG_FORMAT_BGRA};
  if (png_image_write_to_file(&image, path.c_str(), 0, pixels.data(), 0, nullptr) == 0) {
    throw std::runtime_error("cannot write " + path + ": " + image.message);
  }
}

}  // namespace example
