cmake_minimum_required(VERSION 3.18...3.30)
project(pyclust VERSION 0.1.0 LANGUAGES CXX)

option(PYCLUST_PYTHON "Build the Python extension modules" OFF)
option(PYCLUST_TESTS "Build the core's tests" OFF)
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(PYCLUST_INSTALL "Install the C++ library, its headers and its CMake package" ${top_level})
option(PYCLUST_WERROR "Treat compiler warnings as errors" OFF)

if(top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

function(pyclust_warnings target)
    if(MSVC)
        target_compile_options(${target} PRIVATE /W3 $<$<BOOL:${PYCLUST_WERROR}>:/WX>)
    else()
        target_compile_options(${target} PRIVATE
            -Wall -Wextra -Wshadow $<$<BOOL:${PYCLUST_WERROR}>:-Werror>)
    endif()
endfunction()

add_subdirectory(src/cpp)

if(PYCLUST_INSTALL)
    include(cmake/Install.cmake)
endif()

if(PYCLUST_PYTHON)
    find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
    add_subdirectory(src/cpp/bindings)
    include(cmake/Cython.cmake)
    add_subdirectory(src/pyclust/io)
    add_subdirectory(src/pyclust/series)
endif()

if(PYCLUST_TESTS)
    enable_testing()
    add_subdirectory(tests/cpp)
endif()
