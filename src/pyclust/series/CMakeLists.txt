pyclust_cython(. _torsion)
