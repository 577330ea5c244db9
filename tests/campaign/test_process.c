// What the harness builds on: processes, files and JSON text.
#include "tests/campaign/bench.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

static void a_program_gets_its_input_folder_and_environment(void **state) {
    (void)state;
    put("inner/mark", "here ");
    // More than a pipe holds, in both directions.
    const char *input = printf_kept("%*s", 300000, "end");
    const char *script = "/bin/cat mark -; echo \"$GREETING\" >&2; exit 3";
    process_request request = {.arguments = (const char *[]){"/bin/sh", "-c", script, NULL},
                               .environment = (const char *[]){"GREETING=hello", NULL},
                               .input = input,
                               .folder = "inner"};
    process_result result;
    failure error;
    assert_false(process_run(&request, &result, &error));
    assert_string_equal(result.output, printf_kept("here %s", input));
    assert_string_equal(error.message, "sh exited with status 3: hello");
    process_result_free(&result);
}

static void a_missing_program_is_told_apart(void **state) {
    (void)state;
    process_result result;
    failure error;
    process_request request = {.arguments = (const char *[]){"no-such-program", NULL}};
    assert_false(process_run(&request, &result, &error));
    assert_true(result.end == PROCESS_NOT_STARTED && result.status == ENOENT);
    process_result_free(&result);
}

static void a_child_that_holds_the_pipes_is_not_waited_for(void **state) {
    (void)state;
    const char *const arguments[] = {"/bin/sh", "-c", "/bin/sleep 9999 & echo done", NULL};
    assert_string_equal(run_program(0, arguments)->output, "done\n");
}

// As srun does, behind a script that ends at once. It stops the run itself, once it is ready.
static void a_launcher_gets_the_time_to_end_its_ranks(void **state) {
    (void)state;
    put("launcher", "trap '/bin/sleep 0.1; echo ended > ranks; exit' TERM\n"
                    "ballast=$(/usr/bin/seq 3000000)\n"
                    "while :; do /bin/sleep 0.01; done\n");
    process_request request = {.arguments =
                                   (const char *[]){"/bin/sh", "-c", "/bin/sh launcher; :", NULL},
                               .memory_bytes = 15000000,
                               .seconds = 100};
    process_result result;
    failure error;
    assert_false(process_run(&request, &result, &error));
    assert_int_equal(result.end, PROCESS_OUT_OF_MEMORY);
    assert_string_equal(text_of("ranks"), "ended\n");
    process_result_free(&result);
}

static void a_program_that_ignores_sigterm_is_killed(void **state) {
    (void)state;
    const char *script = "trap '' TERM; /bin/sleep 9999";
    process_request request = {.arguments = (const char *[]){"/bin/sh", "-c", script, NULL},
                               .seconds = 0.2};
    process_result result;
    failure error;
    assert_false(process_run(&request, &result, &error));
    assert_int_equal(result.end, PROCESS_OUT_OF_TIME);
    process_result_free(&result);
}

static void json_stays_strict(void **state) {
    (void)state;
    json_t *values = json_pack("[oooo]", json_finite(NAN), json_finite(-INFINITY), json_text(NULL),
                               json_text("a\xff\xc3\xa9\xe2\x82"));
    char *line = json_line(values);
    assert_string_equal(line, "[null, null, null, \"a\uFFFD\u00E9\uFFFD\uFFFD\"]");
    free(line);
    json_decref(values);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(a_program_gets_its_input_folder_and_environment),
        BENCH_TEST(a_missing_program_is_told_apart),
        BENCH_TEST(a_child_that_holds_the_pipes_is_not_waited_for),
        BENCH_TEST(a_launcher_gets_the_time_to_end_its_ranks),
        BENCH_TEST(a_program_that_ignores_sigterm_is_killed),
        BENCH_TEST(json_stays_strict),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
