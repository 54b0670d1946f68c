# The libFuzzer targets, as a project of their own since they need Clang. fuzz/run builds it.
cmake_minimum_required(VERSION 3.18)
project(ExitanceFuzz LANGUAGES C)
set(CMAKE_C_STANDARD 11)
get_filename_component(root .. ABSOLUTE)

# These two are other people's parsers.
set(EXITANCE_ASSIMP OFF CACHE BOOL "")
set(EXITANCE_DRACO OFF CACHE BOOL "")
include(${root}/cmake/Dependencies.cmake)

add_compile_options(-O1 -g1 -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all)
add_link_options(-fsanitize=address,undefined,fuzzer)
add_compile_definitions(_XOPEN_SOURCE=700 EXI_VERSION_TEXT="fuzz")
include_directories(${root} ${root}/include)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/base/*.c ${root}/engine/scene/*.c
     ${root}/engine/texture/*.c ${root}/io/assimp/*.c ${root}/io/phong/*.c ${root}/io/gltf/*.c
     ${root}/io/image/*.c ${root}/io/obj/*.c ${root}/io/scene/*.c)
list(FILTER sources EXCLUDE REGEX "/(baked[^/]*|write_picture.c)$")
foreach(name bytes file json unicode weld)
  list(APPEND sources ${root}/io/support/${name}.c)
endforeach()
add_library(readers STATIC ${sources} harness.c)
target_link_libraries(readers PUBLIC exitance_dependencies)

foreach(name gltf image mtl obj scene)
  add_executable(fuzz_${name} fuzz_${name}.c)
  target_link_libraries(fuzz_${name} PRIVATE readers)
endforeach()
