// Ranks through the dembench command, as a user has them.
#include "tests/mpi/launch.h"

static const char command[] = BUILD_DIR "/bin/dembench";

#define dembench(status, ...) launch(status, (const char *[]){command, __VA_ARGS__, NULL})

static const char across_the_boundary[] =
    "periodic: {x: [0, 10]}\nbodies:\n- {shape: sphere, radius: 0.5, position: [0.4, 0, 0]}\n"
    "- {shape: sphere, radius: 0.5, position: [9.6, 0, 0]}\n";

static const char gas[] =
    "dt: 2.0e-5\nsettle: 150\nmaterial: {young: 1.0e6}\n"
    "generate: {layout: gas, shape: sphere, grains: 200, fill: 0.3, speed: 2}\n";

static json_t *output_of(process_result result) {
    json_t *lines = parse_lines(result.output);
    process_result_free(&result);
    return lines;
}

static void assert_says(process_result result, const char *part) {
    assert_contains(result.messages, part);
    process_result_free(&result);
}

static json_t *run_campaign(int status, const char *text) {
    scene_file(gas);
    write_scratch("c.yaml", text, strlen(text));
    process_result result = dembench(status, "run", "c.yaml", "--out", "out");
    process_result_free(&result);
    size_t size;
    char *lines = file_read("out/results.jsonl", &size, &error);
    json_t *records = parse_lines(lines ? lines : "");
    free(lines);
    return records;
}

static void a_contact_across_the_boundary_is_listed_once(void **state) {
    (void)state;
    for (const char *const *ranks = (const char *const[]){"1", "2", "3", NULL}; *ranks; ranks++) {
        json_t *lines = output_of(dembench(0, "contacts", scene_file(across_the_boundary),
                                           "--ranks", *ranks, "--decomposition", "link-block"));
        assert_int_equal(json_array_size(lines), 1);
        assert_within(json_get_number(json_array_get(lines, 0), "depth", NAN), 0.2, 1e-12);
        json_decref(lines);
    }
}

static void simulate_sums_over_the_ranks(void **state) {
    (void)state;
    json_t *one = output_of(dembench(0, "simulate", scene_file(gas), "--steps", "50", "--json"));
    json_t *two = output_of(dembench(0, "simulate", "s.yaml", "--steps", "50", "--json",
                                     "--ranks=2", "--out", "final"));
    static const char *const keys[] = {"bodies",       "pairs",          "contacts",
                                       "coordination", "kinetic_energy", NULL};
    for (const char *const *key = keys; *key; key++) {
        double wanted = json_get_number(json_array_get(one, 0), *key, NAN);
        assert_true(wanted > 0);
        assert_within(json_get_number(json_array_get(two, 0), *key, NAN), wanted, 1e-9 * wanted);
    }
    assert_true(file_exists("final/final.csv"));
    json_decref(one);
    json_decref(two);
}

static void bad_input_is_refused_before_the_launch(void **state) {
    (void)state;
    scene_file(gas);
    assert_says(dembench(2, "simulate", "s.yaml", "--ranks", "0"), "--ranks: '0'");
    assert_says(dembench(2, "simulate", "s.yaml", "--decomposition", "slabs"), "link-block");
    assert_says(dembench(2, "simulate", "s.yaml", "--ranks", "2", "--set", "border=-1"), "border");
    assert_says(dembench(1, "simulate", "s.yaml", "--mpirun", "./absent"), "cannot be started");
}

static void a_campaign_records_each_rank(void **state) {
    (void)state;
    json_t *records = run_campaign(0, "studies:\n- {measure: step, scene: s.yaml, ranks: [1, 2], "
                                      "time_per_case: 0.001, repeats: 1,\n"
                                      "   counters: [page-faults], options: {frames: 20}}\n");
    assert_int_equal(json_array_size(records), 2);
    double contacts[2] = {0};
    for (size_t i = 0; i < 2; i++) {
        const json_t *record = json_array_get(records, i);
        const json_t *ranks = json_object_get(record, "per_rank");
        assert_string_equal(json_get_text(record, "status", ""), "ok");
        assert_true(json_get_flag(record, "verified"));
        contacts[i] = json_get_number(json_object_get(record, "work"), "contacts", NAN);
        assert_int_equal(json_array_size(ranks), json_get_integer(record, "ranks", 0) == 2 ? 2 : 0);
        for (size_t r = 0; r < json_array_size(ranks); r++) {
            const json_t *rank = json_array_get(ranks, r);
            assert_within(json_get_number(rank, "bodies", NAN), 100, 2);
            assert_within(json_get_number(rank, "messages", NAN), 1, 0.2);
            assert_true(json_get_number(rank, "computing", NAN) > 0);
        }
    }
    assert_within(contacts[0], contacts[1], 1e-9);
    json_decref(records);
}

// A launcher that notes each rank's process, and has rank 1 killed after a second of its steps.
static void a_rank_that_dies_fails_the_case(void **state) {
    (void)state;
    const char *wrapper =
        "echo $$ >>pids\n[ \"$OMPI_COMM_WORLD_RANK\" = 1 ] && ulimit -t 1\nexec \"$@\"\n";
    write_scratch("wrap.sh", wrapper, strlen(wrapper));
    json_t *records = run_campaign(
        1, "studies:\n- {measure: step, scene: s.yaml, ranks: 2, options: {frames: 10000000},\n"
           "   mpirun: 'mpirun -n {ranks} sh wrap.sh'}\n");
    assert_string_equal(json_get_text(json_array_get(records, 0), "status", ""), "failed");
    assert_contains(json_get_text(json_array_get(records, 0), "reason", ""), "rank 1");
    size_t size;
    char *pids = allocated(file_read("pids", &size, &error));
    char *next = pids;
    for (int rank = 0; rank < 2; rank++) {
        char *path = formatted("/proc/%ld/exe", strtol(next, &next, 10));
        assert_false(file_exists(path));
        free(path);
    }
    assert_string_equal(next, "\n");
    free(pids);
    json_decref(records);
}

#define IN_SCRATCH(test) cmocka_unit_test_setup_teardown(test, enter_scratch, leave_scratch)

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_contact_across_the_boundary_is_listed_once),
        IN_SCRATCH(simulate_sums_over_the_ranks),
        IN_SCRATCH(bad_input_is_refused_before_the_launch),
        IN_SCRATCH(a_campaign_records_each_rank),
        IN_SCRATCH(a_rank_that_dies_fails_the_case),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
