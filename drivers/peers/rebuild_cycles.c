#include "drivers/peers/rebuild_cycles.h"

enum { MOST_PIECES = 25 };

window_cut cut_window(long steps) {
    long piece_steps = (steps + MOST_PIECES - 1) / MOST_PIECES;
    return (window_cut){piece_steps, steps / piece_steps};
}

// The end of the last piece before `end` that has a rebuild, or else `begin`.
static long last_rebuild(const timed_piece *pieces, long begin, long end) {
    while (end > begin && !pieces[end - 1].rebuilt) {
        end--;
    }
    return end;
}

bool sample_between_rebuilds(const timed_piece *pieces, long windows, window_cut cut,
                             json_t *samples) {
    long all = windows * cut.pieces;
    bool has_cycles = 2 * last_rebuild(pieces, 0, all) > all;
    for (long begin = 0, limit = cut.pieces; limit <= all; limit += cut.pieces) {
        long end = has_cycles ? last_rebuild(pieces, begin, limit) : limit;
        double steps = (double)((end - begin) * cut.piece_steps);
        double seconds = 0;
        for (; begin < end; begin++) {
            seconds += pieces[begin].seconds;
        }
        if (steps > 0) {
            json_array_append_new(samples, json_real(seconds / steps));
        }
    }
    return has_cycles;
}
