# Each NAME.c is one program, bench_NAME.
file(GLOB bench_sources CONFIGURE_DEPENDS *.c)
foreach(source ${bench_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} ${source})
  target_include_directories(bench_${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(bench_${name} PRIVATE exitance_static exitance_dependencies)
endforeach()

# bench_product also races GraphBLAS, if it is installed. The library never links it.
find_path(GRAPHBLAS_INCLUDE_DIR GraphBLAS.h PATH_SUFFIXES suitesparse)
find_library(GRAPHBLAS_LIBRARY graphblas)
if(GRAPHBLAS_INCLUDE_DIR AND GRAPHBLAS_LIBRARY)
  target_compile_definitions(bench_product PRIVATE EXI_HAVE_GRAPHBLAS)
  target_include_directories(bench_product SYSTEM PRIVATE ${GRAPHBLAS_INCLUDE_DIR})
  target_link_libraries(bench_product PRIVATE ${GRAPHBLAS_LIBRARY})
endif()
