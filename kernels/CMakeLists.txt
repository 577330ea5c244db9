dembench_cold_library(kernel-core core/memory.c core/variant.c overlap/contacts.c)
dembench_hot_sources(core/team.c model.c)

add_subdirectory(shapes)
add_subdirectory(broadphase)
add_subdirectory(overlap/polyhedron)
add_subdirectory(force)
add_subdirectory(summation)
add_subdirectory(integrator)
