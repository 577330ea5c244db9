// Runs programs that use MPI, on shared memory and loopback alone.
#pragma once

#include "tests/scene/scenes.h"

#include "support/json.h"
#include "support/process.h"

// The caller frees the result.
static inline process_result launch(int status, const char *const *arguments) {
    static const char *const environment[] = {"OMPI_MCA_pml=ob1",
                                              "OMPI_MCA_btl=self,vader",
                                              "OMPI_MCA_oob_tcp_if_include=lo",
                                              "OMPI_MCA_rmaps_base_oversubscribe=1",
                                              "OMPI_MCA_hwloc_base_binding_policy=none",
                                              "OMPI_MCA_mpi_yield_when_idle=1",
                                              "OMPI_ALLOW_RUN_AS_ROOT=1",
                                              "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                                              "DEMBENCH_MPIRUN=",
                                              "ASAN_OPTIONS=detect_leaks=0", // Open MPI leaks
                                              NULL};
    process_result result;
    process_run(&(process_request){arguments, environment, .seconds = 500}, &result, &error);
    if (result.end != PROCESS_EXITED || result.status != status) {
        print_error("%s ended with %d: %s", arguments[0], result.status, result.messages);
        _fail(__FILE__, __LINE__);
    }
    return result;
}

// An array with a value for each line.
static inline json_t *parse_lines(const char *text) {
    json_t *values = json_array();
    for (const char *line = text; *line; line = strchr(line, '\n') + 1) {
        assert_int_equal(
            json_array_append_new(values, json_loads(line, JSON_DISABLE_EOF_CHECK, NULL)), 0);
    }
    return values;
}
