dembench_hot_sources(clip.c walls/cap.c walls/near_facets.c walls/patches.c walls/shadows.c)
dembench_variant(overlap clipping clipping.c SHAPE polyhedron)

dembench_hot_sources(flush_faces.c sign_masks.c tracked/afresh.c tracked/evaluate.c tracked/gap.c
  tracked/hull_part.c tracked/proof.c tracked/record.c tracked/tracks.c)
dembench_variant(overlap tracked tracked.c SHAPE polyhedron)
dembench_hot_sources(piercings.c)
dembench_cold_library(pair-loop pair_loop.c ../pair_memory.c)
dembench_variant(overlap brute brute.c SHAPE polyhedron)
dembench_variant(overlap bounding-sphere bounding_sphere.c SHAPE polyhedron)
dembench_variant(overlap projection projection.c SHAPE polyhedron)
dembench_variant(overlap separating-plane separating_plane.c SHAPE polyhedron)
dembench_variant(overlap closest-feature closest_feature.c SHAPE polyhedron)
dembench_variant(overlap sign-mask sign_mask.c SHAPE polyhedron)
