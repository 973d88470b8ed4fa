// MiniSat's clock.

#ifndef SATCORE_COMPAT_MINISAT_SYSTEM_H
#define SATCORE_COMPAT_MINISAT_SYSTEM_H

#include <ctime>

namespace Minisat {

// In seconds.
inline double cpuTime() { return double(std::clock()) / CLOCKS_PER_SEC; }

}  // namespace Minisat

#endif
