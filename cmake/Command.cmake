# The command, which sees the public headers and nothing else, and its module for MPI.

# All but main(), which the program that writes the manual shares.
file(GLOB command_sources CONFIGURE_DEPENDS cli/commands/*.c cli/options/*.c cli/runtime/*.c)
add_library(exitance_commands OBJECT ${command_sources})
target_include_directories(exitance_commands PUBLIC cli include)
target_link_libraries(exitance_commands PUBLIC m ${CMAKE_DL_LIBS})

set_source_files_properties(cli/runtime/heap.c PROPERTIES COMPILE_DEFINITIONS _DEFAULT_SOURCE) # madvise

add_executable(exitance cli/main.c)
add_executable(Exitance::command ALIAS exitance)
target_link_libraries(exitance PRIVATE exitance_commands exitance_static)

# MPI lives in a module that the command loads only under mpirun.
file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/exitance)
set_source_files_properties(cli/runtime/resources.c PROPERTIES
                            COMPILE_DEFINITIONS CLI_MODULE_FOLDER="${module_folder}")
option(EXITANCE_MPI "Bake on farms, if Open MPI is installed" ON)
if(EXITANCE_MPI)
  pkg_check_modules(EXITANCE_OMPI QUIET IMPORTED_TARGET ompi-c)
endif()
if(EXITANCE_MPI AND EXITANCE_OMPI_FOUND)
  add_library(exitance_mpi MODULE cli/mpi/module.c)
  set_target_properties(exitance_mpi PROPERTIES PREFIX "" OUTPUT_NAME exitance-mpi)
  target_include_directories(exitance_mpi PRIVATE cli include)
  target_link_libraries(exitance_mpi PRIVATE PkgConfig::EXITANCE_OMPI)
  add_dependencies(exitance exitance_mpi)
endif()

# cli/runtime/threads.c can shorten the spinning of GCC's OpenMP only if the runtime is part of the command.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  include(CheckLibraryExists)
  check_library_exists(:libgomp.a omp_get_max_threads "" EXITANCE_HAVE_STATIC_GOMP)
  if(EXITANCE_HAVE_STATIC_GOMP)
    target_link_libraries(exitance PRIVATE -l:libgomp.a ${CMAKE_DL_LIBS})
  endif()
endif()
