// final.csv: every body's state, size and material, as numbers that load back as a packing.
#pragma once

#include "sim/body_store.h"

// Of the scene it needs only the materials and the periodic box.
bool final_table_write(const char *folder, const scene *s, const body_store *store, failure *error);

// The same table under any name.
bool body_table_write(const char *path, const scene *s, const body_store *store, failure *error);
