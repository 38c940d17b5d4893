#include "tests/icd/wsi/x_server.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <memory>
#include <stdexcept>
#include <utility>

namespace scoria::tests {

XServer::XServer(std::vector<std::string> arguments) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) throw std::runtime_error("cannot make a pipe");
  arguments.insert(arguments.begin(),
                   {"Xvfb", "-displayfd", std::to_string(ends[1]), "-screen", "0", "800x600x24", "-extension", "GLX"});
  std::vector<char*> words;
  words.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);
  process_ = fork();
  if (process_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    execvp(words[0], words.data());
    _exit(127);
  }
  close(ends[1]);
  // The server writes its display's number when it is ready.
  std::string number;
  for (char digit = 0; read(ends[0], &digit, 1) == 1 && digit != '\n';) number += digit;
  close(ends[0]);
  if (number.empty()) throw std::runtime_error("Xvfb did not start");
  display_ = ":" + number;
  connection_ = xcb_connect(display_.c_str(), nullptr);
}

XServer::~XServer() {
  xcb_disconnect(connection_);
  stop();
}

void XServer::stop() {
  if (process_ <= 0) return;
  kill(process_, SIGTERM);
  waitpid(std::exchange(process_, 0), nullptr, 0);
}

xcb_window_t XServer::openWindow(uint16_t width, uint16_t height) const {
  const xcb_screen_t& screen = *xcb_setup_roots_iterator(xcb_get_setup(connection_)).data;
  const xcb_window_t window = xcb_generate_id(connection_);
  xcb_create_window(connection_, XCB_COPY_FROM_PARENT, window, screen.root, 0, 0, width, height, 0,
                    XCB_WINDOW_CLASS_INPUT_OUTPUT, screen.root_visual, XCB_CW_BACK_PIXEL, &screen.black_pixel);
  const std::unique_ptr<xcb_generic_error_t, decltype(&std::free)> error(
      xcb_request_check(connection_, xcb_map_window_checked(connection_, window)), std::free);
  if (error) throw std::runtime_error("cannot open a window");
  return window;
}

void XServer::resize(xcb_window_t window, uint32_t width, uint32_t height) const {
  const std::array size{width, height};
  xcb_configure_window(connection_, window, XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT, size.data());
}

uint32_t XServer::pixel(xcb_window_t window, int16_t x, int16_t y) const {
  const xcb_get_image_cookie_t request = xcb_get_image(connection_, XCB_IMAGE_FORMAT_Z_PIXMAP, window, x, y, 1, 1, ~0U);
  const std::unique_ptr<xcb_get_image_reply_t, decltype(&std::free)> reply(
      xcb_get_image_reply(connection_, request, nullptr), std::free);
  if (!reply) throw std::runtime_error("cannot read the window");
  uint32_t value = 0;
  std::memcpy(&value, xcb_get_image_data(reply.get()), sizeof(value));
  return value & 0xFFFFFF;
}

size_t XServer::sharedImages() const {
  std::ifstream mappings("/proc/" + std::to_string(process_) + "/maps");
  size_t count = 0;
  for (std::string line; std::getline(mappings, line);) {
    if (line.find("scoria-swapchain") != std::string::npos) ++count;
  }
  return count;
}

}  // namespace scoria::tests
