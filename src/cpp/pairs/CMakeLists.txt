target_sources(pyclust PRIVATE
    bound_pruner.cpp counting.cpp layout.cpp link_store.cpp matrix.cpp nearest.cpp neighbors.cpp
    pairs.cpp scan.cpp shells.cpp spanning_tree.cpp sweep.cpp tables.cpp tree_pruner.cpp)
