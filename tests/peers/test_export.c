// Exported decks, run by the programs themselves, against our own run of the same scene.
#include "tests/support/scratch.h"

#include "support/json.h"
#include "support/process.h"

#define SIMULATION DRIVERS "/simulation"
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

#define MATERIALS                                                                                  \
    "dt: 1e-5\ngravity: [0, 0, -9.81]\nmaterials:\n"                                               \
    "  glass: {density: 2500, young: 1e7, poisson: 0.2, friction: 0.3, restitution: 0.8}\n"        \
    "  clay: {density: 1500, young: 2e6, poisson: 0.3, friction: 0.6, restitution: 0.7}\n"         \
    "  steel: {density: 7200, young: 2.1e11, poisson: 0.2}\n"                                      \
    "pairs:\n- {between: [glass, steel], friction: 0.1, restitution: 0.4}\n"                       \
    "- {between: [glass, clay], friction: 0.05, restitution: 0.5}\n"

// Two unlike spheres collide, and bounce on the wall that follows, which is body 2.
#define TWO_SPHERES                                                                                \
    MATERIALS                                                                                      \
    "duration: 0.1\nprobe_every: 0.02\n"                                                           \
    "probes: [{name: a, position: 0}, {name: b, position: 1}]\nbodies:\n"                          \
    "- {shape: sphere, radius: 0.005, material: glass, position: [0, 0, 0.012], "                  \
    "velocity: [0.3, 0, 0]}\n"                                                                     \
    "- {shape: sphere, radius: 0.005, material: clay, position: [0.013, 0.002, 0.012]}\n"

#define SHEET "shape: mesh, file: sheet.stl, fixed: true, material: steel"
#define PLANE "shape: plane, material: steel"

typedef struct {
    const char *format, *command;
} program;

static const program liggghts = {"liggghts", "liggghts"};
static const program lammps = {"lammps", "lmp"};

static void write_scene(const char *text) {
    static const char sheet[] =
        "solid s\nfacet normal 0 0 1\nouter loop\nvertex -0.2 -0.2 0\nvertex 0.4 -0.2 0\n"
        "vertex -0.2 0.4 0\nendloop\nendfacet\nendsolid s\n";
    write_scratch("sheet.stl", sheet, strlen(sheet));
    write_scratch("scene.yaml", text, strlen(text));
}

// Its standard output. Skips the test if there is no such program.
static char *output_of(const char *const *arguments, const char *folder) {
    process_result result;
    failure error;
    bool ran = process_run(
        &(process_request){.arguments = arguments,
                           .folder = folder,
                           .environment = WORDS("OMPI_MCA_ess_singleton_isolated=1",
                                                "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self")},
        &result, &error);
    bool missing = result.end == PROCESS_NOT_STARTED;
    if (!ran && !missing) {
        const char *message = strstr(result.output, "ERROR");
        assert_string_equal(message ? message : error.message, "");
    }
    char *output = missing ? NULL : formatted("%s", result.output);
    process_result_free(&result);
    if (missing) {
        skip();
    }
    return output;
}

// Cell by cell, but for the energies that the programs do not give. The tolerance is in metres or
// grains; the kinetic energy and larger numbers may differ by 3%.
static void expect_our_probes(const char *path, double tolerance) {
    free(output_of(WORDS(SIMULATION, "simulate", "scene.yaml", "--out", "ours"), NULL));
    failure error;
    char *tables[] = {allocated(file_read("ours/probes.csv", NULL, &error)),
                      allocated(file_read(path, NULL, &error))};
    size_t header = strcspn(tables[0], "\n") + 1;
    assert_memory_equal(tables[0], tables[1], header);
    char *ours = tables[0] + header;
    char *its = tables[1] + header;
    for (int column = 0; *ours; ours++, its++) {
        bool absent = strchr(",\n", *ours) || (column >= 2 && column <= 4);
        assert_int_equal(strchr(",\n", *its) != NULL, absent);
        if (!absent) {
            double wanted = strtod(ours, NULL);
            double allowed = column == 1
                                 ? 0.03 * wanted + 1e-9
                                 : fmax(tolerance, fabs(wanted) > 0.2 ? 0.03 * fabs(wanted) : 0);
            assert_within(strtod(its, NULL), wanted, column == 0 ? 1e-9 : allowed);
        }
        ours += strcspn(ours, ",\n");
        its += strcspn(its, ",\n");
        assert_int_equal(*its, *ours);
        column = *ours == ',' ? column + 1 : 0;
    }
    assert_string_equal(its, "");
    free(tables[0]);
    free(tables[1]);
}

