// Searching the cell grid. Cells that are neighbours along x hold one run of the sorted boxes, so
// a box is tested against a whole row of them at once.
#include "kernels/broadphase/cell_grid_private.h"

// One thread's search of one level. It is a local copy, so that it stays in registers.
typedef struct {
    box_columns sorted;
    const int32_t *box_of_slot;
    const int32_t *cell_start; // of this level
    int cells;
    int32_t *hits; // the boxes that overlap the present one
    int hit_count;
    int64_t tests;
} search;

static search search_begin(const cell_grid *grid, const grid_level *level, const worker *self) {
    grid_thread *own = &grid->own[self->thread];
    // A box may be hit once for good and once in a wrong row. Little of this is ever touched.
    if (own->hit_capacity < grid->box_capacity) {
        free(own->hits);
        own->hit_capacity = grid->box_capacity;
        own->hits = allocate_untouched(2 * (size_t)own->hit_capacity, sizeof(int32_t));
    }
    return (search){.sorted = grid->sorted,
                    .box_of_slot = grid->box_of_slot,
                    .cell_start = grid->cell_start + level->first_cell,
                    .cells = level->cells,
                    .hits = own->hits};
}

WIDE_INLINE void scan_slots(search *s, const box *b, int slot, int end) {
    s->tests += end - slot;
    // Testing an empty run is cheaper than the branch that would skip it.
    do {
        unsigned overlapping = box_columns_overlap(&s->sorted, slot, end, b);
        s->hit_count += wide_compress(s->hits + s->hit_count, s->box_of_slot + slot, overlapping);
        slot += WIDE_LANES;
    } while (slot < end);
}

// From `slot` to the start of `end_cell`, which may lie round the end of the table.
WIDE_INLINE void scan_up_to(search *s, const box *b, int slot, int end_cell) {
    if (__builtin_expect(end_cell > s->cells, 0)) {
        scan_slots(s, b, slot, s->cell_start[s->cells]);
        slot = s->cell_start[0];
        end_cell -= s->cells;
    }
    scan_slots(s, b, slot, s->cell_start[end_cell]);
}

// Whole vectors are written, since a loop of just the right length would be mispredicted.
WIDE_INLINE void report_hits(search *s, int i, box_pair_list *found) {
    RESERVE(found->items, found->capacity, found->count + s->hit_count + 1);
    box_pair *restrict to = found->items + found->count;
    const int32_t *restrict hits = s->hits;
    int k = 0;
    do {
        for (int lane = 0; lane < WIDE_LANES; lane++) {
            to[k + lane] = (box_pair){i, hits[k + lane]};
        }
        k += WIDE_LANES;
    } while (k < s->hit_count);
    found->count += s->hit_count;
    s->hit_count = 0;
}

static range own_slots(const grid_level *level, const worker *self) {
    range share = team_share(self, level->boxes.count, 1);
    return (range){level->first_slot + share.begin, level->first_slot + share.end};
}

void cell_grid_pairs_within(cell_grid *grid, const grid_level *level, const broadphase_job *job,
                            const worker *self) {
    // Of the eight rows round a cell's own, the other four find it from their side.
    const int rows[4] = {grid_cell(level, -PARTS_IN_X, 1, 0), grid_cell(level, -PARTS_IN_X, -1, 1),
                         grid_cell(level, -PARTS_IN_X, 0, 1), grid_cell(level, -PARTS_IN_X, 1, 1)};
    const int first_cell = level->first_cell;
    const int32_t *cell_of_slot = grid->cell_of_slot;
    search s = search_begin(grid, level, self);
    range slots = own_slots(level, self);
    for (int slot = slots.begin; slot < slots.end; slot++) {
        const box b = box_columns_get(&s.sorted, slot);
        int cell = cell_of_slot[slot] - first_cell;
        scan_up_to(&s, &b, slot + 1, cell + PARTS_IN_X + 1);
#pragma GCC unroll 4
        for (int r = 0; r < 4; r++) {
            int first = cell + rows[r] - (cell + rows[r] < s.cells ? 0 : s.cells);
            scan_up_to(&s, &b, s.cell_start[first], first + 2 * PARTS_IN_X + 1);
        }
        report_hits(&s, s.box_of_slot[slot], job->found);
    }
    job->counts[0] += s.tests;
}

