dembench_hot_sources(clip.c)
dembench_variant(overlap clipping clipping.c SHAPE polyhedron)

dembench_hot_sources(sign_masks.c tracked/evaluate.c tracked/gap.c tracked/record.c tracked/tracks.c)
dembench_variant(overlap tracked tracked.c SHAPE polyhedron)
