set(codec ${CMAKE_CURRENT_SOURCE_DIR}/codec)
add_custom_command(
    OUTPUT _codec.cpp
    COMMAND Python::Interpreter -m cython --cplus --module-name pyclust.io._codec
            ${codec}/_codec.pyx -o _codec.cpp
    DEPENDS ${codec}/_codec.pyx ${codec}/periodic.pxi ${codec}/text.pxi ${codec}/xdr.pxi
    VERBATIM)

Python_add_library(_codec MODULE WITH_SOABI ${CMAKE_CURRENT_BINARY_DIR}/_codec.cpp)
target_include_directories(_codec PRIVATE ${codec})
target_compile_features(_codec PRIVATE cxx_std_17)
set_target_properties(_codec PROPERTIES CXX_VISIBILITY_PRESET hidden)
install(TARGETS _codec LIBRARY DESTINATION pyclust/io COMPONENT python)
