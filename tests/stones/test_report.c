// The comparison of shape models, on invented records.
#include "tests/report/synthetic.h"
#include "tests/report/workspace.h"

#define MODELS "out/tables/which-shape--models.csv"
#define PAGE "out/report.html"

typedef struct {
    const char *family;
    int parts;
    double error, cost, angle;
} invented;

#define MODEL "`model`: {`family`: `%s`, `parts`: %d, `shape_error`: %g, `young`: %g}"

static void add_run(synthetic *out, invented m, double young, int seed, const char *angles) {
    synthetic_add(out, "angles", 1,
                  "{`measure`: `run`, `options`: {`model`: `%s%d`, `seed`: %d, `young`: %g}, "
                  "`scene_hash`: `%s%d-%d-%g`, `probes`: {`angle`: [null, %s]}, " MODEL "}",
                  m.family, m.parts, seed, young, m.family, m.parts, seed, young, angles, m.family,
                  m.parts, m.error, young);
}

static void add_seeds(synthetic *out, invented m, double young) {
    for (int seed = 1; seed <= 3; seed++) {
        char angle[32];
        snprintf(angle, sizeof angle, "%g", m.angle + seed - 2);
        add_run(out, m, young, seed, angle);
    }
}

static void costs_and_angles_are_joined(void **state) {
    (void)state;
    static const invented models[] = {
        {"hull", 24, 0.03, 100, 30}, {"clump", 10, 0.12, 300, 31}, {"sphere", 0, 0.4, 10, 20}};
    synthetic out = synthetic_open("in", 1);
    out.noise = 1e-6;
    for (const invented *m = models; m < models + 3; m++) {
        synthetic_add(&out, "costs", m->cost * 1e-6,
                      "{`measure`: `step`, `dt`: 1e-6, `seconds_per_simulated_second`: %g, "
                      "`options`: {`model`: `%s%d`}, " MODEL "}",
                      m->cost, m->family, m->parts, m->family, m->parts, m->error, 5e10);
    }
    add_seeds(&out, models[0], 1e7);
    add_seeds(&out, (invented){"hull", 24, 0.03, 0, 22}, 1e5);
    add_seeds(&out, models[2], 1e7);
    add_run(&out, models[1], 1e7, 1, "29, 29, 30, 30, 31, 31, 32, 32, 33, 33");
    synthetic_close(&out);
    assert_int_equal(report_undrawn("in", NULL), 0);

    assert_near(csv_number(MODELS, "Angle (degrees)", "hull of 24", NULL), 30, 1e-6);
    // Student's t is 4.303 for three seeds, and 2.776 for five spans.
    assert_file_has(PAGE, "the closest model, the hull of 24, stands at 30.0° ± 2.5°");
    assert_file_has(PAGE, "cannot be told from it: the clump of 10 (31.0° ± 2.0°)");
    assert_file_has(PAGE, "These differ: the sphere (20.0° ± 2.5°)");
    assert_file_has(PAGE, "the sphere (40.0%, 10.0 s), the hull of 24 (3.0%, 100 s).");
    assert_file_has(PAGE, "the clump of 10 costs 3 times as much as the hull of 24");
    assert_file_has("printed", "the clump of 10 (12.0%) costs 3.00×");
    assert_file_has(PAGE, "at 0.1 MPa, and at 30.0° ± 2.5° at 10 MPa: the stiffness matters");
    assert_file_has("out/plots/which-shape--drum-angle.gp", "cost at 50 GPa");
    assert_file_has("out/plots/which-shape--drum-angle.dat", "27.51586\t32.48414");
}

int main(void) {
    const struct CMUnitTest tests[] = {WORKSPACE_TEST(costs_and_angles_are_joined)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
