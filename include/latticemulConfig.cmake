# find_package(latticemul) gives the targets latticemul::latticemul, which is shared, and latticemul::static.
# Paths are relative to this file, so the installation can be moved.

if(TARGET latticemul::latticemul)
  return()
endif()
get_filename_component(_latticemul_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

add_library(latticemul::latticemul SHARED IMPORTED)
set_target_properties(latticemul::latticemul PROPERTIES
  IMPORTED_LOCATION "${_latticemul_prefix}/lib/liblatticemul.so.0"
  IMPORTED_SONAME liblatticemul.so.0
  INTERFACE_INCLUDE_DIRECTORIES "${_latticemul_prefix}/include")

add_library(latticemul::static STATIC IMPORTED)
set_target_properties(latticemul::static PROPERTIES
  IMPORTED_LOCATION "${_latticemul_prefix}/lib/liblatticemul.a"
  INTERFACE_INCLUDE_DIRECTORIES "${_latticemul_prefix}/include"
  INTERFACE_LINK_LIBRARIES "pthread;dl;m")

unset(_latticemul_prefix)
