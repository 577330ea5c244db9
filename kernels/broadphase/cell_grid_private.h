// What the two halves of the cell grid share: cell_grid.c fills it, and cell_search.c reads it.
#pragma once

#include "kernels/broadphase/box_columns.h"
#include "kernels/broadphase/cell_grid.h"

// Cells are cut in two along x, where neighbours lie side by side in memory. A row of neighbours
// is then 2.5 boxes long instead of 3, and in a dense bed it mostly fits one vector of eight.
enum { PARTS_IN_X = 2 };

typedef struct {
    // Other threads read these, after a barrier.
    alignas(CACHE_LINE) box_summary *by_class;
    range used[2];        // the moving and the fixed classes that may have boxes
    int32_t *owner_start; // where the boxes for each thread's cells start in this one's `by_owner`

    alignas(CACHE_LINE) size_class *classes;
    grid_level *levels;
    uint16_t *level_of_class;
    int32_t *hits;
    int class_count, class_capacity, level_count, level_capacity, hit_capacity;
} grid_thread;

struct cell_grid {
    int threads;
    grid_thread *own;
    int box_capacity, cell_capacity;
    int32_t *cell_of_box;
    int32_t *by_owner; // each thread's part of the boxes, by the thread that owns their cell
    // The boxes of cell c are in the slots cell_start[c] up to cell_start[c + 1].
    int32_t *cell_start;
    box_columns sorted;
    int32_t *box_of_slot, *cell_of_slot;
};

// In cells, from the level's first corner.
static inline double grid_coordinate(const grid_level *level, int axis, double at) {
    return (at - level->boxes.first[axis]) * level->scale[axis];
}

// Counted from the level's first cell.
static inline int grid_cell(const grid_level *level, int64_t x, int64_t y, int64_t z) {
    uint64_t number = (uint64_t)x + (uint64_t)y * level->stride[1] + (uint64_t)z * level->stride[2];
    return (int)(level->wrapped ? number & (uint64_t)(level->cells - 1) : number);
}
