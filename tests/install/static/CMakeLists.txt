# A project in C alone that links the installed static library.
cmake_minimum_required(VERSION 3.18)
project(Static LANGUAGES C)
find_package(exitance REQUIRED)
add_executable(with_static ../../../examples/bake_from_memory.c)
target_link_libraries(with_static PRIVATE Exitance::static)
