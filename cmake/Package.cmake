# The Debian package that cpack makes. dpkg-shlibdeps works out what it depends on.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME exitance)
set(CPACK_PACKAGE_CONTACT "The Exitance authors" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION "Bakes lightmaps for glTF scenes, compares linear solvers on the
radiosity system, and renders validated images. This package holds the
command, the C library and its headers, a Blender add-on, and loaders for
web engines.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/cmake/DebianLayout.cmake)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/triggers)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, blender, openmpi-bin, xdg-utils")
# Otherwise CPack has Make build everything first, tests included.
set(CPACK_CMAKE_GENERATOR Ninja)
include(CPack)
