// What likwid calls the portable counters, which differs between CPUs and releases.
#pragma once

typedef enum {
    LIKWID_COUNT,        // an event, or a metric that is a count
    LIKWID_RATE,         // a metric in millions a second
    LIKWID_SHARED_COUNT, // of a cache or a socket, which one of its threads reports for all
    LIKWID_SHARED_RATE,
} likwid_unit;

// This row is read from the region's own time, which has more digits than the metric.
#define LIKWID_SECONDS "Runtime (RDTSC) [s]"

typedef struct {
    const char *group, *row;
} likwid_row;

enum { LIKWID_MOST_PARTS = 2 };

typedef struct {
    const char *portable;
    const char *release; // one that has it, against whose group files the tests check it
    likwid_unit unit;
    likwid_row parts[LIKWID_MOST_PARTS]; // which are added up; most have one
} likwid_name;

// A group that would give a wrong count, on a CPU that is told by an event or by its type.
typedef struct {
    const char *group;
    const char *event, *cpu_type; // one is NULL
    const char *reason;
} likwid_flaw;

// Both end with a row of zeros. For a counter, the first name that the CPU has is taken.
extern const likwid_name likwid_names[];
extern const likwid_flaw likwid_flaws[];
