pyclust_cython(codec _codec joining.pxi periodic.pxi text.pxi xdr.pxi)
pyclust_cython(codec _xpm)
# GCC vectorises the clamping of levels only if a comparison is taken not to trap.
target_compile_options(_xpm PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-trapping-math>)
