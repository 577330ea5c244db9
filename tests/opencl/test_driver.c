// step-opencl as users and the harness start it, also under Oclgrind.

#include "tests/support/scratch.h"

#include "support/json.h"
#include "support/process.h"
#include "tests/opencl/crowd.h"

#define DRIVER DRIVERS "/step-opencl"
#define SIMULATION DRIVERS "/simulation"
#define WORDS(...) ((const char *[]){__VA_ARGS__, NULL})

static process_result last;

// Returns the exit status, and skips the test if there is no such program.
static int run(const char *const *environment, const char *const *arguments) {
    failure ignored;
    process_result_free(&last);
    process_run(
        &(process_request){.arguments = arguments, .environment = environment, .seconds = 300},
        &last, &ignored);
    if (last.end == PROCESS_NOT_STARTED) {
        skip();
    }
    assert_int_equal(last.end, PROCESS_EXITED);
    return last.status;
}

static json_t *answer(const char *const *environment, const char *const *arguments) {
    assert_string_equal(run(environment, arguments) ? last.messages : "", "");
    json_t *record = json_loads(last.output, 0, NULL);
    assert_non_null(record);
    return record;
}

static void need_device(void) {
    json_t *listed = answer(NULL, WORDS(DRIVER, "devices"));
    bool doubles = json_get_flag(json_array_get(json_object_get(listed, "devices"), 0), "doubles");
    json_decref(listed);
    if (!doubles) {
        skip();
    }
}

static void expect_skipped(json_t *record, const char *reason) {
    assert_string_equal(json_get_text(record, "status", ""), "skipped");
    assert_contains(json_get_text(record, "reason", ""), reason);
    assert_int_equal(json_array_size(json_object_get(record, "samples")), 0);
    json_decref(record);
}

static void what_cannot_run_says_why(void **state) {
    (void)state;
    failure ignored;
    assert_true(folder_make("none", &ignored));
    const char *const *no_platform = WORDS("OCL_ICD_VENDORS=none", "OCL_ICD_FILENAMES=");
    expect_skipped(answer(no_platform, WORDS(DRIVER, "crowd.yaml")), "there is no OpenCL device");
    expect_skipped(answer(NULL, WORDS(DRIVER, "crowd.yaml", "--set", "device=99")),
                   "there is no OpenCL device");
    expect_skipped(answer(NULL, WORDS(DRIVER, "drum")), "only spheres");
    assert_int_equal(
        run(no_platform, WORDS(SIMULATION, "simulate", "crowd.yaml", "--backend=opencl")), 1);
    assert_contains(last.messages, "there is no OpenCL device");
    assert_int_equal(run(NULL, WORDS(SIMULATION, "simulate", "drum", "--backend", "opencl")), 2);
    assert_int_equal(run(NULL, WORDS(DRIVER, "crowd.yaml", "--integrator", "gear")), 2);
    assert_contains(last.messages, "only verlet");
}

static void a_record_tells_how_it_was_measured(void **state) {
    (void)state;
    need_device();
    for (int single = 0; single < 2; single++) {
        json_t *record =
            answer(NULL, WORDS(DRIVER, "crowd.yaml", "--seconds", "0", "--set", "device=0", "--set",
                               single ? "precision=single" : "precision=auto"));
        assert_string_equal(json_get_text(record, "status", ""), "ok");
        assert_true(json_get_flag(record, "verified") && !json_get_flag(record, "peer"));
        assert_string_equal(json_get_text(record, "precision", ""), single ? "single" : "double");
        assert_int_equal(json_get_flag(record, "approximate"), single);
        assert_int_equal(json_is_object(json_object_get(record, "error")), single);
        const json_t *kernels = json_object_get(record, "kernels");
        assert_true(json_get_number(kernels, "bitonic sort", 0) > 0);
        assert_within(json_get_number(json_object_get(record, "stages"), "overlap", 0),
                      json_get_number(kernels, "collide", 1) + json_get_number(kernels, "walls", 1),
                      1e-12);
        assert_within(json_get_number(json_object_get(record, "work"), "idle_lane_share", 2), 0.5,
                      0.5);
        const json_t *device = json_object_get(record, "device");
        if (strstr(json_get_text(device, "platform", ""), "Portable")) {
            assert_int_equal(json_get_integer(device, "cpu_threads", 1), 1);
        }
        json_decref(record);
    }
}

