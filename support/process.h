// Runs other programs, without a shell. Whatever a program starts ends with it, and all of it ends
// with the caller, even if that is killed by SIGKILL. A program that is stopped gets SIGTERM, and
// SIGKILL a few seconds later.
#pragma once

#include "support/error.h"
#include "support/string_list.h"

#include <stddef.h>

// Tells a program of its `memory_bytes`, unless the user has set it.
#define MEMORY_LIMIT_VARIABLE "DEMBENCH_MEMORY_LIMIT"

// Only `arguments` is required.
typedef struct {
    const char *const *arguments;   // NULL-terminated; the first is looked up in PATH
    const char *const *environment; // NULL-terminated NAME=VALUE, added to the caller's
    const char *input;              // text for standard input
    const char *folder;             // to run in
    double seconds;                 // limit on wall time; 0 for none
    size_t memory_bytes;            // limit on resident memory, children included; 0 for none
} process_request;

typedef enum {
    PROCESS_EXITED,      // `status` is the exit status
    PROCESS_SIGNALLED,   // `status` is the signal
    PROCESS_NOT_STARTED, // `status` is errno: ENOENT if the program is not installed
    PROCESS_OUT_OF_TIME,
    PROCESS_OUT_OF_MEMORY,
    PROCESS_INTERRUPTED, // see process_catch_interrupts
} process_end;

typedef struct {
    process_end end;
    int status;
    char *output;   // standard output; never NULL
    char *messages; // standard error, or at least its last megabyte; never NULL
    double seconds;
} process_result;

// Returns true if the program exited with 0. Otherwise `error` says how it ended, with the last of
// its messages. Either way the result is filled in, and must be freed.
bool process_run(const process_request *request, process_result *result, failure *error);

// The same for several programs at once. `error` is of the first that failed.
bool process_run_together(const process_request *requests, process_result *results, int count,
                          failure *error);

void process_result_free(process_result *result);

// From now on SIGINT, SIGTERM and SIGHUP do not end the caller. They end the running programs, and
// keep others from starting. A second signal has its usual effect.
void process_catch_interrupts(void);

// The signal that was caught, or 0.
int process_interrupted(void);
