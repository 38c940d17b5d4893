// Execution dependencies between the commands of a queue.
#pragma once

#include "icd/ordering/queue_order.hpp"

namespace scoria::icd {

class CommandBuffer;

void recordBarrier(CommandBuffer& commands, ordering::StageMasks masks);

}  // namespace scoria::icd
