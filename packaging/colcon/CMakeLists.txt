# The package is down here because colcon looks no further than a package.xml, and one at the top would hide msgs/.
cmake_minimum_required(VERSION 3.20)
project(pimppi NONE)

find_package(ament_cmake REQUIRED)

option(PIMPPI_CUDA "Build the CUDA backend, which takes one header from PyPI" ON)

# colcon may have come here by a link.
file(REAL_PATH "${CMAKE_CURRENT_SOURCE_DIR}" here)
add_custom_target(programs ALL
  COMMAND "${here}/build.sh" "${here}/../.." "${CMAKE_CURRENT_BINARY_DIR}" "CUDA=$<BOOL:${PIMPPI_CUDA}>"
  USES_TERMINAL VERBATIM)

# Copied even with --symlink-install, whose links cannot stand for the links in bin/.
install(CODE "file(INSTALL \"${CMAKE_CURRENT_BINARY_DIR}/stage/\" DESTINATION \"\${CMAKE_INSTALL_PREFIX}\" USE_SOURCE_PERMISSIONS)")

ament_package()
