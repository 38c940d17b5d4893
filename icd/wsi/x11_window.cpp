#include "icd/wsi/x11_window.hpp"

#include <fcntl.h>
#include <sys/socket.h>

#include <algorithm>

#include "icd/wsi/x11_library.hpp"
#include "memory/errors.hpp"
#include "memory/memory_file.hpp"

namespace scoria::icd::wsi {
namespace {

constexpr uint32_t kPixelBytes = 4;

bool isBlueFirst(const xcb_visualtype_t& visual) {
  return (visual._class == XCB_VISUAL_CLASS_TRUE_COLOR || visual._class == XCB_VISUAL_CLASS_DIRECT_COLOR) &&
         visual.red_mask == 0xFF0000 && visual.green_mask == 0xFF00 && visual.blue_mask == 0xFF;
}

bool hasWordPixels(const xcb_setup_t* setup, uint8_t depthBits) {
  return setup->image_byte_order == XCB_IMAGE_ORDER_LSB_FIRST &&
         std::ranges::any_of(std::span(xcb().setup_pixmap_formats(setup), setup->pixmap_formats_len),
                             [&](const xcb_format_t& format) {
                               return format.depth == depthBits && format.bits_per_pixel == 8 * kPixelBytes;
                             });
}

// XCB closes a connection that is asked for an extension which its server lacks, or to send a file over a network.
bool canShareMemory(xcb_connection_t* connection) {
  if (xcbShm() == nullptr) return false;
  const xcb_query_extension_reply_t* extension = xcb().get_extension_data(connection, xcbShm()->id);
  int domain = AF_UNSPEC;
  socklen_t domainBytes = sizeof(domain);
  getsockopt(xcb().get_file_descriptor(connection), SOL_SOCKET, SO_DOMAIN, &domain, &domainBytes);
  return extension != nullptr && extension->present != 0 && domain == AF_UNIX;
}

}  // namespace

bool canShow(xcb_connection_t* connection, xcb_visualid_t visual) {
  const xcb_setup_t* setup = xcb().get_setup(connection);
  if (setup == nullptr) return false;
  for (auto screen = xcb().setup_roots_iterator(setup); screen.rem > 0; xcb().screen_next(&screen)) {
    for (auto depth = xcb().screen_allowed_depths_iterator(screen.data); depth.rem > 0; xcb().depth_next(&depth)) {
      for (const xcb_visualtype_t& type : std::span(xcb().depth_visuals(depth.data), depth.data->visuals_len)) {
        if (type.visual_id == visual) return isBlueFirst(type) && hasWordPixels(setup, depth.data->depth);
      }
    }
  }
  return false;
}

std::optional<XWindow::Geometry> XWindow::geometry() const {
  const auto reply = awaitReply(xcb().get_geometry_reply, connection, xcb().get_geometry(connection, id));
  return reply ? std::optional(Geometry{{reply->width, reply->height}, reply->depth}) : std::nullopt;
}

std::optional<xcb_visualid_t> XWindow::visual() const {
  const auto reply =
      awaitReply(xcb().get_window_attributes_reply, connection, xcb().get_window_attributes(connection, id));
  return reply ? std::optional(reply->visual) : std::nullopt;
}

XImage::XImage(const XWindow& window, uint8_t depthBits, VkExtent2D extent, uint64_t sizeBytes)
    : window_(window), depthBits_(depthBits), extent_(extent) {
  if (canShareMemory(window.connection)) share(sizeBytes);
  if (!backing_) backing_ = std::make_shared<memory::Backing>(sizeBytes);

  // If this fails the window is gone, which the next look at its size tells the program.
  const uint32_t noExposures = 0;
  context_ = xcb().generate_id(window.connection);
  succeeds(window.connection,
           xcb().create_gc_checked(window.connection, context_, window.id, XCB_GC_GRAPHICS_EXPOSURES, &noExposures));
}

XImage::~XImage() {
  xcb_connection_t* connection = window_.connection;
  if (segment_ != 0) xcb().discard_reply(connection, xcbShm()->detach_checked(connection, segment_).sequence);
  succeeds(connection, xcb().free_gc_checked(connection, context_));
}

void XImage::share(uint64_t sizeBytes) try {
  const memory::MemoryFile file("scoria-swapchain", sizeBytes);
  backing_ = file.map();
  const int copy = fcntl(file.descriptor(), F_DUPFD_CLOEXEC, 0);  // for XCB to close
  if (copy < 0) return;
  // A server older than MIT-SHM 1.2 refuses the request, and is then sent the same pages.
  constexpr uint8_t kReadOnly = 1;
  const uint32_t segment = xcb().generate_id(window_.connection);
  const xcb_void_cookie_t request = xcbShm()->attach_fd_checked(window_.connection, segment, copy, kReadOnly);
  if (succeeds(window_.connection, request)) segment_ = segment;
} catch (const memory::OutOfMemory&) {
  // The image gets ordinary pages, and the server is sent those.
}

void XImage::show(const VkRect2D& area) const {
  if (segment_ == 0) return sendRows(area.offset.y, area.extent.height);
  const auto x = static_cast<int16_t>(area.offset.x);
  const auto y = static_cast<int16_t>(area.offset.y);
  succeeds(window_.connection,
           xcbShm()->put_image_checked(window_.connection, window_.id, context_, extent_.width, extent_.height, x, y,
                                       area.extent.width, area.extent.height, x, y, depthBits_,
                                       XCB_IMAGE_FORMAT_Z_PIXMAP, 0, segment_, 0));
}

void XImage::sendRows(uint32_t firstRow, uint32_t rowCount) const {
  // The server buffers a whole request, so modest ones are quicker than the largest.
  constexpr uint32_t kMostWords = 1 << 18;
  constexpr uint32_t kHeaderWords = 8;
  xcb_connection_t* connection = window_.connection;
  const uint32_t words = std::min(xcb().get_maximum_request_length(connection), kMostWords);
  if (words < kHeaderWords + extent_.width) return;  // the connection is closed
  const uint32_t rowBytes = extent_.width * kPixelBytes;
  for (uint32_t y = firstRow, end = firstRow + rowCount; y < end;) {
    const uint32_t rows = std::min(end - y, (words - kHeaderWords) / extent_.width);
    const auto* pixels = reinterpret_cast<const uint8_t*>(backing_->data()) + size_t{y} * rowBytes;
    const xcb_void_cookie_t request =
        xcb().put_image_checked(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window_.id, context_, extent_.width, rows, 0,
                                static_cast<int16_t>(y), 0, depthBits_, rows * rowBytes, pixels);
    y += rows;
    if (y < end) {
      xcb().discard_reply(connection, request.sequence);
    } else {
      succeeds(connection, request);
    }
  }
}

}  // namespace scoria::icd::wsi
