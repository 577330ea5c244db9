// A grid for each range of sizes, with cells that fit its boxes. Pairs within a level are found as
// in the link-cell method. For two levels, the boxes of one visit the cells of the other.
#include "kernels/broadphase/cell_grid.h"

// A finer level pays only for boxes that are, on average, this much smaller than the cells.
static const double level_ratio = 1.45;

// Goes from the largest class down, and opens a level whenever the boxes have become too small.
static void choose_levels(size_survey survey) {
    int opened = 0;
    double cell = 0;
    for (int c = survey.count - 1; c >= 0; c--) {
        size_class *present = &survey.classes[c];
        double mean = longest_of(present->boxes.total) / present->boxes.count;
        if (opened == 0 || present->fixed != survey.classes[c + 1].fixed ||
            level_ratio * mean < cell) {
            cell = longest_of(present->boxes.longest);
            opened++;
        }
        present->level = opened;
    }
    for (int c = 0; c < survey.count; c++) {
        survey.classes[c].level = opened - survey.classes[c].level;
    }
}

static void find_pairs(void *state, const broadphase_job *job, const worker *self) {
    choose_levels(cell_grid_survey(state, job, self));
    level_list list = cell_grid_fill(state, job, self);
    const grid_level *levels = list.levels;
    for (int a = 0; a < list.count && !levels[a].fixed; a++) {
        cell_grid_pairs_within(state, &levels[a], job, self);
        for (int b = a + 1; b < list.count; b++) {
            // A few large boxes should visit many small ones, and a few small ones many large.
            bool a_visits = cell_grid_cost_between(&levels[a], &levels[b]) <
                            cell_grid_cost_between(&levels[b], &levels[a]);
            cell_grid_pairs_between(state, &levels[a_visits ? a : b], &levels[a_visits ? b : a],
                                    job, self);
        }
    }
}

const broadphase_variant broadphase_multilevel_grid = {
    .info = {.name = "multilevel-grid",
             .description = "A grid of cells for each range of sizes",
             .counts = {"tests"}},
    .create = cell_grid_create,
    .find_pairs = find_pairs,
    .release = cell_grid_release,
    .destroy = cell_grid_destroy,
};
