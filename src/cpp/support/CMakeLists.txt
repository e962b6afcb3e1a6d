target_sources(pyclust PRIVATE available_memory.cpp memory.cpp parallel.cpp)
