find_package(OpenMP REQUIRED COMPONENTS CXX)

add_library(pyclust STATIC)
add_library(pyclust::pyclust ALIAS pyclust)
target_compile_features(pyclust PUBLIC cxx_std_17)
set_target_properties(pyclust PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(pyclust
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(pyclust PRIVATE OpenMP::OpenMP_CXX)
pyclust_warnings(pyclust)
if(NOT MSVC)
    # A multiply-add is fused only where the source says so: otherwise two copies of one formula
    # could round differently, and a distance would depend on the route that computed it.
    target_compile_options(pyclust PRIVATE -ffp-contract=off -fno-math-errno)
else()
    target_compile_options(pyclust PRIVATE /clang:-ffp-contract=off)
endif()

add_subdirectory(support)
add_subdirectory(metric)
add_subdirectory(pairs)
add_subdirectory(cluster)
add_subdirectory(summary)
