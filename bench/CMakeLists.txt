# Each NAME.c is one program, bench_NAME.
file(GLOB bench_sources CONFIGURE_DEPENDS *.c)
foreach(source ${bench_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} ${source})
  target_include_directories(bench_${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(bench_${name} PRIVATE exitance_static exitance_dependencies)
endforeach()

# bench_embree records the engine's packets on their way to Embree.
target_link_options(bench_embree PRIVATE LINKER:--wrap=exi_trace_packet,--wrap=exi_shadow_packet)

# bench_product also races GraphBLAS, if it is installed. The library never links it.
find_path(GRAPHBLAS_INCLUDE_DIR GraphBLAS.h PATH_SUFFIXES suitesparse)
find_library(GRAPHBLAS_LIBRARY graphblas)
if(GRAPHBLAS_INCLUDE_DIR AND GRAPHBLAS_LIBRARY)
  target_compile_definitions(bench_product PRIVATE EXI_HAVE_GRAPHBLAS)
  target_include_directories(bench_product SYSTEM PRIVATE ${GRAPHBLAS_INCLUDE_DIR})
  target_link_libraries(bench_product PRIVATE ${GRAPHBLAS_LIBRARY})
endif()
