# Installs the C++ library as a package for find_package(lengthwise).
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lengthwise)
install(TARGETS lengthwise EXPORT lengthwise-targets)
install(DIRECTORY cpp/include/ DESTINATION include)
install(EXPORT lengthwise-targets NAMESPACE lengthwise:: DESTINATION ${package_dir})
write_basic_package_version_file(lengthwise-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/lengthwise-config.cmake ${PROJECT_BINARY_DIR}/lengthwise-config-version.cmake
  DESTINATION ${package_dir})
