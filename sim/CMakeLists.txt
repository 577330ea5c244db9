add_subdirectory(domain)
add_subdirectory(output)
add_subdirectory(process)
add_subdirectory(scene)

dembench_cold_library(sim
  body_store.c energy.c law_settings.c low_memory.c recipe.c settle.c simulation.c
  passing.c spatial_order.c stage_clock.c step.c summary.c
  backend_cpu.c contact_list.c rare_work.c simulation_view.c
  pairs/box_set.c pairs/clearance.c pairs/neighbours.c pairs/pair_table.c pairs/skin.c)
