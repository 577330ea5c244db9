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

// It releases both.
static void assert_same_sums(json_t *one, json_t *two) {
    static const char *const keys[] = {"bodies",       "grains",         "dt", "time", "contacts",
                                       "coordination", "kinetic_energy", NULL};
    for (const char *const *key = keys; *key; key++) {
        double wanted = json_get_number(json_array_get(one, 0), *key, NAN);
        assert_true(wanted > 0);
        assert_within(json_get_number(json_array_get(two, 0), *key, NAN), wanted, 1e-9 * wanted);
    }
    json_decref(one);
    json_decref(two);
}

// Not with spheres, whose `pairs` depend on when the list was made.
static void simulate_sums_over_the_ranks(void **state) {
    (void)state;
    json_t *one = output_of(dembench(0, "simulate", scene_file(gas), "--shape", "polyhedron",
                                     "--steps", "50", "--json"));
    json_t *two = output_of(dembench(0, "simulate", "s.yaml", "--shape", "polyhedron", "--steps",
                                     "50", "--json", "--ranks=2", "--out", "final"));
    assert_int_equal(json_get_integer(json_array_get(one, 0), "pairs", 0),
                     json_get_integer(json_array_get(two, 0), "pairs", -1));
    assert_same_sums(one, two);
    assert_true(file_exists("final/final.csv"));
}

// Without `dt`, the step follows from the fastest and the highest grain of any rank.
static void the_ranks_generate_and_settle_the_same_scene(void **state) {
    (void)state;
    static const char *const scenes[] = {
        "gravity: [0, 0, -9.81]\nmaterial: {young: 1.0e6}\n"
        "generate: {layout: gas, shape: sphere, grains: 201, fill: 0.3, speed: 2}\n",
        "dt: 2.0e-5\ngravity: [0, 0, -300]\n"
        "generate: {layout: drum, grains: 100, radius: 0.07, length: 0.08, distinct: 7}\n"};
    for (size_t i = 0; i < sizeof scenes / sizeof *scenes; i++) {
        json_t *one =
            output_of(dembench(0, "simulate", scene_file(scenes[i]), "--steps", "350", "--json"));
        assert_same_sums(
            one, output_of(dembench(0, "simulate", "s.yaml", "--steps", "50", "--json", "--ranks",
                                    "3", "--set", "settle=300", "--set", "most_undivided=50")));
    }
}

// Dense, so that most contacts last through the snapshot, some across the periodic boundary.
static const char dense_gas[] =
    "dt: 2.0e-5\nsettle: 150\nmaterial: {young: 1.0e6}\n"
    "generate: {layout: gas, shape: sphere, grains: 200, fill: 0.5, speed: 2}\n";

static const char turning_drum[] = "dt: 2.0e-5\ngravity: [0, 0, -300]\nsettle: 600\n"
                                   "generate: {layout: drum, grains: 100, radius: 0.07, length: "
                                   "0.08, distinct: 7}\n";

// On no ranks at all, if `ranks` is 1.
static json_t *simulate_with(const char *setting, const char *ranks, const char *steps,
                             const char *flag, const char *file) {
    return output_of(dembench(0, "simulate", "s.yaml", "--json", "--set", setting, "--ranks", ranks,
                              "--steps", steps, flag, file));
}

static double energy_of(const json_t *lines, const char *part) {
    return json_get_number(json_object_get(json_array_get(lines, 0), "energy"), part, NAN);
}

static void assert_resumes_on_any_ranks(const char *text, const char *setting) {
    static const char *const changes[][2] = {{"3", "2"}, {"2", "1"}, {"1", "3"}};
    scene_file(text);
    json_t *unbroken = simulate_with(setting, "1", "120", NULL, NULL);
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        json_decref(simulate_with(setting, changes[i][0], "80", "--snapshot", "saved"));
        json_t *resumed = simulate_with(setting, changes[i][1], "40", "--resume", "saved");
        assert_int_equal(json_get_integer(json_array_get(resumed, 0), "resumed_at_step", 0), 80);
        for (const char *const *part = (const char *const[]){"elastic", "dissipated", NULL}; *part;
             part++) {
            double wanted = energy_of(unbroken, *part);
            assert_within(energy_of(resumed, *part), wanted, 1e-8 * fabs(wanted));
        }
        assert_same_sums(json_incref(unbroken), resumed);
    }
    json_decref(unbroken);
}

static void a_snapshot_with_two_rows_of_history_resumes_on_any_ranks(void **state) {
    (void)state;
    assert_resumes_on_any_ranks(dense_gas, "rolling_friction=0.1");
}

static void a_snapshot_with_turning_walls_resumes_on_any_ranks(void **state) {
    (void)state;
    assert_resumes_on_any_ranks(turning_drum, "skin=auto");
}

static void a_scene_that_the_ranks_settled_resumes_without_them(void **state) {
    (void)state;
    scene_file(dense_gas);
    json_decref(simulate_with("most_undivided=50", "2", "80", "--snapshot", "saved"));
    assert_same_sums(simulate_with("most_undivided=50", "2", "120", NULL, NULL),
                     simulate_with("skin=auto", "1", "40", "--resume", "saved"));
}

