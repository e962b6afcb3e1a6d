target_sources(pyclust PRIVATE
    ../pairs/sieve.cpp
    assign.cpp
    centroids.cpp
    cluster.cpp
    frame_sums.cpp
    groups.cpp
    links.cpp
    list.cpp
    pass.cpp
    representatives.cpp
    scores.cpp
    separation.cpp
    silhouette.cpp
    source.cpp
    spread.cpp
    timeline.cpp)
