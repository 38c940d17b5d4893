// An X server of the test's own, with a connection to it.
#pragma once

#include <sys/types.h>
#include <xcb/xcb.h>

#include <string>
#include <vector>

namespace scoria::tests {

class XServer {
 public:
  // Starts Xvfb on a free display, with these further arguments. Throws std::runtime_error.
  explicit XServer(std::vector<std::string> arguments = {});
  ~XServer();
  XServer(const XServer&) = delete;
  XServer& operator=(const XServer&) = delete;

  // Ends the server, which breaks the connection.
  void stop();

  const std::string& display() const { return display_; }
  xcb_connection_t* connection() const { return connection_; }

  xcb_window_t openWindow(uint16_t width, uint16_t height) const;
  void resize(xcb_window_t window, uint32_t width, uint32_t height) const;

  // What is on the screen there, as 0xRRGGBB.
  uint32_t pixel(xcb_window_t window, int16_t x, int16_t y) const;

  // How many of a swapchain's images the server has mapped.
  size_t sharedImages() const;

 private:
  pid_t process_ = 0;
  std::string display_;
  xcb_connection_t* connection_ = nullptr;
};

}  // namespace scoria::tests
