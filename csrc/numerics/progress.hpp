// What a long computation shares with the thread that waits for it.
#pragma once

#include <atomic>
#include <cstdint>

namespace seiscore {

struct Progress {
  std::atomic<std::uint64_t> done{0};
  std::atomic<bool> stop{false};
};

}  // namespace seiscore
