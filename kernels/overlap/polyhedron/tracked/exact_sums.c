#include "kernels/overlap/polyhedron/tracked/exact_sums.h"

#include "kernels/summation/add_load.h"

#include <stdlib.h>

void exact_sums_free(exact_sums *sums) {
    free(sums->loads);
    free(sums->open);
}

void exact_sums_reset(exact_sums *sums, int bodies) {
    if (bodies / SUM_BLOCK >= sums->blocks) {
        exact_sums_free(sums);
        sums->blocks = (bodies + bodies / 8) / SUM_BLOCK + 1;
        sums->loads = allocate_sparse((size_t)sums->blocks * SUM_BLOCK, sizeof(load));
        sums->open = allocate((size_t)sums->blocks, sizeof(bool));
    }
    memset(sums->open, 0, (size_t)sums->blocks * sizeof(bool));
}

void exact_sums_open(exact_sums *sums, int body) {
    int block = body / SUM_BLOCK;
    if (!sums->open[block]) {
        sums->open[block] = true;
        clear_loads(sums->loads, (range){block * SUM_BLOCK, (block + 1) * SUM_BLOCK});
    }
}

static void move_loads(load *to, load *from, range bodies) {
    for (int i = bodies.begin; i < bodies.end; i++) {
        add_load(&to[i], &from[i]);
    }
    clear_loads(from, bodies);
}

void exact_sums_move(const exact_sums *of_threads, int threads, range bodies, load *totals) {
    for (int begin = bodies.begin; begin < bodies.end;) {
        const int block = begin / SUM_BLOCK;
        const int end = (block + 1) * SUM_BLOCK < bodies.end ? (block + 1) * SUM_BLOCK : bodies.end;
        // The threads' sums first, as the addition to a total rounds.
        load *all = NULL;
        for (const exact_sums *s = of_threads; s < of_threads + threads; s++) {
            if (s->open[block] && all) {
                move_loads(all, s->loads, (range){begin, end});
            } else if (s->open[block]) {
                all = s->loads;
            }
        }
        if (all) {
            move_loads(totals, all, (range){begin, end});
        }
        begin = end;
    }
}
