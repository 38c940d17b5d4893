#include "icd/wsi/x11_library.hpp"

#include <dlfcn.h>

#include <optional>
#include <stdexcept>
#include <string>

namespace scoria::icd::wsi {
namespace {

// It stays loaded, since a connection remembers addresses in it.
class SharedLibrary {
 public:
  explicit SharedLibrary(const char* name) : name_(name), handle_(dlopen(name, RTLD_NOW | RTLD_LOCAL)) {
    if (handle_ == nullptr) throw std::runtime_error(name_ + " cannot be loaded, and X windows need it");
  }

  // Converts to any pointer.
  struct Symbol {
    void* address;

    template <class T>
    operator T*() const {  // NOLINT(google-explicit-constructor): the member that it initialises says the type
      return reinterpret_cast<T*>(address);
    }
  };

  Symbol operator[](const char* name) const {
    if (void* address = dlsym(handle_, name)) return {address};
    throw std::runtime_error(name_ + " has no " + name);
  }

 private:
  std::string name_;
  void* handle_;
};

Xcb loadXcb() {
  const SharedLibrary library("libxcb.so.1");
  return {.create_gc_checked = library["xcb_create_gc_checked"],
          .depth_next = library["xcb_depth_next"],
          .depth_visuals = library["xcb_depth_visuals"],
          .discard_reply = library["xcb_discard_reply"],
          .free_gc_checked = library["xcb_free_gc_checked"],
          .generate_id = library["xcb_generate_id"],
          .get_extension_data = library["xcb_get_extension_data"],
          .get_file_descriptor = library["xcb_get_file_descriptor"],
          .get_geometry = library["xcb_get_geometry"],
          .get_geometry_reply = library["xcb_get_geometry_reply"],
          .get_maximum_request_length = library["xcb_get_maximum_request_length"],
          .get_setup = library["xcb_get_setup"],
          .get_window_attributes = library["xcb_get_window_attributes"],
          .get_window_attributes_reply = library["xcb_get_window_attributes_reply"],
          .put_image_checked = library["xcb_put_image_checked"],
          .request_check = library["xcb_request_check"],
          .screen_allowed_depths_iterator = library["xcb_screen_allowed_depths_iterator"],
          .screen_next = library["xcb_screen_next"],
          .setup_pixmap_formats = library["xcb_setup_pixmap_formats"],
          .setup_roots_iterator = library["xcb_setup_roots_iterator"]};
}

std::optional<XcbShm> loadXcbShm() try {
  const SharedLibrary library("libxcb-shm.so.0");
  return XcbShm{.id = library["xcb_shm_id"],
                .attach_fd_checked = library["xcb_shm_attach_fd_checked"],
                .detach_checked = library["xcb_shm_detach_checked"],
                .put_image_checked = library["xcb_shm_put_image_checked"]};
} catch (const std::runtime_error&) {
  return std::nullopt;
}

}  // namespace

const Xcb& xcb() {
  static const Xcb functions = loadXcb();
  return functions;
}

const XcbShm* xcbShm() {
  static const std::optional<XcbShm> functions = loadXcbShm();
  return functions ? &*functions : nullptr;
}

xcb_connection_t* connectionOf(Display* display) {
  using GetConnection = xcb_connection_t* (*)(Display*);
  static const GetConnection getConnection = SharedLibrary("libX11-xcb.so.1")["XGetXCBConnection"];
  return getConnection(display);
}

}  // namespace scoria::icd::wsi
