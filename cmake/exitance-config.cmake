# Defines Exitance::exitance (the shared library), Exitance::static and Exitance::command.
include("${CMAKE_CURRENT_LIST_DIR}/exitance-targets.cmake")
