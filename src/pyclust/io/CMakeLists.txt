set(codec ${CMAKE_CURRENT_SOURCE_DIR}/codec)

# The module pyclust.io.<name> from codec/<name>.pyx; further arguments are the files it includes.
function(pyclust_codec name)
    list(TRANSFORM ARGN PREPEND ${codec}/ OUTPUT_VARIABLE included)
    add_custom_command(
        OUTPUT ${name}.cpp
        COMMAND Python::Interpreter -m cython --cplus --module-name pyclust.io.${name}
                ${codec}/${name}.pyx -o ${name}.cpp
        DEPENDS ${codec}/${name}.pyx ${included}
        VERBATIM)
    Python_add_library(${name} MODULE WITH_SOABI ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
    target_include_directories(${name} PRIVATE ${codec})
    target_compile_features(${name} PRIVATE cxx_std_17)
    set_target_properties(${name} PROPERTIES CXX_VISIBILITY_PRESET hidden)
    install(TARGETS ${name} LIBRARY DESTINATION pyclust/io COMPONENT python)
endfunction()

pyclust_codec(_codec periodic.pxi text.pxi xdr.pxi)
pyclust_codec(_xpm)
# GCC vectorises the clamping of levels only if a comparison is taken not to trap.
target_compile_options(_xpm PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-trapping-math>)
