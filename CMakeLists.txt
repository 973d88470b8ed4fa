# For add_subdirectory and FetchContent. The Makefile does the building. See docs/install.md.
cmake_minimum_required(VERSION 3.14...3.31)
project(satcore LANGUAGES NONE)

if(PROJECT_SOURCE_DIR STREQUAL PROJECT_BINARY_DIR)
  message(FATAL_ERROR "A build in the source directory would overwrite satcore's Makefile. Use cmake -B DIRECTORY.")
endif()

# The profile does not follow CMAKE_BUILD_TYPE: whoever debugs a client still wants a fast solver.
set(SATCORE_PROFILE release CACHE STRING "The cargo profile that satcore is built with")
find_program(SATCORE_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
find_program(SATCORE_MAKE NAMES gmake make)
if(NOT SATCORE_CARGO OR NOT SATCORE_MAKE)
  message(FATAL_ERROR "Building satcore needs cargo (found: ${SATCORE_CARGO}) and GNU make (found: ${SATCORE_MAKE}).")
endif()

set(libraries "${PROJECT_BINARY_DIR}/${SATCORE_PROFILE}")
# MAKEFLAGS is unset because it names the outer make's job server, which this command cannot reach.
add_custom_target(satcore_library ALL
  COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS "${SATCORE_MAKE}" --silent library
          "CARGO=${SATCORE_CARGO}" "PROFILE=${SATCORE_PROFILE}" "BUILD=${libraries}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  BYPRODUCTS "${libraries}/libsatcore.a" "${libraries}/libsatcore.so"
  USES_TERMINAL VERBATIM)

include(packaging/satcore-targets.cmake)
satcore_import_targets("${libraries}" "${PROJECT_SOURCE_DIR}/include" GLOBAL)
add_dependencies(satcore::shared satcore_library)
add_dependencies(satcore::static satcore_library)