static void an_overlap_that_cannot_serve_the_law_is_refused_or_skipped(void **state) {
    (void)state;
    scene_file(gas);
    static const char driver[] = WITHOUT_MOMENTS;
    for (const char *const *verb = (const char *const[]){"simulate", "contacts", "measure", NULL};
         *verb; verb++) {
        bool measures = strcmp(*verb, "measure") == 0;
        process_result result = launch(
            measures ? 0 : 2,
            (const char *[]){driver, *verb, "s.yaml", "--ranks", "2", "--shape", "polyhedron",
                             "--law", "volume-potential", "--overlap", "clipping", NULL});
        assert_contains(measures ? result.output : result.messages,
                        measures ? "\"skipped\"" : "volume-potential with clipping");
        process_result_free(&result);
    }
}

static double most_of_a_rank(const json_t *record, const char *key) {
    const json_t *ranks = json_object_get(record, "per_rank");
    double most = NAN;
    for (size_t r = 0; r < json_array_size(ranks); r++) {
        most = fmax(most, json_get_number(json_array_get(ranks, r), key, NAN));
    }
    return most;
}

static double memory_of_a_rank(const char *ranks, const char *grains) {
    json_t *lines = output_of(dembench(0, "simulate", "s.yaml", "--steps", "1", "--json", "--ranks",
                                       ranks, "--grains", grains, "--set", "most_undivided=0"));
    double most = most_of_a_rank(json_array_get(lines, 0), "peak_memory_bytes");
    json_decref(lines);
    return most;
}

// A rank that read all bodies would hold 120,000 more of them on 8 ranks than on 2.
static void no_rank_holds_a_generated_scene(void **state) {
    (void)state;
    scene_file("generate: {layout: tower, shape: sphere}\n");
    double growth = memory_of_a_rank("8", "160000") - memory_of_a_rank("2", "40000");
    print_message("a rank grew by %.0f bytes\n", growth);
    assert_true(growth < 120000.0 * sizeof(scene_body) / 2);
}

// The first rank's sphere flies, and the second's rests.
static void ranks_rebuild_their_pair_lists_together(void **state) {
    (void)state;
    scene_file("dt: 1.0e-4\nbodies:\n- {shape: sphere, radius: 0.5, velocity: [0, 10, 0]}\n"
               "- {shape: sphere, radius: 0.5, position: [9, 0, 0]}\n");
    json_t *lines = output_of(dembench(0, "simulate", "s.yaml", "--steps", "1000", "--json",
                                       "--ranks", "2", "--set", "skin=0.1"));
    const json_t *ranks = json_object_get(json_array_get(lines, 0), "per_rank");
    double flying = json_get_number(json_array_get(ranks, 0), "rebuilds", NAN);
    assert_within(flying, 0.022, 0.003); // half the skin lasts 50 steps
    assert_within(json_get_number(json_array_get(ranks, 1), "rebuilds", NAN), flying, 0);
    json_decref(lines);
}

static void bad_input_is_refused_before_the_launch(void **state) {
    (void)state;
    scene_file(gas);
    assert_says(dembench(2, "simulate", "s.yaml", "--ranks", "0"), "--ranks: '0'");
    assert_says(dembench(2, "simulate", "s.yaml", "--decomposition", "slabs"), "link-block");
    assert_says(dembench(2, "simulate", "s.yaml", "--ranks", "2", "--set", "border=-1"), "border");
    assert_says(dembench(2, "simulate", "s.yaml", "--ranks", "2", "--resume", "s.yaml"),
                "is not a snapshot");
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
            assert_non_null(json_object_get(json_object_get(rank, "counters"), "page-faults"));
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

static void ghosts_and_migration_are_counted_and_extrapolated(void **state) {
    (void)state;
    json_t *records = run_campaign(
        0, "most_repeats: 1\ntime_per_case: 0.001\npin: false\nstudies:\n"
           "- {measure: step, scene: s.yaml, ranks: 2, options: {frames: 120, rebalance: 8}}\n");
    const json_t *rare = json_object_get(json_array_get(records, 0), "rare_work");
    const json_t *ghosts = json_object_get(rare, "ghost_choices");
    const json_t *parallel = json_object_get(json_array_get(records, 0), "parallel");
    long timed = json_get_integer(ghosts, "timed", -1);
    double due = json_get_number(ghosts, "due", NAN);
    assert_in_range(timed, 1, 7);
    assert_int_equal(timed, json_get_integer(parallel, "ghost_choices", 0));
    assert_within(due, (double)timed + 0.5, 0.5);
    assert_within(json_get_number(json_object_get(rare, "migrations"), "due", NAN), due / 8, 1e-9);
    json_decref(records);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_contact_across_the_boundary_is_listed_once),
        IN_SCRATCH(simulate_sums_over_the_ranks),
        IN_SCRATCH(the_ranks_generate_and_settle_the_same_scene),
        IN_SCRATCH(a_snapshot_with_two_rows_of_history_resumes_on_any_ranks),
        IN_SCRATCH(a_snapshot_with_turning_walls_resumes_on_any_ranks),
        IN_SCRATCH(a_scene_that_the_ranks_settled_resumes_without_them),
        IN_SCRATCH(an_overlap_that_cannot_serve_the_law_is_refused_or_skipped),
        IN_SCRATCH(no_rank_holds_a_generated_scene),
        IN_SCRATCH(ranks_rebuild_their_pair_lists_together),
        IN_SCRATCH(bad_input_is_refused_before_the_launch),
        IN_SCRATCH(a_campaign_records_each_rank),
        IN_SCRATCH(a_rank_that_dies_fails_the_case),
        IN_SCRATCH(ghosts_and_migration_are_counted_and_extrapolated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
