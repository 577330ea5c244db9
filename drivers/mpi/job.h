// The driver simulation-mpi. Started by hand or by the harness, it checks its input and becomes
// the launcher, which starts it again on every rank.
#pragma once

#include "drivers/measure.h"
#include "drivers/origin.h"
#include "sim/domain/backend.h"
#include "support/string_list.h"

#include <string.h>

// The first argument of a process that is a rank.
#define AS_RANK "--as-rank"

typedef struct {
    const char *command;
    string_list passed; // the arguments that any driver takes
    request request;
    const char *decomposition, *exchange, *mpirun; // NULL for the default
    long ranks;

    scene_division division;
    scene *tile; // tiled only if it is resumed, so that no rank holds the whole scene
    domain_recipe recipe;
    run_origin origin;

    // Only in a rank.
    int rank, rank_on_node, ranks_on_node;
    int node_cpus; // that the ranks of this node may use
} job;

static inline bool oversubscribed(const job *j) {
    return j->node_cpus > 0 && j->ranks_on_node * j->request.threads > j->node_cpus;
}

static inline bool is_tiled(const scene *s) {
    return s->tiles[0] * s->tiles[1] * s->tiles[2] > 1;
}

static inline bool job_is(const job *j, const char *command) {
    return strcmp(j->command, command) == 0;
}

static inline long most_undivided(const job *j) {
    return (long)option_number(&j->request.options, &domain_parameters[DOMAIN_MOST_UNDIVIDED]);
}

// choices.c. The arguments are those after the program's name, and must outlive the job.
bool job_parse(job *j, int count, char **arguments, failure *error);
// Reads the scene and any snapshot, and finds the variants.
bool job_open(job *j, failure *error);
void job_free(job *j);
json_t *describe_families(void);

// launch.c. It returns only if it fails.
bool launch_ranks(const job *j, char **arguments, failure *error);
// The launcher as the user gave it, or the default.
const char *launcher_of(const job *j);
bool may_span_nodes(const job *j);

// commands.c. Every rank calls these, and rank 0 prints.
bool job_settle(job *j, failure *error);
json_t *job_record(const job *j);
bool simulate_on_ranks(job *j, failure *error);
bool contacts_on_ranks(job *j, failure *error);

// measure.c
bool measure_on_ranks(job *j, failure *error);

// verify.c. Notes the verdict in rank 0's record, and tells every rank whether it is right.
bool verify_on_ranks(const job *j, int frames, json_t *record, bool *right, failure *error);

// tallies.c. Adds `per_rank` and `parallel` to rank 0's record, once the run's tally has been
// taken. Each rank gives an object with whatever else it has to say, to be released.
void report_ranks(const job *j, void *run, long steps, json_t *more, json_t *record);
// After that, for a measurement: the ranks' counters, CPUs and
// memory.
void report_measured_ranks(const job *j, json_t *record);
