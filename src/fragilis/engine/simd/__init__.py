"""How kernels are compiled: the vector types of the lanes, and the cache."""
