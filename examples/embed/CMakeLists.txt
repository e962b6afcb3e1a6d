cmake_minimum_required(VERSION 3.18...3.30)
project(embed LANGUAGES CXX)

set(PYCLUST_SOURCE_DIR "" CACHE PATH "A checkout of pyclust to build, in place of an installed one")
if(PYCLUST_SOURCE_DIR)
    add_subdirectory(${PYCLUST_SOURCE_DIR} pyclust)
else()
    find_package(pyclust 0.1 REQUIRED)
endif()

add_executable(embed main.cpp)
target_link_libraries(embed PRIVATE pyclust::pyclust)
