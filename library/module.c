#include "library/build.h"

const build_module dembench_module = {
    .version = DEMBENCH_VERSION,
    .recipe_default = recipe_default,
    .variant_find = variant_find,
    .contact_model_of = contact_model_of,
    .any_exceeds_skin = any_exceeds_skin,
    .team_run = team_run,
    .team_set_schedule = team_set_schedule,
};
