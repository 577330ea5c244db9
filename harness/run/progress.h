// What is done and what remains, on standard error: a bar on a terminal, plain lines elsewhere.
#pragma once

#include <stdbool.h>

typedef struct {
    int total, done;
    double estimated, estimated_done; // seconds, by the plan's guess
    double spent;                     // seconds that the done part took
    double clock;                     // when `spent` was last brought up to date
    bool terminal, drawn;
} progress;

progress progress_start(int total, double estimated_seconds);

// Says what is being done now.
void progress_show(progress *p, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Counts a case as done. On a terminal, its line is left above the bar only if it is `notable`.
void progress_count(progress *p, bool notable, const char *title, const char *outcome);

// Counts estimated seconds as done, in the time since the last call. With 0, that time is not held
// against the estimate.
void progress_advance(progress *p, double estimated_seconds);

// Removes the bar.
void progress_clear(progress *p);

// Such as "45 s", "12 min" or "3 h 5 min", and "1.23 ms". The caller frees each.
char *duration_text(double seconds);
char *step_time_text(double seconds);
