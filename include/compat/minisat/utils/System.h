// MiniSat's clock.

#ifndef SATCORE_COMPAT_MINISAT_SYSTEM_H
#define SATCORE_COMPAT_MINISAT_SYSTEM_H

#include <ctime>

#include "../namespace.h"

SATCORE_BEGIN_MINISAT

// The CPU time of the process, in seconds.
inline double cpuTime() { return double(std::clock()) / CLOCKS_PER_SEC; }

SATCORE_END_MINISAT

#endif
