// The X types that Vulkan's surface commands mention. Xlib's own header would define macros such as None and Always in
// every file of the driver.
#pragma once

#include "icd/base/vulkan.hpp"

// NOLINTBEGIN(readability-identifier-naming,bugprone-reserved-identifier,google-runtime-int): these are X's names
struct xcb_connection_t;
using xcb_window_t = uint32_t;
using xcb_visualid_t = uint32_t;
using Display = struct _XDisplay;
using Window = unsigned long;
using VisualID = unsigned long;
// NOLINTEND(readability-identifier-naming,bugprone-reserved-identifier,google-runtime-int)

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>
