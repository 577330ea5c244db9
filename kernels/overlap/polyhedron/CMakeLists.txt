dembench_hot_sources(clip.c)
dembench_variant(overlap clipping clipping.c SHAPE polyhedron)
