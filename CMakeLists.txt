cmake_minimum_required(VERSION 3.18)
file(STRINGS include/exitance/common.h version REGEX "^#define EXI_VERSION_")
string(REGEX MATCHALL "[0-9]+" version "${version}")
list(JOIN version . version)
project(Exitance VERSION ${version} LANGUAGES C
        DESCRIPTION "Radiosity and multipass global illumination")

# As part of another project, Exitance builds only the targets that that project uses.
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(EXITANCE_TESTS "Build the tests, if cmocka is installed" ${top_level})
option(EXITANCE_BENCHMARKS "Build the programs in bench/" ${top_level})
option(EXITANCE_EXAMPLES "Build the programs in examples/" ${top_level})
option(EXITANCE_INSTALL "Add the rules for cmake --install" ${top_level})
option(EXITANCE_WERROR "Treat compiler warnings as errors" OFF)
option(EXITANCE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(top_level)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
elseif(NOT EXITANCE_INSTALL AND NOT EXITANCE_TESTS)
  set_directory_properties(PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes)
# The first two let loops over ray packets vectorise. The third keeps the compiler from fusing
# multiplies with adds in some instruction sets and not in others.
add_compile_options(-fno-math-errno -fno-trapping-math -ffp-contract=off)
add_compile_definitions(_XOPEN_SOURCE=700)
if(EXITANCE_WERROR)
  add_compile_options(-Werror)
endif()
if(EXITANCE_SANITIZE)
  # -O1 compiles much faster than -O3, and leaves more of the accesses there to be checked.
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -O1 -g1)
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS base/*.c solvers/*.c engine/*.c io/*.c)
include(cmake/Viewer.cmake)
add_library(exitance_objects OBJECT ${library_sources} ${viewer_source})
set_target_properties(exitance_objects PROPERTIES POSITION_INDEPENDENT_CODE ON
                                                  C_VISIBILITY_PRESET hidden)
target_include_directories(exitance_objects PRIVATE . include)
target_compile_definitions(exitance_objects PRIVATE EXI_VERSION_TEXT="${PROJECT_VERSION}")
set_source_files_properties(base/memory.c io/bake/store.c PROPERTIES COMPILE_DEFINITIONS _DEFAULT_SOURCE) # madvise
target_link_libraries(exitance_objects PRIVATE exitance_dependencies)

add_library(exitance_static STATIC $<TARGET_OBJECTS:exitance_objects>)
add_library(exitance_shared SHARED $<TARGET_OBJECTS:exitance_objects>)
add_library(Exitance::static ALIAS exitance_static)
add_library(Exitance::exitance ALIAS exitance_shared)
foreach(library exitance_static exitance_shared)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME exitance)
  target_include_directories(${library} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${library} PRIVATE $<BUILD_INTERFACE:exitance_dependencies>)
  target_sources(${library} PRIVATE ${exitance_cxx_objects})
  add_dependencies(${library} exitance_cxx)
endforeach()
set_target_properties(exitance_shared PROPERTIES VERSION ${PROJECT_VERSION}
                                                 SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_options(exitance_shared PRIVATE
                    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")

include(cmake/Command.cmake)
include(cmake/Plugins.cmake)

if(EXITANCE_INSTALL)
  include(cmake/Install.cmake)
  if(top_level)
    include(cmake/Package.cmake)
  endif()
endif()

if(EXITANCE_EXAMPLES)
  add_subdirectory(examples)
endif()

if(EXITANCE_BENCHMARKS)
  add_subdirectory(bench)
endif()

if(EXITANCE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
