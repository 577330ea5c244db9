// Starts LAMMPS or its descendant LIGGGHTS, alone or as MPI ranks on one node.
#pragma once

#include "drivers/export/deck.h"
#include "drivers/peers/program.h"

#include <jansson.h>

// Each run ends with a line such as "Loop time of 0.25 on 4 procs for 1000 steps with 648 atoms".
#define LOOP_TIME "Loop time of "

typedef struct {
    const dialect *program;
    const char *folder; // to run in, or NULL
    int ranks;
    int pin_from; // or UNPINNED. A single process stays on the CPUs of the caller
} lammps_launch;

// Like process_run, with the script as input.
bool lammps_run(const lammps_launch *how, const char *script, process_result *result,
                failure *error);

// False if the program or the launcher is missing, or if the two do not make one job of so many
// ranks.
bool lammps_can_run(const dialect *program, int ranks, failure *why);

// Notes where the ranks of a run lay. Fails if it says that it ran on another number of them.
bool lammps_record_ranks(const lammps_launch *how, const process_result *result, json_t *record,
                         failure *error);

// program_main, for a driver that starts such ranks.
int lammps_main(const program_peer *peer, int argc, char **argv);
