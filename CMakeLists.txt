cmake_minimum_required(VERSION 3.18)
project(Exitance VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Radiosity and multipass global illumination")

option(EXITANCE_TESTS "Build the tests, if cmocka is installed" ON)
option(EXITANCE_BENCHMARKS "Build the programs in bench/" ON)
option(EXITANCE_WERROR "Treat compiler warnings as errors" OFF)
option(EXITANCE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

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
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS base/*.c solvers/*.c engine/*.c io/*.c)
include(cmake/Viewer.cmake)
add_library(exitance_objects OBJECT ${library_sources} ${viewer_source})
set_target_properties(exitance_objects PROPERTIES POSITION_INDEPENDENT_CODE ON
                                                  C_VISIBILITY_PRESET hidden)
target_include_directories(exitance_objects PRIVATE . include)
target_compile_definitions(exitance_objects PRIVATE EXI_VERSION_TEXT="${PROJECT_VERSION}")
target_link_libraries(exitance_objects PRIVATE exitance_dependencies)

add_library(exitance_static STATIC $<TARGET_OBJECTS:exitance_objects>)
add_library(exitance_shared SHARED $<TARGET_OBJECTS:exitance_objects>)
foreach(library exitance_static exitance_shared)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME exitance)
  target_include_directories(${library} PUBLIC include)
  target_link_libraries(${library} PRIVATE exitance_dependencies)
endforeach()
set_target_properties(exitance_shared PROPERTIES VERSION ${PROJECT_VERSION}
                                                 SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_options(exitance_shared PRIVATE
                    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")

# The command sees the public headers and nothing else.
file(GLOB command_sources CONFIGURE_DEPENDS cli/*.c)
add_executable(exitance ${command_sources})
target_link_libraries(exitance PRIVATE exitance_static)

# MPI lives in a module that the command loads only under mpirun.
include(GNUInstallDirs)
file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/exitance)
target_compile_definitions(exitance PRIVATE CLI_MODULE_FOLDER="${module_folder}")
target_link_libraries(exitance PRIVATE ${CMAKE_DL_LIBS})
option(EXITANCE_MPI "Bake on farms, if Open MPI is installed" ON)
if(EXITANCE_MPI)
  pkg_check_modules(MPI QUIET IMPORTED_TARGET ompi-c)
endif()
if(EXITANCE_MPI AND MPI_FOUND)
  add_library(exitance_mpi MODULE cli/mpi/module.c)
  set_target_properties(exitance_mpi PROPERTIES PREFIX "" OUTPUT_NAME exitance-mpi)
  target_include_directories(exitance_mpi PRIVATE include)
  target_link_libraries(exitance_mpi PRIVATE PkgConfig::MPI)
  add_dependencies(exitance exitance_mpi)
endif()

# cli/threads.c can shorten the spinning of GCC's OpenMP only if the runtime is part of the command.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  include(CheckLibraryExists)
  check_library_exists(:libgomp.a omp_get_max_threads "" EXITANCE_HAVE_STATIC_GOMP)
  if(EXITANCE_HAVE_STATIC_GOMP)
    target_link_libraries(exitance PRIVATE -l:libgomp.a ${CMAKE_DL_LIBS})
  endif()
endif()

if(EXITANCE_BENCHMARKS)
  add_subdirectory(bench)
endif()

if(EXITANCE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