static void expect_same_run(program p, const char *scene, double tolerance) {
    write_scene(scene);
    free(output_of(WORDS(SIMULATION, "export", "scene.yaml", "--format", p.format, "--out", "deck"),
                   NULL));
    char script[32];
    snprintf(script, sizeof script, "in.%s", p.format);
    free(output_of(WORDS(p.command, "-in", script), "deck"));
    expect_our_probes("deck/probes.csv", tolerance);
}

static void planes_and_pairs(void **state) {
    const program *p = *state;
    expect_same_run(*p, TWO_SPHERES "- {" PLANE ", normal: [0, 0, 1]}", 3e-4);
    expect_same_run(*p, TWO_SPHERES "- {" PLANE ", normal: [0, 0, 1], velocity: [0, 0.5, 0]}",
                    3e-4);
    expect_same_run(*p, TWO_SPHERES "- {" PLANE ", normal: [0.2, 0, 1], velocity: [0, 0, 0.1]}",
                    3e-4);
    expect_same_run(*p,
                    TWO_SPHERES "- {" PLANE ", normal: [0, 0, 1], spin: [0, -2, 0], "
                                "pivot: [-0.01, 0, 0]}",
                    3e-4);
}

static void the_chutes_law(void **state) {
    expect_same_run(*(const program *)*state,
                    "law: hooke-history\nperiodic: {y: [-0.02, 0.02]}\n" TWO_SPHERES "- {" PLANE
                    ", normal: [0, 0, 1]}\n- {shape: sphere, radius: 0.005, fixed: true, "
                    "position: [0.028, 0.006, 0.004], material: clay}",
                    3e-4);
}

// The grains fall on a floor, then on one that appears below it, and at last out of the scene.
#define EMPTYING(floor, lower)                                                                     \
    MATERIALS "duration: 0.3\nprobe_every: 0.05\n"                                                 \
              "remove: [{outside: {box: [[-1, -1, -0.04], [1, 1, 1]]}}]\nprobes:\n"                \
              "- {name: up, count: {box: [[-1, -1, 0], [1, 1, 1]], material: glass}}\n"            \
              "- {name: all, count: {cylinder: {ends: [[0, 0, -1], [0, 0, 1]], radius: 1}}}\n"     \
              "- {name: ball, position: 0}\nbodies:\n"                                             \
              "- {shape: sphere, radius: 0.005, material: clay, position: [0.08, 0, 0.005]}\n"     \
              "- {" floor ", until: 0.09}\n"                                                       \
              "- {" lower ", position: [0, 0, -0.01], from: 0.05, until: 0.18}\n"                  \
              "- {shape: sphere, radius: 0.003, material: glass, fill: {box: [[-0.05, -0.05, "     \
              "0.001], [0.05, 0.05, 0.008]], count: 10, seed: 1}}\n"

static void walls_come_and_go(void **state) {
    expect_same_run(*(const program *)*state,
                    EMPTYING(PLANE ", normal: [0, 0, 1]", PLANE ", normal: [0, 0, 1]"), 3e-4);
}

static void meshes(void **state) {
    (void)state;
    expect_same_run(liggghts, EMPTYING(SHEET ", spin: [0, 0, 1], velocity: [0.01, 0, 0]", SHEET),
                    3e-4);
    expect_same_run(liggghts,
                    TWO_SPHERES "- {" SHEET ", spin: [0, -2, 0], pivot: [-0.01, 0, 0], "
                                "velocity: [0.2, 0, 0.03]}",
                    3e-4);
    expect_same_run(liggghts,
                    MATERIALS "duration: 0.2\nprobe_every: 0.1\nprobes: [{name: load, force: 0}, "
                              "{name: ball, force: 1}]\nbodies:\n- {" SHEET
                              "}\n- {shape: sphere, radius: 0.01, material: glass, position: "
                              "[0, 0, 0.01]}",
                    1e-3);
}

static json_t *record_of(const char *const *arguments) {
    char *output = output_of(arguments, NULL);
    json_t *record = json_loads(output, 0, NULL);
    free(output);
    if (strstr(json_get_text(record, "reason", ""), "was not found")) {
        json_decref(record);
        skip();
    }
    assert_string_equal(json_get_text(record, "reason", ""), "");
    return record;
}

