// A result folder while runs write to it. The kernel holds its locks, so a killed run leaves none.
#pragma once

#include "support/json.h"

typedef struct {
    char *folder, *path;
    int lock;    // a file whose bytes stand for what can be locked
    int results; // results.jsonl
} store;

// Makes the folder. Refuses one that cannot be written.
bool store_open(store *s, const char *folder, failure *error);
void store_close(store *s);

// Takes a group of cases for this run, or with a negative number all of them. Refuses if another
// run has it.
bool store_claim(const store *s, int group, failure *error);

// Whether another run on this folder is on this host too.
bool store_host_is_shared(const store *s);

// Keeps other runs from writing, until store_release.
bool store_hold(const store *s, failure *error);
void store_release(const store *s);

// Moves all results into a new folder `earlier-N`, whose path the caller frees; NULL in *moved_to
// if there were none.
bool store_set_aside(store *s, char **moved_to, failure *error);

// The last record of each case, by its id; empty if there is no file. A torn last line is passed
// over, and any other line that is no record is counted in *damaged.
json_t *records_read(const char *folder, int *damaged, failure *error);

// When it returns true the record is on the disk. Otherwise the file is as it was. A torn last
// line is cut off first, which is all that happens if the record is NULL.
bool store_append(const store *s, const json_t *record, failure *error);
