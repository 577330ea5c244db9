// The drivers step-lammps and step-yade, on a small drum.

#include "support/files.h"
#include "support/json.h"
#include "support/process.h"
#include "support/scratch.h"

#include <glob.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define LAMMPS DRIVERS "/step-lammps"
#define YADE DRIVERS "/step-yade"
#define SMALL_DRUM "drum", "--grains=40", "--seconds=0", "--pin-from=none"
#define RECORD_OF(...) record_of((const char *const[]){__VA_ARGS__, NULL}, NULL)

// `setting` is NAME=VALUE for its environment, or NULL.
static json_t *record_of(const char *const *arguments, const char *setting) {
    const char *environment[] = {setting, NULL};
    process_result result;
    failure error;
    if (!process_run(&(process_request){.arguments = arguments, .environment = environment},
                     &result, &error)) {
        fail_msg("%s", error.message);
    }
    json_t *record = json_loads(result.output, 0, NULL);
    process_result_free(&result);
    assert_non_null(record);
    return record;
}

// Releases the record.
static void expect_no_time(json_t *record, const char *status, const char *cause) {
    assert_string_equal(json_get_text(record, "status", ""), status);
    assert_non_null(strstr(json_get_text(record, "reason", ""), cause));
    assert_int_equal(json_array_size(json_object_get(record, "samples")), 0);
    json_decref(record);
}

static void expect_time_if_installed(json_t *record) {
    if (strstr(json_get_text(record, "reason", ""), "was not found")) {
        json_decref(record);
        skip();
        return;
    }
    assert_string_equal(json_get_text(record, "reason", ""), "");
    assert_true(json_get_flag(record, "peer"));
    assert_int_equal(json_get_integer(record, "bodies", 0), 40 + 34);
    assert_true(json_number_value(json_array_get(json_object_get(record, "samples"), 0)) > 0);
}

static double work_of(const json_t *record, const char *key) {
    return json_get_number(json_object_get(record, "work"), key, NAN);
}

static void what_cannot_run_is_skipped(void **state) {
    (void)state;
    expect_no_time(record_of((const char *[]){LAMMPS, SMALL_DRUM, NULL}, "PATH=/nowhere"),
                   "skipped", "package lammps");
    expect_no_time(record_of((const char *[]){YADE, SMALL_DRUM, NULL}, "PATH=/nowhere"), "skipped",
                   "package yade");
    expect_no_time(RECORD_OF(LAMMPS, "heap", "--grains=40"), "skipped", "drum");
    expect_no_time(RECORD_OF(LAMMPS, SMALL_DRUM, "--set=lammps_neighbor=multi"), "skipped",
                   "spheres");
    expect_no_time(RECORD_OF(YADE, "packing", "--grains=200"), "skipped", "periodic");
}

// A drum that turned the wrong way, or at the wrong speed, would show in the bed.
static void the_drum_carries_the_spheres(void **state) {
    (void)state;
    const char *settings[] = {"lammps_frame=laboratory", "lammps_frame=drum",
                              "lammps_pair=granular"};
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        json_t *record =
            RECORD_OF(LAMMPS, SMALL_DRUM, "--set=lammps_steps=10000", "--set", settings[i]);
        expect_time_if_installed(record);
        assert_true(fabs(work_of(record, "bed_spin_over_drum_spin") - 1) < 0.3);
        assert_true(work_of(record, "coordination") > 3 && work_of(record, "coordination") < 6);
        assert_true(work_of(record, "pairs") > 40);
        json_decref(record);
    }
}

static void a_list_that_misses_contacts_is_wrong(void **state) {
    (void)state;
    json_t *record = RECORD_OF(LAMMPS, SMALL_DRUM);
    expect_time_if_installed(record);
    json_decref(record);
    expect_no_time(RECORD_OF(LAMMPS, SMALL_DRUM, "--set=lammps_skin=0"), "wrong", "dangerous");
}

static void a_damaged_cache_is_made_again(void **state) {
    json_t *before = RECORD_OF(LAMMPS, SMALL_DRUM);
    expect_time_if_installed(before);
    char *pattern = formatted("%s/lammps-*", (const char *)*state);
    glob_t entries;
    assert_int_equal(glob(pattern, 0, NULL, &entries), 0);
    for (size_t i = 0; i < entries.gl_pathc; i++) {
        failure error;
        assert_true(file_write(entries.gl_pathv[i], "torn", 4, &error));
    }
    globfree(&entries);
    free(pattern);

    json_t *after = RECORD_OF(LAMMPS, SMALL_DRUM);
    assert_true(json_equal(json_object_get(before, "work"), json_object_get(after, "work")));
    json_decref(before);
    json_decref(after);
}

static void yade_finds_our_contacts(void **state) {
    (void)state;
    json_t *record = RECORD_OF(YADE, SMALL_DRUM);
    expect_time_if_installed(record);
    assert_true(json_get_flag(record, "verified"));
    assert_true(work_of(record, "contacts") > 40);
    json_decref(record);
}

static int make_cache(void **state) {
    failure error;
    *state = scratch_make(&error);
    return *state ? setenv("DEMBENCH_CACHE", *state, 1) : -1;
}

static int remove_cache(void **state) {
    scratch_remove(*state);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_cannot_run_is_skipped),
        cmocka_unit_test(the_drum_carries_the_spheres),
        cmocka_unit_test(a_list_that_misses_contacts_is_wrong),
        cmocka_unit_test(a_damaged_cache_is_made_again),
        cmocka_unit_test(yade_finds_our_contacts),
    };
    return cmocka_run_group_tests(tests, make_cache, remove_cache);
}
