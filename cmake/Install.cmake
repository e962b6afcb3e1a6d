# The library, its headers, and what find_package(pyclust) reads.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/pyclust)

install(TARGETS pyclust EXPORT pyclustTargets
    ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT cpp
    INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY src/cpp/include/pyclust DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} COMPONENT cpp)
install(EXPORT pyclustTargets NAMESPACE pyclust:: DESTINATION ${config_dir} COMPONENT cpp)

configure_package_config_file(cmake/pyclustConfig.cmake.in pyclustConfig.cmake
    INSTALL_DESTINATION ${config_dir})
write_basic_package_version_file(pyclustConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES
    ${PROJECT_BINARY_DIR}/pyclustConfig.cmake ${PROJECT_BINARY_DIR}/pyclustConfigVersion.cmake
    DESTINATION ${config_dir} COMPONENT cpp)
