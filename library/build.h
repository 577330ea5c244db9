// The library is compiled once. What depends on the instruction set is in a module for each build,
// which has the very objects that the drivers measure, and is loaded when it is chosen.
#pragma once

#include "kernels/model.h"
#include "library/dembench.h"
#include "sim/recipe.h"

// All that a module exports, under the name `dembench_module`.
typedef struct {
    const char *version;
    recipe (*recipe_default)(shape_kind kind, int threads);
    const variant_info *(*variant_find)(family f, const char *name, shape_kind kind,
                                        failure *error);
    const contact_model *(*contact_model_of)(shape_kind kind);
    bool (*any_exceeds_skin)(const pose *poses, const pose *rebuild_poses, range bodies,
                             double limit);
    bool (*team_run)(int threads, void (*work)(const worker *self, void *context), void *context);
    void (*team_set_schedule)(schedule_kind kind, int chunk);
} build_module;

enum { BUILD_NAME_SIZE = 32 };

// Loads the wanted build, or for NULL the best one, and writes its name. It stays loaded.
const build_module *build_load(const char *wanted, char name[BUILD_NAME_SIZE],
                               dembench_error *error);
