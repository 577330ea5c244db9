// Starts LAMMPS, alone or as MPI ranks on one node.
#pragma once

#include "support/process.h"

#include <jansson.h>

typedef struct {
    const char *folder; // to run in, or NULL
    int ranks;
    int pin_from; // or UNPINNED. A single process stays on the CPUs of the caller
} lammps_launch;

// Like process_run, with the script as input.
bool lammps_run(const lammps_launch *how, const char *script, process_result *result,
                failure *error);

// False if LAMMPS or the launcher is missing, or if the two do not make one job of so many ranks.
bool lammps_can_run(int ranks, failure *why);

// Notes where the ranks of a run lay. Fails if LAMMPS says that it ran on another number of them.
bool lammps_record_ranks(const lammps_launch *how, const process_result *result, json_t *record,
                         failure *error);

// The launcher starts this driver again with this first argument, so that each rank is pinned as
// ours are before it becomes LAMMPS. That takes the arguments after it, and returns if it fails.
#define AS_LAMMPS_RANK "--as-rank"
bool lammps_become_rank(char **arguments, failure *error);
