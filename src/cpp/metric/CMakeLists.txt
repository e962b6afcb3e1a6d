target_sources(pyclust PRIVATE
    assignment.cpp combined.cpp dist.cpp dme.cpp features.cpp fit.cpp frames.cpp precomputed.cpp
    rmsd.cpp rmsd_bound.cpp rmsd_fitted.cpp rmsd_pairwise.cpp structures.cpp
    kernel/dispatch.cpp)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
    message(FATAL_ERROR "pyclust's kernels need GCC or Clang (on Windows: cmake -T ClangCL)")
endif()

# One kernel body, compiled for each instruction set; kernel/dispatch.cpp chooses at run time.
set(kernels kernel/baseline.cpp)
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" PYCLUST_X86)
if(PYCLUST_X86)
    list(APPEND kernels kernel/avx2.cpp kernel/avx512.cpp)
    target_compile_definitions(pyclust PRIVATE PYCLUST_X86)
    set_property(SOURCE kernel/avx2.cpp TARGET_DIRECTORY pyclust
        PROPERTY COMPILE_OPTIONS -mavx2 -mfma)
    set_property(SOURCE kernel/avx512.cpp TARGET_DIRECTORY pyclust
        PROPERTY COMPILE_OPTIONS -mavx512f -mavx512dq -mfma)
endif()
target_sources(pyclust PRIVATE ${kernels})
