# The module pyclust.<package>.<name> from <folder>/<name>.pyx, for a CMakeLists.txt in that
# package. Further arguments are the files that it includes.
function(pyclust_cython folder name)
    get_filename_component(package ${CMAKE_CURRENT_SOURCE_DIR} NAME)
    set(folder ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
    list(TRANSFORM ARGN PREPEND ${folder}/ OUTPUT_VARIABLE included)
    add_custom_command(
        OUTPUT ${name}.cpp
        COMMAND Python::Interpreter -m cython --cplus --module-name pyclust.${package}.${name}
                ${folder}/${name}.pyx -o ${name}.cpp
        DEPENDS ${folder}/${name}.pyx ${included}
        VERBATIM)
    Python_add_library(${name} MODULE WITH_SOABI ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
    target_include_directories(${name} PRIVATE ${folder})
    target_compile_features(${name} PRIVATE cxx_std_17)
    set_target_properties(${name} PROPERTIES CXX_VISIBILITY_PRESET hidden)
    install(TARGETS ${name} LIBRARY DESTINATION pyclust/${package} COMPONENT python)
endfunction()
