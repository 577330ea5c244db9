// The library is compiled once. What depends on the instruction set is in a module for each build,
// which has the very objects that the drivers measure, and is loaded when it is chosen.
#pragma once

#include "library/dembench.h"
#include "sim/low_memory.h"
#include "sim/scene/walls.h"
#include "sim/simulation.h"

// The functions that the library calls in a module.
// clang-format off
#define MODULE_FUNCTIONS(X)                                                                        \
    X(team_run) X(save_memory_if_large) X(team_set_schedule)                                       \
    X(recipe_default) X(variant_find) X(overlap_objection) X(contact_model_of)                     \
    X(scene_default_step) X(scene_weld_walls) X(scene_shape_of) X(scene_walls_free) X(wrapped)     \
    X(box_set_create) X(box_set_choose) X(box_set_free)                                            \
    X(pair_table_create) X(pair_table_rebuild) X(pair_table_free) X(history_pools_create)          \
    X(neighbours_prepare) X(neighbours_rebuild) X(neighbours_renumber) X(neighbours_free)          \
    X(skin_used_beyond) X(broken_body)                                                             \
    X(law_parameters_of) X(default_linear_spring) X(scene_has_rolling)                             \
    X(scene_has_multi_point_pairs) X(prepare_scene_law) X(prepared_law_free)                       \
    X(force_loop_run) X(multi_point_scratch_free)                                                  \
    X(simulation_create) X(simulation_start) X(simulation_advance_in_team) X(simulation_is_finite) \
    X(simulation_destroy) X(simulation_add_energy) X(energy_add_body) X(energy_note)
// clang-format on

// All that a module exports, under the name `dembench_module`.
typedef struct {
    const char *version;
    const parameter *step_parameters;
#define POINTER_TO(function) __typeof__(function) *(function);
    MODULE_FUNCTIONS(POINTER_TO)
} build_module;

enum { BUILD_NAME_SIZE = 32 };

// Loads the wanted build, or for NULL the best one, and writes its name. It stays loaded.
const build_module *build_load(const char *wanted, char name[BUILD_NAME_SIZE],
                               dembench_error *error);
