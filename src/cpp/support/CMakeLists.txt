target_sources(pyclust PRIVATE parallel.cpp)
