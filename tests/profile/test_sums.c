// The sums of a small profile, against those that were worked out by hand.
#include "harness/profile/hot_spots.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

// Both files have a static `run`. The second calls itself, and inlines `clip`, which inlines `dot`.
static const char profile[] =
    "{\"places\": ["
    " [{\"function\": \"run\", \"file\": \"/a/sim/step.c\", \"line\": 5, \"module\": \"/b/m\"}],"
    " [{\"function\": \"run\", \"file\": \"/u/mine.c\", \"line\": 7, \"module\": \"/b/m\"}],"
    " [{\"function\": \"run\", \"file\": \"/u/mine.c\", \"line\": 8, \"module\": \"/b/m\"},"
    "  {\"function\": \"clip\", \"file\": \"/u/mine.c\", \"line\": 2, \"module\": \"/b/m\"},"
    "  {\"function\": \"dot\", \"file\": \"/a/kernels/core/vec.h\", \"line\": 9}],"
    " [{\"function\": \"=f(a, b)\", \"module\": \"/lib/libm.so\"}]],"
    " \"stacks\": [{\"samples\": 10, \"places\": [0]}, {\"samples\": 20, \"places\": [0, 1]},"
    "  {\"samples\": 40, \"places\": [0, 1, 2]}, {\"samples\": 30, \"places\": [0, 2, 3]}]}";

static void expect_file(void (*write)(FILE *, const sample_sums *), const char *expected) {
    pool memory = {0};
    json_t *parsed = json_loads(profile, 0, NULL);
    sample_sums sums = samples_sum(&memory, parsed);
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    write(out, &sums);
    assert_int_equal(fclose(out), 0);
    assert_string_equal(text, expected);
    free(text);
    json_decref(parsed);
    pool_free(&memory);
}

static void functions_have_their_own_and_their_callees_samples(void **state) {
    (void)state;
    expect_file(
        write_functions_csv,
        "function,share,share_low,share_high,samples,total_share,hottest_inlined,file,module\n"
        "run,0.6000,0.5020,0.6906,60,0.9000,clip,mine.c,m\n"
        "\"'=f(a, b)\",0.3000,0.2189,0.3959,30,0.3000,,,libm.so\n"
        "run,0.1000,0.0552,0.1744,10,1.0000,,sim/step.c,m\n");
}

static void vector_arithmetic_counts_towards_its_user(void **state) {
    (void)state;
    expect_file(write_inlined_csv, "function,share,samples,inlined_in,file\n"
                                   "clip,0.4000,40,run,mine.c\n");
    expect_file(write_lines_csv, "file,line,share,samples,function\n"
                                 "mine.c,2,0.4000,40,clip\n"
                                 "mine.c,7,0.2000,20,run\n"
                                 "sim/step.c,5,0.1000,10,run\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(functions_have_their_own_and_their_callees_samples),
        cmocka_unit_test(vector_arithmetic_counts_towards_its_user),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
