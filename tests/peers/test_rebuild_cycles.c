// Runs in which a piece of 4 steps takes 1 s, and a rebuild 100 s more.
#include "drivers/peers/rebuild_cycles.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

enum { WINDOWS = 6, PER_WINDOW = 10, PIECES = WINDOWS * PER_WINDOW };

static bool sample_run(int period, int last_rebuild, json_t *samples) {
    timed_piece pieces[PIECES];
    for (int i = 1; i <= PIECES; i++) {
        bool rebuilt = i % period == 0 && i <= last_rebuild;
        pieces[i - 1] = (timed_piece){rebuilt ? 101 : 1, rebuilt};
    }
    return sample_between_rebuilds(pieces, WINDOWS, (window_cut){4, PER_WINDOW}, samples);
}

static void every_sample_has_the_true_share_of_rebuilds(void **state) {
    (void)state;
    for (int period = 1; period <= PIECES; period++) {
        json_t *samples = json_array();
        assert_true(sample_run(period, PIECES, samples));
        assert_int_equal(json_array_size(samples),
                         period <= PER_WINDOW ? WINDOWS : PIECES / period);
        for (size_t k = 0; k < json_array_size(samples); k++) {
            double seconds = json_number_value(json_array_get(samples, k));
            assert_true(fabs(seconds - (1 + 100.0 / period) / 4) < 1e-12);
        }
        json_decref(samples);
    }
}

static void a_flow_that_stops_early_gives_whole_windows(void **state) {
    (void)state;
    json_t *samples = json_array();
    assert_false(sample_run(7, PIECES / 2, samples));
    assert_int_equal(json_array_size(samples), WINDOWS);
    assert_true(json_number_value(json_array_get(samples, 0)) == 110.0 / 40);
    assert_true(json_number_value(json_array_get(samples, WINDOWS - 1)) == 0.25);
    json_decref(samples);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_sample_has_the_true_share_of_rebuilds),
        cmocka_unit_test(a_flow_that_stops_early_gives_whole_windows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
