// Snapshots, through the program that users run.
#include "tests/scene/scenes.h"

#include "support/process.h"

#define HERE SOURCE_DIR "/tests/output"

enum { COLUMNS = 13, X = 0, VX = 3, WX = 6, QW = 9, MOST_BODIES = 128 };
static const double GRAIN_SIZE = 0.016;

// Strong gravity brings the grains together soon, and drives them across the periodic boundary.
#define BED                                                                                        \
    "dt: 4.0e-5\ngravity: [-20, 0, -60]\nshake: {acceleration: [10, 0, 0], frequency: 30}\n"       \
    "generate: {layout: packing, grains: 24, depth: 2}\nbodies: [{shape: plane, normal: [0,0,1]}]"

typedef struct {
    double bodies[MOST_BODIES][COLUMNS];
    int count;
} final_state;

static const char *const shapes[] = {"polyhedron",    "polygon",
                                     "sphere",        "ellipsoid",
                                     "polyellipsoid", "mesh --set triangles=40 --set young=1e6",
                                     "clump"};

static char messages[4096];

// Runs a line of the shell in which `simulate` is the command. Keeps all that it printed.
__attribute__((format(printf, 1, 2))) static int shell(const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    char *script = formatted("simulate() { \"$0\" simulate \"$@\"; }; %s", line);
    process_result result;
    process_run(
        &(process_request){.arguments = (const char *[]){"sh", "-c", script, SIMULATION, NULL}},
        &result, &error);
    snprintf(messages, sizeof messages, "%s%s", result.output, result.messages);
    int status = result.status;
    process_result_free(&result);
    free(script);
    return status;
}

#define assert_runs(...) assert_string_equal(shell(__VA_ARGS__) == 0 ? "" : messages, "")

static final_state read_final(const char *path) {
    char *text = allocated(file_read(path, NULL, &error));
    final_state state = {0};
    for (char *at = strchr(text, '\n'); (at = strchr(at, ',')); state.count++) {
        assert_true(state.count < MOST_BODIES);
        for (int k = 0; k < COLUMNS; k++) {
            state.bodies[state.count][k] = strtod(at + 1, &at);
        }
        at += strcspn(at, "\n");
    }
    free(text);
    return state;
}

// Velocities count by how far they would carry a grain in another 200 steps.
static void assert_same_ending(void) {
    final_state whole = read_final("whole/final.csv");
    final_state resumed = read_final("resumed/final.csv");
    assert_true(whole.count > 1 && resumed.count == whole.count);
    const double time = 200 * 4e-5;
    for (int i = 0; i < whole.count; i++) {
        for (int k = 0; k < COLUMNS; k++) {
            double unit = k < VX ? GRAIN_SIZE : k < WX ? GRAIN_SIZE / time : k < QW ? 1 / time : 1;
            assert_within(resumed.bodies[i][k], whole.bodies[i][k], 1e-9 * unit);
        }
    }
}

static void assert_resumes(const char *run, const char *resumed_with) {
    assert_runs("simulate %s --steps 1700 --out whole", run);
    assert_true(strtod(strstr(messages, "coordination") + strlen("coordination"), NULL) > 1);
    assert_runs("simulate %s --steps 1500 --snapshot run.snapshot", run);
    assert_runs("simulate %s --steps 200 --resume run.snapshot --out resumed %s", run,
                resumed_with);
    assert_same_ending();
}

static void every_shape_goes_on_as_if_unbroken(void **state) {
    (void)state;
    scene_file(BED);
    for (int i = 0; i < COUNT_OF(shapes); i++) {
        char run[256];
        snprintf(run, sizeof run, "s.yaml --shape %s", shapes[i]);
        assert_resumes(run, "");
        snprintf(run, sizeof run, "drum --grains 40 --set settle=4000 --shape %s", shapes[i]);
        assert_resumes(run, "");
    }
}

static void every_integrator_keeps_its_state(void **state) {
    (void)state;
    scene_file(BED);
    static const char *const integrators[] = {"gear", "euler",
                                              "explicit-euler --set restitution=0.2"};
    for (int i = 0; i < COUNT_OF(integrators) * COUNT_OF(shapes); i++) {
        char run[256];
        snprintf(run, sizeof run, "s.yaml --shape %s --integrator %s", shapes[i % COUNT_OF(shapes)],
                 integrators[i / COUNT_OF(shapes)]);
        assert_resumes(run, "");
    }
}

static void threads_and_variants_may_change(void **state) {
    (void)state;
    scene_file(BED);
    assert_resumes("s.yaml", "--threads 2 --broadphase all-pairs --overlap brute");
    assert_resumes("s.yaml --shape sphere", "--threads 2 --set fused=false");
}

