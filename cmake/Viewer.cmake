# Sets viewer_source to a C file that holds the viewer's page, three.js included, so that an
# installed copy needs no other file. Without the packages that ./run fetches, the page is empty.

set(viewer ${PROJECT_SOURCE_DIR}/viewer)
find_program(EXITANCE_NODE NAMES node nodejs)
file(GLOB viewer_packages CONFIGURE_DEPENDS ${viewer}/node_modules/three/package.json)

if(EXITANCE_NODE AND viewer_packages)
  set(viewer_source ${PROJECT_BINARY_DIR}/viewer_page.c)
  file(GLOB viewer_files CONFIGURE_DEPENDS ${viewer}/*.js ${viewer}/*.html
       ${PROJECT_SOURCE_DIR}/loaders/src/*.js)
  add_custom_command(OUTPUT ${viewer_source}
                     COMMAND ${EXITANCE_NODE} ${viewer}/build.js ${viewer_source}
                     DEPENDS ${viewer_files} ${viewer_packages} VERBATIM)
else()
  message(STATUS "three.js or Node.js was not found, so 'exitance view' is left out")
  set(viewer_source ${PROJECT_BINARY_DIR}/viewer_absent.c)
  file(CONFIGURE OUTPUT ${viewer_source} CONTENT "const char exi_viewer_page[] = \"\";\n")
endif()
