// The timed window of whole steps, by counts alone.
#include "drivers/window.h"
#include "support/json.h"
#include "tests/scene/scenes.h"

static const option thin_skin = {"skin", "0.01"};
static const option_list options = {&thin_skin, 1};

// 125 spheres of radius 0.1 that drift along x together. They cross half of `thin_skin` in
// 1 / (2 speed) steps, and outgrow their periodic images in 10 / speed.
static scene *drifting(double speed) {
    char text[300];
    snprintf(text, sizeof text,
             "dt: 0.01\nperiodic: {x: [0, 5]}\nmaterial: {young: 100}\nbodies:\n"
             "- {shape: sphere, radius: 0.1, velocity: [%.17g, 0, 0],\n"
             "   stack: {count: [5, 5, 5], pitch: [1, 1, 1]}}\n",
             speed);
    return scene_from(text);
}

static cpu_backend cpu_for(const scene *s) {
    recipe r = recipe_default(s->kind, 1);
    r.options = &options;
    return cpu_backend_of(&r);
}

static void assert_window(double speed, frame_plan plan, int lead_in, int frames) {
    scene *s = drifting(speed);
    cpu_backend cpu = cpu_for(s);
    timed_window window;
    assert_true(choose_window(&cpu.base, s, plan, &window, &error));
    assert_int_equal(window.lead_in, lead_in);
    assert_int_equal(window.frames, frames);
    scene_free(s);
}

static void a_window_is_whole_cycles_after_a_lead_in(void **state) {
    (void)state;
    double every_30 = 0.5 / 29.5;
    assert_window(every_30, (frame_plan){100, true, FIND_LEAD_IN, 1}, 60, 120);
    assert_window(every_30, (frame_plan){10, true, FIND_LEAD_IN, 1}, 30, 30);
    assert_window(every_30, (frame_plan){10, true, FIND_LEAD_IN, 7}, 120, 210);
    assert_window(every_30, (frame_plan){10, true, FIND_LEAD_IN, 1000}, 990, 990);
    assert_window(every_30, (frame_plan){10, true, 0, 1}, 0, 30);
    assert_window(every_30, (frame_plan){17, false, 4, 1}, 4, 17);
    assert_window(0, (frame_plan){100, true, FIND_LEAD_IN, 1}, 100, LONGEST_WAIT);
}

static double number_in(const json_t *record, const char *kind, const char *key) {
    return json_get_number(json_object_get(json_object_get(record, "rare_work"), kind), key, NAN);
}

static json_t *rare_work_of(double speed, timed_window window) {
    scene *s = drifting(speed);
    cpu_backend cpu = cpu_for(s);
    json_t *record = json_object();
    assert_true(add_rare_work(&cpu.base, s, window, record, &error));
    scene_free(s);
    return record;
}

static void work_that_is_not_timed_is_extrapolated(void **state) {
    (void)state;
    json_t *record = rare_work_of(1e-4, (timed_window){100, 1000});
    assert_within(number_in(record, "rebuilds", "timed"), 0, 0);
    assert_within(number_in(record, "rebuilds", "due"), 0.2, 1e-3);
    assert_within(number_in(record, "reorderings", "due"), 0.01, 1e-9);
    assert_true(isnan(number_in(record, "ghost_choices", "due")));
    double missing =
        number_in(record, "rebuilds", "due") * number_in(record, "rebuilds", "seconds_each") +
        number_in(record, "reorderings", "seconds_each") / 100;
    assert_within(
        json_get_number(json_object_get(record, "rare_work"), "missing_seconds_per_step", NAN),
        missing / 1000, 1e-12);
    json_decref(record);
}

// The images are outgrown after 592 steps, and the next rebuild is in step 600.
static void work_that_is_timed_by_chance_is_counted(void **state) {
    (void)state;
    json_t *record = rare_work_of(0.5 / 29.6, (timed_window){540, 120});
    assert_within(number_in(record, "rebuilds", "timed"), 4, 0);
    assert_within(number_in(record, "rebuilds", "due"), 4, 0);
    assert_within(number_in(record, "reorderings", "timed"), 1, 0);
    assert_within(number_in(record, "reorderings", "due"), 120 / 600.0, 0.02);
    json_decref(record);
}

static void hastened_work_is_done_once(void **state) {
    (void)state;
    scene *s = drifting(0);
    cpu_backend cpu = cpu_for(s);
    const backend *b = &cpu.base;
    void *run = b->create(b, s, (run_settings){0}, &error);
    assert_true(b->start(run, &error));
    const rare_kind order[] = {RARE_REORDERING, NO_RARE_WORK, RARE_REBUILD};
    for (int k = 0; k < 3; k++) {
        b->hasten(run, order[k]);
        assert_true(b->advance(run, 2, &error));
    }
    assert_within(b->cycles(run).of[RARE_REBUILD], 2, 0);
    assert_within(b->cycles(run).of[RARE_REORDERING], 1, 0);
    b->destroy(run);
    scene_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_window_is_whole_cycles_after_a_lead_in),
        cmocka_unit_test(work_that_is_not_timed_is_extrapolated),
        cmocka_unit_test(work_that_is_timed_by_chance_is_counted),
        cmocka_unit_test(hastened_work_is_done_once),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
