dembench_variant(integrator euler euler.c)
dembench_variant(integrator verlet verlet.c)
dembench_variant(integrator gear gear.c)
dembench_variant(integrator explicit-euler explicit_euler.c)
