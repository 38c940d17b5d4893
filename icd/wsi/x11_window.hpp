// A program's X window, and the requests that put an image into it. Any thread may make them.
#pragma once

#include <memory>
#include <optional>

#include "icd/base/window_types.hpp"
#include "memory/backing.hpp"

namespace scoria::icd::wsi {

// Whether a visual's pixels are the bytes blue, green, red and alpha.
bool canShow(xcb_connection_t* connection, xcb_visualid_t visual);

struct XWindow {
  struct Geometry {
    VkExtent2D extent;
    uint8_t depthBits;
  };

  // These give nothing once the window or its connection is gone.
  std::optional<Geometry> geometry() const;
  std::optional<xcb_visualid_t> visual() const;

  xcb_connection_t* connection;
  xcb_window_t id;
};

// The memory of one image, which the server reads in place if it can, and is sent otherwise.
class XImage {
 public:
  // `sizeBytes` holds the rows of `extent`. Throws OutOfMemory.
  XImage(const XWindow& window, uint8_t depthBits, VkExtent2D extent, uint64_t sizeBytes);
  ~XImage();
  XImage(const XImage&) = delete;
  XImage& operator=(const XImage&) = delete;

  const std::shared_ptr<memory::Backing>& backing() const { return backing_; }

  // Returns when the server has the pixels. `area` is inside the image, and not empty.
  void show(const VkRect2D& area) const;

 private:
  void share(uint64_t sizeBytes);
  void sendRows(uint32_t firstRow, uint32_t rowCount) const;

  XWindow window_;
  uint8_t depthBits_;
  VkExtent2D extent_;
  std::shared_ptr<memory::Backing> backing_;
  uint32_t segment_ = 0;  // of shared memory; zero if there is none
  uint32_t context_ = 0;
};

}  // namespace scoria::icd::wsi
