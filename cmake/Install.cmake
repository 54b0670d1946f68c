# What cmake --install lays down. Nothing in it names the prefix, so the tree can be moved.
include(CMakePackageConfigHelpers)

# The static library's needs as linker flags, which pkg-config and the CMake package both give out.
set(private_flags "")
foreach(file ${exitance_library_files})
  get_filename_component(folder ${file} DIRECTORY)
  get_filename_component(name ${file} NAME)
  if(folder AND NOT folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
    list(APPEND private_flags -L${folder})
  endif()
  string(REGEX REPLACE "^lib(.+)\\.(so|a)$" "\\1" name ${name})
  list(APPEND private_flags -l${name})
endforeach()
list(REMOVE_DUPLICATES private_flags)
foreach(flag ${private_flags})
  target_link_libraries(exitance_static INTERFACE $<INSTALL_INTERFACE:${flag}>)
endforeach()

set_target_properties(exitance PROPERTIES EXPORT_NAME command)
set_target_properties(exitance_shared PROPERTIES EXPORT_NAME exitance)
set_target_properties(exitance_static PROPERTIES EXPORT_NAME static)
install(TARGETS exitance exitance_shared exitance_static EXPORT exitance
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/exitance TYPE INCLUDE)
if(TARGET exitance_mpi)
  install(TARGETS exitance_mpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/exitance)
endif()

# In lower case, these names answer to find_package(Exitance) and find_package(exitance) alike.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/exitance)
install(EXPORT exitance NAMESPACE Exitance:: FILE exitance-targets.cmake
        DESTINATION ${package_folder})
write_basic_package_version_file(exitance-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/exitance-config.cmake ${PROJECT_BINARY_DIR}/exitance-config-version.cmake
        DESTINATION ${package_folder})

file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN private_flags " " private_text)
configure_file(cmake/exitance.pc.in exitance.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/exitance.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(FILES ${exitance_plugins} DESTINATION ${CMAKE_INSTALL_DATADIR}/exitance)

set(doc_folder ${CMAKE_INSTALL_DATAROOTDIR}/doc/exitance)
install(FILES README.md LICENSE DESTINATION ${doc_folder})
install(DIRECTORY docs DESTINATION ${doc_folder})
install(DIRECTORY examples DESTINATION ${doc_folder} PATTERN __pycache__ EXCLUDE)

if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  message(STATUS "This build cannot run its own programs, so the man page is left out")
  return()
endif()

# This holds every command, yet links the shared library: so the build fails if a command calls
# anything that other programs cannot.
file(GLOB manual_sources CONFIGURE_DEPENDS cli/manual/*.c)
add_executable(exitance_manual ${manual_sources})
target_link_libraries(exitance_manual PRIVATE exitance_commands exitance_shared)
add_custom_command(OUTPUT exitance.1 exitance.bash
                   COMMAND exitance_manual man exitance.1
                   COMMAND exitance_manual bash exitance.bash
                   DEPENDS exitance_manual VERBATIM)
add_custom_target(exitance_manual_files ALL DEPENDS exitance.1 exitance.bash)
install(FILES ${PROJECT_BINARY_DIR}/exitance.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/exitance.bash RENAME exitance
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
