# CPack runs this on the staged files. Debian wants man pages compressed, and the licence by name.
set(share "${CPACK_TEMPORARY_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}/share")
file(GLOB pages "${share}/man/man1/*.1")
foreach(page ${pages})
  execute_process(COMMAND gzip -9n "${page}")
endforeach()
configure_file("${CPACK_RESOURCE_FILE_LICENSE}" "${share}/doc/exitance/copyright" COPYONLY)
