// The folder that a report is written into.
#pragma once

#include "harness/report/data/pool.h"
#include "support/error.h"

#include <stdio.h>

typedef struct {
    pool *memory;
    const char *path;
    FILE *list;     // of the files written; also the lock
    failure *error; // the first failure. After it, nothing more is written
    bool failed;
    char *text; // of the file in hand
    size_t size;
} report_folder;

// Waits for any other report on the folder, and removes the plots and tables of the last one, so
// that no figure outlives its records. The user's own files stay.
bool report_folder_open(report_folder *folder, pool *memory, const char *path, failure *error);

// Whatever goes to the stream becomes the file `name`, all at once, when it is finished.
FILE *report_file_begin(report_folder *folder);
void report_file_finish(report_folder *folder, FILE *stream, const char *name);

// Notes a file that another program will write.
void report_file_expect(report_folder *folder, const char *name);

// Returns whether everything was written.
bool report_folder_close(report_folder *folder);
