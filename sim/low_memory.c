#include "sim/low_memory.h"

// Below this, memory is of no concern, and page faults would be.
enum { MANY_BODIES = 250000 };

void save_memory_if_large(simulation *sim) {
    sim->low_memory = sim->bodies.set.count >= MANY_BODIES && sim->boxes.skin > 0;
}

static void release_step(simulation *sim) {
    release_pages(sim->neighbours.rebuild_poses);
    release_pages(sim->bodies.loads);
    release_pages(sim->table.loads);
    release_pages(sim->table.list.previous);
    release_pages(sim->table.list.next);
    if (sim->recipe.overlap->release) {
        sim->recipe.overlap->release(sim->states[OVERLAP]);
    }
}

static void release_box_pairs(pair_table *table) {
    for (int t = 0; t < table->threads; t++) {
        release_pages(table->inboxes[t].found.items);
    }
}

static void release_sorting(pair_table *table) {
    for (int t = 0; t < table->threads; t++) {
        release_pages(table->inboxes[t].pairs);
        release_pages(table->inboxes[t].routed);
    }
    release_pages(table->before.of_body);
    release_pages(table->before.sorted);
    release_pages(table->before.springs);
    release_pages(table->before.touched);
}

void release_idle_memory(void *context, rebuild_phase phase, const worker *self) {
    simulation *sim = context;
    if (!sim->low_memory) {
        return;
    }
    team_barrier(self);
    if (self->thread == 0) {
        switch (phase) {
        case BEFORE_SEARCH:
            release_step(sim);
            break;
        case AFTER_SEARCH:
            if (sim->recipe.broadphase->release) {
                sim->recipe.broadphase->release(sim->states[BROADPHASE]);
            }
            break;
        case BEFORE_SORTING:
            release_pages(sim->boxes.boxes);
            release_box_pairs(&sim->table);
            break;
        case AFTER_SORTING:
            release_sorting(&sim->table);
            break;
        }
    }
    team_barrier(self);
}