static void grains_keep_their_springs_on_a_moving_mesh(void **state) {
    (void)state;
    static const char *const grains[] = {
        "sphere, radius: 0.008", "clump, spheres: [[0, -0.003, 0, 0.008], [0, 0.003, 0, 0.008]]",
        "polyhedron, scale: 0.001, vertices: [[9,9,-2], [9,-9,-2], [-9,9,-2], [-9,-9,-2], [0,0,4]]",
        "polyellipsoid, semi_axes: [0.008, 0.008, 0.012, 0.011, 0.004, 0.008]"};
    for (int i = 0; i < COUNT_OF(grains); i++) {
        char *text = formatted(
            "dt: 4.0e-5\ngravity: [0, 0, -9.81]\nbodies:\n"
            "- {shape: mesh, vertices: [[0,-1,0], [0,1,0], [1,0,1], [-1,0,1]], fixed: true,"
            "   triangles: [[0,1,2], [0,1,3]], velocity: [0,0.01,0], spin: [0,0.1,0]}\n"
            "- {shape: %s, position: [0, 0, 0.0113]}",
            grains[i]);
        scene_file(text);
        free(text);
        assert_resumes("s.yaml", "");
    }
}

static void a_resumed_run_can_be_resumed(void **state) {
    (void)state;
    scene_file(BED);
    assert_runs(
        "simulate s.yaml --steps 1700 --integrator gear --out whole &&"
        "simulate s.yaml --steps 1500 --integrator gear --snapshot a --snapshot-every 400 &&"
        "simulate s.yaml --steps 100 --resume a --snapshot a &&"
        "simulate s.yaml --steps 100 --resume a --out resumed --json");
    assert_contains(messages, "\"resumed_at_step\": 1600");
    assert_same_ending();
}

// Written after 10,000 steps of Gear's integrator. Never make one anew: add one for each version.
static void assert_still_opens(int version) {
    assert_runs("simulate '%s/slope.yaml' --resume '%s/version-%d.snapshot' --steps 200 --out old",
                HERE, HERE, version);
    final_state end = read_final("old/final.csv");
    const double time = 10200 * 4e-6;
    assert_within(end.bodies[2][X], 0.0075 + 1.5 * time * time, 1e-9);
    assert_within(end.bodies[2][X + 1], 0.005 + time, 1e-9);
    assert_within(end.bodies[2][VX + 2], -9.81 * time, 1e-9);
    assert_within(end.bodies[1][X], 0.015, 1e-6);
}

static void every_version_still_opens(void **state) {
    (void)state;
    assert_still_opens(1);
    assert_still_opens(2);
}

static void a_wrong_snapshot_is_refused_with_the_cause(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"simulate s.yaml --resume missing", "missing: cannot be read"},
        {"simulate s.yaml --resume .", "is not a file"},
        {"simulate s.yaml --resume s.yaml", "s.yaml: is not a snapshot"},
        {"head -c 2000 good >bad; simulate s.yaml --resume bad", "shorter or longer"},
        {"cp good bad; printf x | dd of=bad bs=1 seek=999 conv=notrunc;"
         "simulate s.yaml --resume bad",
         "checksum"},
        {"cp good bad; printf '\\011' | dd of=bad bs=1 seek=8 conv=notrunc;"
         "simulate s.yaml --resume bad",
         "format version 9"},
        {"simulate s.yaml --resume good --set friction=0.5", "`friction`"},
        {"simulate s.yaml --resume good --set seed=2", "the shapes"},
        {"simulate s.yaml --resume good --grains 30", "with 25 bodies"},
        {"simulate s.yaml --resume good --integrator gear", "integrator verlet"},
        {"simulate s.yaml --snapshot s.yaml", "will not be replaced"},
        {"simulate s.yaml --snapshot-every 5", "needs --snapshot FILE"},
        {"simulate s.yaml --frame-every 5", "needs --out"},
    };
    scene_file(BED);
    assert_runs("simulate s.yaml --steps 10 --snapshot good");
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(shell("%s", cases[i][0]), 2);
        assert_contains(messages, cases[i][1]);
    }
}

static void a_failed_write_leaves_the_old_snapshot(void **state) {
    (void)state;
    scene_file(BED);
    assert_runs("simulate s.yaml --steps 10 --snapshot kept && cp kept copy");
    assert_int_equal(shell("trap '' XFSZ; ulimit -f 2; simulate s.yaml --snapshot kept"), 1);
    assert_contains(messages, "kept: cannot be written");
    assert_runs("cmp kept copy && ! ls .draft-*");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_shape_goes_on_as_if_unbroken),
        cmocka_unit_test(every_integrator_keeps_its_state),
        cmocka_unit_test(threads_and_variants_may_change),
        cmocka_unit_test(grains_keep_their_springs_on_a_moving_mesh),
        cmocka_unit_test(a_resumed_run_can_be_resumed),
        cmocka_unit_test(every_version_still_opens),
        cmocka_unit_test(a_wrong_snapshot_is_refused_with_the_cause),
        cmocka_unit_test(a_failed_write_leaves_the_old_snapshot),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
