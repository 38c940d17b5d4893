// What a virtual machine does with memory that is free.
#pragma once

#include <string>

namespace scoria::host {

inline constexpr const char* kBalloonFolder = "/sys/bus/virtio/drivers/virtio_balloon";

// Whether the kernel hands free huge pages back to a hypervisor. Taking one again then costs a fault of the hypervisor
// for each of its small pages, which is ten times what small pages cost that never left.
bool surrendersFreeHugePages(const std::string& balloonFolder = kBalloonFolder);

}  // namespace scoria::host
