// The X client libraries. They are loaded when a program first shows that it has them, so that the driver runs on
// machines that do not.
#pragma once

#include <xcb/shm.h>
#include <xcb/xcb.h>

#include <cstdlib>
#include <memory>

#include "icd/base/window_types.hpp"

namespace scoria::icd::wsi {

// Each member has its name without `xcb_`.
// NOLINTBEGIN(readability-identifier-naming)
struct Xcb {
  decltype(&xcb_create_gc_checked) create_gc_checked;
  decltype(&xcb_depth_next) depth_next;
  decltype(&xcb_depth_visuals) depth_visuals;
  decltype(&xcb_discard_reply) discard_reply;
  decltype(&xcb_free_gc_checked) free_gc_checked;
  decltype(&xcb_generate_id) generate_id;
  decltype(&xcb_get_extension_data) get_extension_data;
  decltype(&xcb_get_file_descriptor) get_file_descriptor;
  decltype(&xcb_get_geometry) get_geometry;
  decltype(&xcb_get_geometry_reply) get_geometry_reply;
  decltype(&xcb_get_maximum_request_length) get_maximum_request_length;
  decltype(&xcb_get_setup) get_setup;
  decltype(&xcb_get_window_attributes) get_window_attributes;
  decltype(&xcb_get_window_attributes_reply) get_window_attributes_reply;
  decltype(&xcb_put_image_checked) put_image_checked;
  decltype(&xcb_request_check) request_check;
  decltype(&xcb_screen_allowed_depths_iterator) screen_allowed_depths_iterator;
  decltype(&xcb_screen_next) screen_next;
  decltype(&xcb_setup_pixmap_formats) setup_pixmap_formats;
  decltype(&xcb_setup_roots_iterator) setup_roots_iterator;
};

struct XcbShm {
  xcb_extension_t* id;
  decltype(&xcb_shm_attach_fd_checked) attach_fd_checked;
  decltype(&xcb_shm_detach_checked) detach_checked;
  decltype(&xcb_shm_put_image_checked) put_image_checked;
};
// NOLINTEND(readability-identifier-naming)

// These two throw std::runtime_error if their library is missing.
const Xcb& xcb();
xcb_connection_t* connectionOf(Display* display);

// Null if the library is missing.
const XcbShm* xcbShm();

struct FreeReply {
  void operator()(void* reply) const { std::free(reply); }  // NOLINT(cppcoreguidelines-no-malloc): XCB allocated it
};
template <class T>
using Reply = std::unique_ptr<T, FreeReply>;

// Null after an error, which does not reach the program's event queue.
template <class T, class Cookie>
Reply<T> awaitReply(T* (*receive)(xcb_connection_t*, Cookie, xcb_generic_error_t**), xcb_connection_t* connection,
                    Cookie cookie) {
  xcb_generic_error_t* error = nullptr;
  Reply<T> reply(receive(connection, cookie, &error));
  FreeReply()(error);
  return reply;
}

// Waits for the server to carry out a checked request.
inline bool succeeds(xcb_connection_t* connection, xcb_void_cookie_t request) {
  return Reply<xcb_generic_error_t>(xcb().request_check(connection, request)) == nullptr;
}

}  // namespace scoria::icd::wsi
