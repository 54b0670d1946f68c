# Built with Exitance, or alone against an installed copy: cmake -S examples -B build-examples
cmake_minimum_required(VERSION 3.18)
project(ExitanceExamples LANGUAGES C)

if(NOT TARGET Exitance::exitance)
  find_package(Exitance 0.1 REQUIRED)
endif()

foreach(name bake_from_memory compare_solvers render_cornell_box)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE Exitance::exitance)
endforeach()
