// probes.csv: the time, the energies and the scene's probes, a row at a time.
#pragma once

#include "sim/process/changing_run.h"

#include <stdio.h>

typedef struct {
    FILE *file; // NULL in a process that only helps
    char *path;
} probe_table;

// A run that is `resumed` keeps the rows before its step, if the columns are the same.
bool probes_open(probe_table *table, const char *folder, const changing_run *p, bool resumed,
                 failure *error);

// Every process of the run calls it. `ledger` is NULL if the back end keeps no balance.
bool probes_add_row(const probe_table *table, const changing_run *p, const energy_ledger *ledger,
                    failure *error);

void probes_close(probe_table *table);
