#include "library/build.h"

#define ADDRESS_OF(function) .function = (function),

const build_module dembench_module = {
    .version = DEMBENCH_VERSION, .step_parameters = step_parameters, MODULE_FUNCTIONS(ADDRESS_OF)};
