// Samples that hold a true share of the rebuilds of a neighbour list. A rebuild may cost as much as
// a hundred steps, so windows of a fixed length scatter with the number that they happen to hold,
// and their median is wrong.
#pragma once

#include <jansson.h>
#include <stdbool.h>

// A window of steps is timed in so many pieces of equal length.
typedef struct {
    long piece_steps, pieces;
} window_cut;

typedef struct {
    double seconds;
    bool rebuilt;
} timed_piece;

// The window becomes shorter by less than a piece.
window_cut cut_window(long steps);

static inline long window_steps(window_cut cut) {
    return cut.piece_steps * cut.pieces;
}

// Appends the seconds of a step, at most once for each window. A sample goes from the end of the
// last one to the last rebuild in a window; the run must begin with a new list. If those would
// cover only half of the run or less, the samples are whole windows, and it returns false.
bool sample_between_rebuilds(const timed_piece *pieces, long windows, window_cut cut,
                             json_t *samples);
