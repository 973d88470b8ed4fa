# The targets that a project gets, from find_package and add_subdirectory alike. Pass GLOBAL last to show them
# to parent directories.
function(satcore_import_targets libraries headers)
  add_library(satcore::shared SHARED IMPORTED ${ARGN})
  set_target_properties(satcore::shared PROPERTIES
    IMPORTED_LOCATION "${libraries}/libsatcore.so"
    INTERFACE_INCLUDE_DIRECTORIES "${headers}")

  add_library(satcore::static STATIC IMPORTED ${ARGN})
  set_target_properties(satcore::static PROPERTIES
    IMPORTED_LOCATION "${libraries}/libsatcore.a"
    INTERFACE_INCLUDE_DIRECTORIES "${headers}"
    INTERFACE_LINK_LIBRARIES "pthread;dl;m")

  add_library(satcore::satcore INTERFACE IMPORTED ${ARGN})
  if(BUILD_SHARED_LIBS)
    set_target_properties(satcore::satcore PROPERTIES INTERFACE_LINK_LIBRARIES satcore::shared)
  else()
    set_target_properties(satcore::satcore PROPERTIES INTERFACE_LINK_LIBRARIES satcore::static)
  endif()
endfunction()
