#include "kernels/overlap/polyhedron/pair_loop.h"

#include <stdlib.h>

const char *const exact_names[] = {"brute", "clipping", "sign-mask", NULL};

const parameter filter_parameters[] = {EXACT_PARAMETER, {0}};

exact_method exact_option(const option_list *options) {
    return (exact_method)option_choice(options, &filter_parameters[0]);
}

pair_loop *pair_loop_create(exact_method exact, size_t record_size, int threads) {
    pair_loop *loop = allocate(1, sizeof *loop);
    *loop = (pair_loop){.exact = exact,
                        .memory = {.size = record_size},
                        .threads = threads,
                        .scratch = allocate((size_t)threads, sizeof(exact_scratch)),
                        .walls = hull_walls_create(threads)};
    for (int t = 0; t < threads; t++) {
        loop->scratch[t] = (exact_scratch){piercer_create(), clipper_create(), sign_masks_create()};
    }
    return loop;
}

void *pair_loop_create_filter(const option_list *options, int threads) {
    return pair_loop_create(exact_option(options), 0, threads);
}

void pair_loop_destroy(void *state) {
    pair_loop *loop = state;
    for (int t = 0; t < loop->threads; t++) {
        piercer_destroy(loop->scratch[t].piercer);
        clipper_destroy(loop->scratch[t].clipper);
        sign_masks_destroy(loop->scratch[t].sign_masks);
    }
    hull_walls_destroy(loop->walls);
    pair_memory_free(&loop->memory);
    free(loop->scratch);
    free(loop);
}
