# Finds every library that libexitance links, and gathers them in exitance_dependencies.
# exitance_library_files lists their files, for those who link the installed static library.

find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PNG REQUIRED)
find_package(JPEG REQUIRED)
pkg_check_modules(EXITANCE_JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(EXITANCE_OPENBLAS REQUIRED IMPORTED_TARGET openblas)

add_library(exitance_dependencies INTERFACE)
target_link_libraries(exitance_dependencies INTERFACE
  OpenMP::OpenMP_C PNG::PNG JPEG::JPEG PkgConfig::EXITANCE_JANSSON PkgConfig::EXITANCE_OPENBLAS m)
set(exitance_library_files ${OpenMP_C_LIBRARIES} ${PNG_LIBRARIES} ${JPEG_LIBRARIES}
                           ${EXITANCE_JANSSON_LINK_LIBRARIES} ${EXITANCE_OPENBLAS_LINK_LIBRARIES} m)

# Adds a library that ships no pkg-config file on some of the systems we support.
function(exitance_depend library header)
  find_path(${library}_INCLUDE_DIR ${header} PATH_SUFFIXES ${ARGN} REQUIRED)
  find_library(${library}_LIBRARY ${library} REQUIRED)
  target_include_directories(exitance_dependencies SYSTEM INTERFACE ${${library}_INCLUDE_DIR})
  target_link_libraries(exitance_dependencies INTERFACE ${${library}_LIBRARY})
  set(exitance_library_files ${${library}_LIBRARY} ${exitance_library_files} PARENT_SCOPE)
endfunction()

find_path(EMBREE4_HEADER embree4/rtcore.h)
if(EMBREE4_HEADER)
  set(embree_major 4)
else()
  set(embree_major 3)
endif()
exitance_depend(embree${embree_major} embree${embree_major}/rtcore.h)
target_compile_definitions(exitance_dependencies INTERFACE EXI_EMBREE_MAJOR=${embree_major})

exitance_depend(xxhash xxhash.h)

# Only the LGPL and BSD parts of SuiteSparse, so that closed-source tools can link the library.
exitance_depend(cxsparse cs.h suitesparse)
exitance_depend(klu klu.h suitesparse)

# OpenEXR's C core alone, which needs no C++ runtime. Some systems put the version in its name.
pkg_check_modules(EXITANCE_OPENEXR REQUIRED OpenEXR>=3.1)
list(FILTER EXITANCE_OPENEXR_LINK_LIBRARIES INCLUDE REGEX OpenEXRCore)
target_include_directories(exitance_dependencies SYSTEM INTERFACE ${EXITANCE_OPENEXR_INCLUDE_DIRS})
target_link_libraries(exitance_dependencies INTERFACE ${EXITANCE_OPENEXR_LINK_LIBRARIES})
list(PREPEND exitance_library_files ${EXITANCE_OPENEXR_LINK_LIBRARIES})

# Optional libraries. Without one, a file that needs it is refused by name.
function(exitance_optional name library header purpose)
  option(EXITANCE_${name} "Use ${library}, if it is installed, to ${purpose}" ON)
  if(NOT EXITANCE_${name})
    return()
  endif()
  find_path(${library}_INCLUDE_DIR ${header})
  find_library(${library}_LIBRARY ${library})
  if(${library}_INCLUDE_DIR AND ${library}_LIBRARY)
    exitance_depend(${library} ${header})
    target_compile_definitions(exitance_dependencies INTERFACE EXI_HAVE_${name})
    set(EXITANCE_HAVE_${name} ON PARENT_SCOPE)
    set(exitance_library_files ${exitance_library_files} PARENT_SCOPE)
  else()
    message(STATUS "${library} was not found, so this build cannot ${purpose}")
  endif()
endfunction()

exitance_optional(ASSIMP assimp assimp/cimport.h "read FBX, Collada, PLY and STL")
exitance_optional(MESHOPT meshoptimizer meshoptimizer.h "read meshopt-compressed glTF")
exitance_optional(WEBP webp webp/decode.h "read WebP textures")
exitance_optional(ZSTD zstd zstd.h "compress KTX2 pages with Zstandard")

# These have only a C++ interface. Assimp holds Draco's decoder too, but 5.2 loses 32-bit indices.
include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  exitance_optional(DRACO draco draco/compression/decode.h "read Draco-compressed glTF")
  exitance_optional(ASTCENC astcenc astcenc.h "write ASTC pages")
else()
  message(STATUS "There is no C++ compiler, so this build has neither Draco nor ASTC")
endif()
if(EXITANCE_HAVE_DRACO OR EXITANCE_HAVE_ASTCENC)
  enable_language(CXX)
  target_link_libraries(exitance_dependencies INTERFACE stdc++)
  list(APPEND exitance_library_files stdc++)
endif()

# Compiles the one C++ file that wraps `library`, and adds it to exitance_cxx_objects.
# The libraries take a copy of the object. If CMake knew it for C++, it would link their users as
# C++, and fail in a parent project that has enabled only C.
add_custom_target(exitance_cxx)
function(exitance_wrap library source)
  set(target exitance_${library})
  add_library(${target} OBJECT ${source})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_STANDARD 14
                                             CXX_VISIBILITY_PRESET hidden)
  target_include_directories(${target} PRIVATE . include)
  target_include_directories(${target} SYSTEM PRIVATE ${${library}_INCLUDE_DIR})
  set(object ${PROJECT_BINARY_DIR}/${library}_wrapper${CMAKE_C_OUTPUT_EXTENSION})
  add_custom_command(OUTPUT ${object}
                     COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_OBJECTS:${target}> ${object}
                     DEPENDS ${target} $<TARGET_OBJECTS:${target}> VERBATIM)
  add_custom_target(${target}_object DEPENDS ${object})
  add_dependencies(exitance_cxx ${target}_object)
  set(exitance_cxx_objects ${exitance_cxx_objects} ${object} PARENT_SCOPE)
endfunction()

if(EXITANCE_HAVE_DRACO)
  exitance_wrap(draco io/gltf/read/draco_decoder.cpp)
endif()
if(EXITANCE_HAVE_ASTCENC)
  exitance_wrap(astcenc io/image/astc_encoder.cpp)
endif()