// The same text, but for the numbers' last digits. Returns how many numbers there are.
static int expect_alike(const char *ours, const char *theirs) {
    int numbers = 0;
    while (*theirs) {
        char *our_end;
        char *their_end;
        double value = strtod(ours, &our_end);
        double wanted = strtod(theirs, &their_end);
        if (their_end == theirs) {
            assert_int_equal(*ours++, *theirs++);
            continue;
        }
        if (value != wanted) { // a rigid body's modulus is infinite
            assert_within(value, wanted, 1e-8 * (1 + fabs(wanted)));
        }
        ours = our_end;
        theirs = their_end;
        numbers++;
    }
    assert_string_equal(ours, "");
    return numbers;
}

static void the_commands_print_what_the_cpu_does(void **state) {
    (void)state;
    need_device();
    static const char *const backends[] = {"opencl", "cpu"};
    char *contacts[2];
    char *finals[2];
    json_t *summaries[2];
    for (int i = 0; i < 2; i++) {
        assert_int_equal(
            run(NULL, WORDS(SIMULATION, "contacts", "crowd.yaml", "--backend", backends[i])), 0);
        contacts[i] = formatted("%s", last.output);
        summaries[i] = answer(NULL, WORDS(SIMULATION, "simulate", "crowd.yaml", "--backend",
                                          backends[i], "--steps", "90", "--json", "--out", "."));
        assert_string_equal(json_get_text(summaries[i], "backend", ""), backends[i]);
        finals[i] = file_read("final.csv", NULL, &(failure){0});
    }
    assert_true(expect_alike(contacts[0], contacts[1]) > 20);
    assert_true(expect_alike(finals[0], finals[1]) > 800);
    static const char *const keys[] = {"contacts", "coordination", "kinetic_energy", "time"};
    for (int k = 0; k < COUNT_OF(keys); k++) {
        double wanted = json_get_number(summaries[1], keys[k], NAN);
        assert_within(json_get_number(summaries[0], keys[k], NAN), wanted, 1e-9 * wanted);
    }
    for (int i = 0; i < 2; i++) {
        free(contacts[i]);
        free(finals[i]);
        json_decref(summaries[i]);
    }
}

static void expect_only_progress(const char *messages) {
    while (strncmp(messages, "simulating:", strlen("simulating:")) == 0 && strchr(messages, '\n')) {
        messages = strchr(messages, '\n') + 1;
    }
    assert_string_equal(messages, "");
}

#define OCLGRIND "oclgrind", "--data-races", "--uniform-writes", "--check-api", DRIVER

// It exits with 0 whatever it finds, so its silence is what counts.
static void oclgrind_finds_nothing(void **state) {
    (void)state;
    // Oclgrind preloads its library, ahead of any sanitizer's.
    const char *const *environment = WORDS("ASAN_OPTIONS=verify_asan_link_order=0:detect_leaks=0");
    static const char *const forms[][3] = {{"split", "skin=auto", "3"},
                                           {"fused", "skin=auto", "1"},
                                           {"split", "skin=0", "1"},
                                           {"fused", "skin=0", "1"}};
    for (int i = 0; i < full_or_brief(COUNT_OF(forms), 1); i++) {
        json_t *summary =
            answer(environment, WORDS(OCLGRIND, "simulate", "crowd.yaml", "--json", "--overlap",
                                      forms[i][0], "--set", forms[i][1], "--steps", forms[i][2]));
        expect_only_progress(last.messages);
        assert_contains(json_get_text(json_object_get(summary, "device"), "name", ""), "Oclgrind");
        assert_true(json_get_integer(summary, "contacts", 0) > 0);
        json_decref(summary);
    }
    write_scratch("trough.yaml", TROUGH_SCENE, strlen(TROUGH_SCENE));
    assert_int_equal(run(environment, WORDS(OCLGRIND, "simulate", "trough.yaml", "--steps", "3")),
                     0);
    expect_only_progress(last.messages);
    assert_int_equal(run(environment, WORDS(OCLGRIND, "contacts", "crowd.yaml")), 0);
    expect_only_progress(last.messages);
}

static int write_crowd(void **state) {
    int status = enter_scratch(state);
    char *text = crowd_scene("");
    write_scratch("crowd.yaml", text, strlen(text));
    free(text);
    return status;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_cannot_run_says_why),
        cmocka_unit_test(a_record_tells_how_it_was_measured),
        cmocka_unit_test(the_commands_print_what_the_cpu_does),
        cmocka_unit_test(oclgrind_finds_nothing),
    };
    int failed = cmocka_run_group_tests(tests, write_crowd, leave_scratch);
    process_result_free(&last);
    return failed;
}
