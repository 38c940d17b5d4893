/* Tells Scoria how a program has cut a VkBuffer into allocations, so that it can check pointers against each.
 *
 * The calls need VK_EXT_debug_utils, and nothing of Scoria's: other drivers ignore them. This file is C99 and C++, and
 * may be copied into a project. SPDX-License-Identifier: Apache-2.0
 */
#ifndef SCORIA_REGIONS_H
#define SCORIA_REGIONS_H

#include <stdint.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

#define SCORIA_TAG_REGION_ALLOCATED UINT64_C(0x53434f5249410001)
#define SCORIA_TAG_REGION_FREED UINT64_C(0x53434f5249410002)

/* The functions below cut longer names. */
#define SCORIA_REGION_NAME_BYTES 240

static inline VkResult scoriaTagRegion(PFN_vkSetDebugUtilsObjectTagEXT setTag, VkDevice device, VkBuffer buffer,
                                       uint64_t tagName, VkDeviceSize offset, VkDeviceSize size, const char* name) {
  struct {
    uint64_t offset;
    uint64_t size;
    char name[SCORIA_REGION_NAME_BYTES];
  } tag;
  VkDebugUtilsObjectTagInfoEXT info;
  size_t length = 0;
  if (!setTag) return VK_SUCCESS;

  tag.offset = offset;
  tag.size = size;
  for (; name && length < sizeof tag.name && name[length] != '\0'; ++length) tag.name[length] = name[length];

  memset(&info, 0, sizeof info);
  info.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_TAG_INFO_EXT;
  info.objectType = VK_OBJECT_TYPE_BUFFER;
  memcpy(&info.objectHandle, &buffer, sizeof info.objectHandle); /* a pointer on some platforms, and 64 bits on all */
  info.tagName = tagName;
  info.tagSize = sizeof tag.offset + sizeof tag.size + length;
  info.pTag = &tag;
  return setTag(device, &info);
}

/* These bytes of the buffer are an allocation. `name` appears in reports, and may be null.
 * `setTag` comes from vkGetInstanceProcAddr. If it is null, nothing happens. */
static inline VkResult scoriaRegionAllocated(PFN_vkSetDebugUtilsObjectTagEXT setTag, VkDevice device, VkBuffer buffer,
                                             VkDeviceSize offset, VkDeviceSize size, const char* name) {
  return scoriaTagRegion(setTag, device, buffer, SCORIA_TAG_REGION_ALLOCATED, offset, size, name);
}

/* These bytes have been given back. It takes effect at once, so call it when the device has finished with them. */
static inline VkResult scoriaRegionFreed(PFN_vkSetDebugUtilsObjectTagEXT setTag, VkDevice device, VkBuffer buffer,
                                         VkDeviceSize offset, VkDeviceSize size) {
  return scoriaTagRegion(setTag, device, buffer, SCORIA_TAG_REGION_FREED, offset, size, "");
}

#endif
