// Compares LIGGGHTS's forces with ours, on the state that its timing starts from.
#pragma once

#include "drivers/export/deck.h"
#include "drivers/peers/lammps_launch.h"

// Marks the record as verified or as wrong. Returns false only if a run failed.
bool liggghts_check(const deck *d, const lammps_launch *how, json_t *record, failure *error);
