#include "sim/output/run_state.h"

#include <stdlib.h>
#include <string.h>

run_state run_state_of(const simulation *sim) {
    run_state state = {*sim->scene, sim->recipe.integrator, body_memory_export(&sim->bodies)};
    scene *s = &state.scene;
    s->bodies = allocate_untouched((size_t)s->body_count, sizeof *s->bodies);
    memcpy(s->bodies, sim->scene->bodies, (size_t)s->body_count * sizeof *s->bodies);
    s->history = (history_list){.layout = s->history.layout};
    simulation_export(sim, s);
    return state;
}

void run_state_resume(simulation *sim, const double *memory) {
    simulation_resume(sim);
    body_memory_import(&sim->bodies, memory);
}

void run_state_free(run_state *state) {
    free(state->scene.bodies);
    history_free(&state->scene.history);
    free(state->memory);
}
