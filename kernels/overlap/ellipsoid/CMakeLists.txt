dembench_cold_library(ellipsoid-references contact_function.c)
dembench_hot_sources(pair.c deepest_points.c on_mesh.c walls.c)

# Each source exports its variant for both shapes.
function(ellipsoid_variant name)
  dembench_variant(overlap ${name} ${ARGN} SHAPE ellipsoid)
  dembench_variant(overlap ${name} SHAPE polyellipsoid)
endfunction()

ellipsoid_variant(perram-wertheim perram_wertheim.c)
ellipsoid_variant(perram-wertheim-plain perram_wertheim_plain.c)
ellipsoid_variant(sextic sextic.c)
ellipsoid_variant(sextic-plain sextic_plain.c)