// The cells whose boxes may overlap b, both ends included. Returns false if there are none.
typedef struct {
    int64_t first[3], last[3];
} cell_block;

static inline bool cells_reached(const grid_level *level, const box *b, cell_block *block) {
    for (int axis = 0; axis < 3; axis++) {
        double first = grid_coordinate(level, axis, b->low[axis]) - (axis == 0 ? PARTS_IN_X : 1);
        double last = grid_coordinate(level, axis, b->high[axis]);
        if (last < 0 || first >= (double)level->count[axis]) {
            return false;
        }
        block->first[axis] = (int64_t)greater(first, 0);
        block->last[axis] = (int64_t)lesser(last, (double)(level->count[axis] - 1));
    }
    return true;
}

// In a wrapped table, rows that are far apart share cells. A hit counts only in its own row.
static int keep_row(int32_t *hits, range found, const grid_level *level, const box *boxes,
                    int64_t y, int64_t z) {
    int count = found.begin;
    for (int k = found.begin; k < found.end; k++) {
        const box *b = &boxes[hits[k]];
        hits[count] = hits[k];
        count += (int64_t)grid_coordinate(level, 1, b->low[1]) == y &&
                 (int64_t)grid_coordinate(level, 2, b->low[2]) == z;
    }
    return count;
}

static double cost_of_every_box(const grid_level *level) {
    return 1 + (double)level->boxes.count / WIDE_LANES;
}

// Finding a row costs about as much as this many vector tests.
static const double cost_of_row = 2;

WIDE_INLINE void scan_block(search *s, const box *b, const cell_block *block,
                            const grid_level *level, const box *boxes) {
    int64_t length = block->last[0] - block->first[0] + 1;
    double rows = (double)(block->last[1] - block->first[1] + 1) *
                  (double)(block->last[2] - block->first[2] + 1);
    if (length >= s->cells || rows * cost_of_row > cost_of_every_box(level)) {
        scan_slots(s, b, s->cell_start[0], s->cell_start[s->cells]);
        return;
    }
    for (int64_t z = block->first[2]; z <= block->last[2]; z++) {
        for (int64_t y = block->first[1]; y <= block->last[1]; y++) {
            int first = grid_cell(level, block->first[0], y, z);
            int before = s->hit_count;
            scan_up_to(s, b, s->cell_start[first], first + (int)length);
            if (level->wrapped) {
                s->hit_count = keep_row(s->hits, (range){before, s->hit_count}, level, boxes, y, z);
            }
        }
    }
}

void cell_grid_pairs_between(cell_grid *grid, const grid_level *visitors, const grid_level *hosts,
                             const broadphase_job *job, const worker *self) {
    search s = search_begin(grid, hosts, self);
    range slots = own_slots(visitors, self);
    for (int slot = slots.begin; slot < slots.end; slot++) {
        const box b = box_columns_get(&s.sorted, slot);
        cell_block block;
        if (cells_reached(hosts, &b, &block)) {
            scan_block(&s, &b, &block, hosts, job->boxes);
            report_hits(&s, s.box_of_slot[slot], job->found);
        }
    }
    job->counts[0] += s.tests;
}

double cell_grid_cost_between(const grid_level *visitors, const grid_level *hosts) {
    double rows = 1;
    double share = 1; // of the hosts' cells that a visitor of mean size reaches
    for (int axis = 0; axis < 3; axis++) {
        double side = visitors->boxes.total[axis] / visitors->boxes.count;
        double cells = lesser(side * hosts->scale[axis] + 2, (double)hosts->count[axis]);
        rows *= axis == 0 ? 1 : cells;
        share *= cells / (double)hosts->count[axis];
    }
    double all = cost_of_every_box(hosts);
    return visitors->boxes.count * (cost_of_row + lesser(rows * cost_of_row + share * all, all));
}
