// The table of probes that a user's program writes in a whole run.
#pragma once

#include "support/error.h"

#include <time.h>

typedef struct {
    const char *path;       // NULL if the program writes none
    struct timespec before; // when the file last changed before the run; 0 if there was none
} probe_file;

// Call it before the program starts.
probe_file probe_file_watch(const char *path);

// Copies the table to probes.csv in the folder. It fails if the program left the file as it was.
// For a program without one, that table has no rows.
bool probe_file_keep(const probe_file *file, const char *folder, failure *error);
