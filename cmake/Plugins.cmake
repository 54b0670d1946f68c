# Packs the Blender add-on, and the JavaScript loaders as npm takes them.

# `archive` holds `files`, which lie below `source`, in the folder `top`.
function(exitance_pack archive source top files)
  set(stage ${PROJECT_BINARY_DIR}/plugins/${archive})
  set(copies "")
  set(originals ${PROJECT_SOURCE_DIR}/LICENSE)
  foreach(file ${files})
    list(APPEND copies COMMAND ${CMAKE_COMMAND} -E copy ${source}/${file} ${stage}/${top}/${file})
    list(APPEND originals ${source}/${file})
  endforeach()
  add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/${archive}
                     COMMAND ${CMAKE_COMMAND} -E rm -rf ${stage}
                     COMMAND ${CMAKE_COMMAND} -E copy ${PROJECT_SOURCE_DIR}/LICENSE ${stage}/${top}/LICENSE
                     ${copies}
                     COMMAND ${CMAKE_COMMAND} -E chdir ${stage}
                             ${CMAKE_COMMAND} -E tar ${ARGN} ${top}
                     DEPENDS ${originals} VERBATIM)
endfunction()

set(addon ${PROJECT_SOURCE_DIR}/blender/exitance)
file(GLOB_RECURSE addon_files CONFIGURE_DEPENDS RELATIVE ${addon} ${addon}/*.py ${addon}/*.toml)
exitance_pack(exitance-blender.zip ${addon} exitance "${addon_files}"
              cf ${PROJECT_BINARY_DIR}/exitance-blender.zip --format=zip)

set(loaders ${PROJECT_SOURCE_DIR}/loaders)
file(GLOB loader_files CONFIGURE_DEPENDS RELATIVE ${loaders} ${loaders}/src/*.js ${loaders}/types/*.ts)
exitance_pack(exitance-loaders.tgz ${loaders} package "package.json;${loader_files}"
              czf ${PROJECT_BINARY_DIR}/exitance-loaders.tgz)

set(exitance_plugins ${PROJECT_BINARY_DIR}/exitance-blender.zip
                     ${PROJECT_BINARY_DIR}/exitance-loaders.tgz)
add_custom_target(exitance_plugins DEPENDS ${exitance_plugins})
add_dependencies(exitance exitance_plugins)
