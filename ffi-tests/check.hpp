// What the tests of satcore.hpp share. Include it first.
#ifndef CHECK_HPP
#define CHECK_HPP

#include "check.h"

#include <satcore.hpp>

struct Mine {};

template <class Work> int error_of(Work work) {
    try {
        work();
    } catch (const satcore::Error &error) {
        return error.code();
    }
    return SATCORE_OK;
}

template <class Work> bool throws_mine(Work work) {
    try {
        work();
    } catch (const Mine &) {
        return true;
    }
    return false;
}

#endif
