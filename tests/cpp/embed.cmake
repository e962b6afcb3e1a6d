# Builds and runs examples/embed as a project of its own, which must not look for Python.
set(work ${BUILD}/embed/${WAY})
file(REMOVE_RECURSE ${work})

function(run)
    execute_process(COMMAND ${ARGV} RESULT_VARIABLE status OUTPUT_VARIABLE out ERROR_VARIABLE err)
    if(NOT status EQUAL 0)
        message(FATAL_ERROR "${ARGV} gave ${status}:\n${out}\n${err}")
    endif()
    set(output "${out}" PARENT_SCOPE)
endfunction()

if(WAY STREQUAL "find_package")
    set(config ${CONFIG})
    if(NOT config)
        set(config None)
    endif()
    run(${CMAKE_COMMAND} --install ${BUILD} --config ${config} --component cpp --prefix ${work}/first)
    file(RENAME ${work}/first ${work}/moved)  # an installation holds no path of its own
    set(options -DCMAKE_PREFIX_PATH=${work}/moved "-DCMAKE_CXX_FLAGS=${FLAGS}")
else()
    set(config Debug)
    set(options -DPYCLUST_SOURCE_DIR=${SOURCE} -DCMAKE_CXX_FLAGS_DEBUG=)  # the quickest to compile
endif()
if(TOOLSET)
    list(APPEND options -T ${TOOLSET})
endif()

string(TOUPPER ${config} suffix)
run(${CMAKE_COMMAND} -S ${SOURCE}/examples/embed -B ${work}/build -G ${GENERATOR} ${options}
    -DCMAKE_CXX_COMPILER=${COMPILER} -DCMAKE_BUILD_TYPE=${config}
    -DCMAKE_RUNTIME_OUTPUT_DIRECTORY_${suffix}=${work}
    -DCMAKE_DISABLE_FIND_PACKAGE_Python=ON -DCMAKE_DISABLE_FIND_PACKAGE_pybind11=ON)
run(${CMAKE_COMMAND} --build ${work}/build --config ${config} --parallel 2)
run(${work}/embed)

# The engine spends 300, 200 and 100 steps at its three bends.
foreach(line "cluster 0: 300 frames" "cluster 1: 200 frames" "cluster 2: 100 frames"
        "bend 0.25: cluster 1 " "bend 1.50: cluster -1 " "cancelled")
    if(NOT output MATCHES "${line}")
        message(FATAL_ERROR "'${line}' is missing from:\n${output}")
    endif()
endforeach()
