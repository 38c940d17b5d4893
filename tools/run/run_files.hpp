// The files that a run's processes share with the launcher: a pipe for their records, and the suppressions.
//
// A pipe needs no room on a disk and knows no file-size limit. Both files stay open here, so that the driver finds
// them even if the command removes them: see diagnostics/launcher_link.hpp.
#pragma once

#include <string>
#include <string_view>

#include "tools/support/files.hpp"
#include "tools/support/scratch_folder.hpp"

namespace scoria::tools {

class RunFiles {
 public:
  // Makes the files, and names them in the environment. Throws std::system_error.
  explicit RunFiles(std::string_view suppressions);

  // Reading it never waits.
  const Descriptor& records() const { return records_; }

  // For processes that outlive the launcher, which could not make an instance without the files.
  void leaveBehind();

 private:
  ScratchFolder folder_;
  std::string recordsPath_;
  Descriptor records_;
  Descriptor suppressions_;
};

}  // namespace scoria::tools
