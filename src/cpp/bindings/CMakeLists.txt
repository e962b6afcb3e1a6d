find_package(pybind11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core NO_EXTRAS ${sources})
target_link_libraries(_core PRIVATE pyclust::pyclust)
target_include_directories(_core PRIVATE ..)
target_compile_definitions(_core PRIVATE PYCLUST_VERSION="${PROJECT_VERSION}")
if(NOT MSVC)
    target_compile_options(_core PRIVATE -O1)  # these files only forward
endif()
pyclust_warnings(_core)
install(TARGETS _core LIBRARY DESTINATION pyclust COMPONENT python)
