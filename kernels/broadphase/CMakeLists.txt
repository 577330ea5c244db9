dembench_variant(broadphase all-pairs all_pairs.c)
