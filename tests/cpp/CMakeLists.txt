# Each file is a ctest test; `core_tests FILE` runs its cases.
set(suites host methods metrics routes summary)
list(TRANSFORM suites APPEND .cpp OUTPUT_VARIABLE sources)
add_executable(core_tests main.cpp samples.cpp ${sources})
target_link_libraries(core_tests PRIVATE pyclust::pyclust)
pyclust_warnings(core_tests)
foreach(suite IN LISTS suites)
    add_test(NAME ${suite} COMMAND core_tests ${suite})
endforeach()

# The kernels again at their narrowest, where a panel is several vectors.
foreach(suite metrics routes)
    add_test(NAME ${suite}_baseline COMMAND core_tests ${suite})
    set_tests_properties(${suite}_baseline PROPERTIES ENVIRONMENT PYCLUST_ISA=baseline)
endforeach()

# Each public header compiles alone, and the umbrella header names it.
set(public ${PROJECT_SOURCE_DIR}/src/cpp/include)
file(GLOB headers CONFIGURE_DEPENDS RELATIVE ${public} ${public}/pyclust/*.h)
file(READ ${public}/pyclust/pyclust.h umbrella)
add_library(headers_alone OBJECT)
target_link_libraries(headers_alone PRIVATE pyclust::pyclust)
pyclust_warnings(headers_alone)
foreach(header IN LISTS headers)
    if(NOT header STREQUAL "pyclust/pyclust.h" AND NOT umbrella MATCHES "\"${header}\"")
        message(SEND_ERROR "pyclust/pyclust.h does not include ${header}")
    endif()
    file(CONFIGURE OUTPUT ${header}.cpp CONTENT "#include <${header}>\n")
    target_sources(headers_alone PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${header}.cpp)
endforeach()

# examples/embed, built the two ways that a host program can. `ctest -LE embed` leaves these out.
if(NOT CMAKE_CROSSCOMPILING)
    set(ways add_subdirectory)
    if(PYCLUST_INSTALL)
        list(APPEND ways find_package)
    endif()
    foreach(way IN LISTS ways)
        add_test(NAME embed_${way} COMMAND ${CMAKE_COMMAND}
            -DWAY=${way} -DSOURCE=${PROJECT_SOURCE_DIR} -DBUILD=${PROJECT_BINARY_DIR}
            -DCONFIG=$<CONFIG> -DGENERATOR=${CMAKE_GENERATOR} -DTOOLSET=${CMAKE_GENERATOR_TOOLSET}
            -DCOMPILER=${CMAKE_CXX_COMPILER} "-DFLAGS=${CMAKE_CXX_FLAGS}"
            -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)
        set_tests_properties(embed_${way} PROPERTIES LABELS embed)
    endforeach()
endif()