static void the_peer_simulates(void **state) {
    char driver[sizeof DRIVERS + 32];
    snprintf(driver, sizeof driver, DRIVERS "/step-%s", ((const program *)*state)->format);
    write_scene(EMPTYING(PLANE ", normal: [0, 0, 1]", PLANE ", normal: [0, 0, 1]"));
    json_t *record = record_of(
        WORDS(driver, "simulate", "scene.yaml", "--out", "peer", "--json", "--pin-from=none"));
    assert_int_equal(json_get_integer(record, "steps", 0), 30000);
    assert_within(json_get_number(record, "seconds_per_simulated_second", 0) * 0.3,
                  json_get_number(record, "seconds", NAN), 1e-9);
    json_decref(record);
    expect_our_probes("peer/probes.csv", 3e-4);
}

static void liggghts_has_our_forces(void **state) {
    (void)state;
    setenv("DEMBENCH_CACHE", "cache", 1);
    const char *laws[] = {"hertz-mindlin", "linear-spring", "hooke-history"};
    for (int k = 0; k < COUNT_OF(laws); k++) {
        json_t *record = record_of(WORDS(DRIVERS "/step-liggghts", "packing", "--shape=sphere",
                                         "--grains=200", "--law", laws[k], "--seconds=0",
                                         "--pin-from=none", "--set=liggghts_steps=20"));
        assert_true(json_get_flag(record, "verified"));
        assert_true(json_number_value(json_array_get(json_object_get(record, "samples"), 0)) > 0);
        json_decref(record);
    }
}

static void expect_refusal(const char *format, const char *scene, const char *cause) {
    write_scene(scene);
    process_result result;
    failure error;
    process_run(&(process_request){.arguments = WORDS(SIMULATION, "export", "scene.yaml",
                                                      "--format", format, "--out", "refused")},
                &result, &error);
    assert_int_equal(result.status, FAILURE_INPUT);
    assert_contains(result.messages, cause);
    assert_false(file_exists("refused"));
    process_result_free(&result);
}

static void what_cannot_be_expressed_is_named(void **state) {
    (void)state;
    expect_refusal("lammps", TWO_SPHERES "- {" SHEET "}", "mesh walls");
    expect_refusal("liggghts", "law: jkr\n" TWO_SPHERES, "the law jkr");
    expect_refusal("liggghts", "bodies: [{shape: ellipsoid, semi_axes: [1, 2, 3]}]", "ellipsoid");
    expect_refusal("liggghts",
                   TWO_SPHERES
                   "- {shape: sphere, radius: 0.01, fill: {box: [[1, 1, 1], [2, 2, 2]], "
                   "count: 50, rate: 100}}",
                   "`fill`");
    expect_refusal("yade", TWO_SPHERES, "liggghts, lammps or csv");
}

static void a_table_loads_back(void **state) {
    (void)state;
    write_scene(TWO_SPHERES "- {" SHEET "}");
    free(output_of(WORDS(SIMULATION, "export", "scene.yaml", "--format=csv", "--out=table"), NULL));
    write_scene("bodies: [{shape: sphere, file: table/bodies.csv}, "
                "{shape: mesh, file: table/wall2.stl, fixed: true}]");
    json_t *record = record_of(WORDS(SIMULATION, "simulate", "scene.yaml", "--steps=0", "--json"));
    assert_int_equal(json_get_integer(record, "bodies", 0), 3);
    assert_within(json_get_number(record, "kinetic_energy", 0),
                  2500 * 4 * M_PI / 3 * pow(0.005, 3) * 0.3 * 0.3 / 2, 1e-15);
    json_decref(record);
}

#define IN(test, p)                                                                                \
    { #test " in " #p, test, .initial_state = (void *)&(p) }

int main(void) {
    // A group's state would replace that of each test.
    void *folder = NULL;
    if (enter_scratch(&folder) != 0) {
        free(folder);
        return 1;
    }
    const struct CMUnitTest tests[] = {
        IN(planes_and_pairs, liggghts),
        IN(planes_and_pairs, lammps),
        IN(the_chutes_law, liggghts),
        IN(the_chutes_law, lammps),
        IN(walls_come_and_go, liggghts),
        IN(walls_come_and_go, lammps),
        IN(the_peer_simulates, liggghts),
        IN(the_peer_simulates, lammps),
        cmocka_unit_test(meshes),
        cmocka_unit_test(liggghts_has_our_forces),
        cmocka_unit_test(what_cannot_be_expressed_is_named),
        cmocka_unit_test(a_table_loads_back),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    return leave_scratch(&folder) || failed;
}
