// The cache of settled states, and the tiling that follows it.
#include "tests/scene/scenes.h"

#include "sim/settled_cache.h"

#include <glob.h>
#include <sys/wait.h>

static const char bed[] = "settle: 10\nperiodic: {x: [-1, 3], y: [0, 5]}\nbodies:\n"
                          "- {" CUBE "}\n"
                          "- {shape: plane, normal: [0, 0, 1]}\n"
                          "- {" CUBE ", position: [2, 3, 0]}\n";

// Each call leaves a byte in the file "calls", which other processes can count too.
static bool pretend_to_settle(scene *s, void *context, failure *trouble) {
    static const int32_t pairs[3][2] = {{0, 1}, {1, 2}, {0, 2}};
    if (context) {
        return fail(trouble, "it blew up");
    }
    FILE *calls = allocated(fopen("calls", "a"));
    fputc('.', calls);
    fclose(calls);
    usleep(20000); // so that processes meet at the lock
    s->time = 0.25;
    s->bodies[2].velocity.z = -7;
    for (int k = 0; k < 3; k++) {
        history_record *record = history_add(&s->history, NULL);
        *record = (history_record){pairs[k][0], pairs[k][1]};
        record->periods[0] = record->periods[1] = k == 2 ? -1 : 0;
        record->values[0] = k + 1;
    }
    return true;
}

static size_t calls_so_far(void) {
    size_t size = 0;
    free(file_read("calls", &size, &error));
    return size;
}

static void start_afresh(const char *cache) {
    setenv("DEMBENCH_CACHE", cache, 1);
    write_scratch("calls", "", 0);
    scene_file(bed);
}

static scene *settled(option setting) {
    scene *s = scene_named("s.yaml", 0, setting);
    assert_true(scene_settle_cached(s, pretend_to_settle, NULL, &error));
    assert_true(s->settle == 0 && s->time == 0.25 && s->bodies[2].velocity.z == -7);
    assert_true(s->history.count == 3 && history_at(&s->history, 2)->periods[1] == -1 &&
                history_at(&s->history, 2)->values[0] == 3);
    return s;
}

static void a_state_is_computed_once_for_each_scene(void **state) {
    (void)state;
    start_afresh("once/nested");
    scene_free(settled((option){0}));
    scene_free(settled((option){0}));
    assert_int_equal(calls_so_far(), 1);
    scene_free(settled((option){"friction", "0.1"}));
    assert_int_equal(calls_so_far(), 2);
}

static void of_several_processes_one_computes(void **state) {
    (void)state;
    start_afresh("together");
    scene *s = scene_named("s.yaml", 0, (option){0});
    for (int i = 0; i < 4; i++) {
        if (fork() == 0) {
            _exit(!scene_settle_cached(s, pretend_to_settle, NULL, &error) || s->time != 0.25);
        }
    }
    for (int i = 0; i < 4; i++) {
        int status = -1;
        wait(&status);
        assert_int_equal(status, 0);
    }
    assert_int_equal(calls_so_far(), 1);
    scene_free(s);
}

static void a_damaged_entry_is_computed_again(void **state) {
    (void)state;
    start_afresh("damaged");
    scene_free(settled((option){0}));
    glob_t found;
    assert_int_equal(glob("damaged/*.settled", 0, NULL, &found), 0);
    size_t size = 0;
    char *bytes = allocated(file_read(found.gl_pathv[0], &size, &error));
    bytes[size / 2] ^= 1;
    const size_t lengths[] = {size, size / 2, 0};
    for (int i = 0; i < COUNT_OF(lengths); i++) {
        write_scratch(found.gl_pathv[0], bytes, lengths[i]);
        scene_free(settled((option){0}));
        scene_free(settled((option){0}));
        assert_int_equal(calls_so_far(), 2 + i);
    }
    free(bytes);
    globfree(&found);
}

static void failures_are_not_cached_and_a_bad_folder_only_warns(void **state) {
    (void)state;
    start_afresh("failed");
    scene *s = scene_named("s.yaml", 0, (option){0});
    assert_false(scene_settle_cached(s, pretend_to_settle, s, &error));
    assert_string_equal(error.message, "it blew up");
    scene_free(s);
    scene_free(settled((option){0}));

    start_afresh("s.yaml/below-a-file");
    s = settled((option){0});
    assert_int_equal(s->warning_count, 1);
    assert_contains(s->warnings[0], "not cached");
    scene_free(s);
}

static void tiled_springs_join_the_same_neighbours(void **state) {
    (void)state;
    start_afresh("tiled");
    scene *s = settled((option){0});
    s->tiles[0] = 3;
    s->tiles[1] = 2;
    scene_tile(s);
    assert_true(s->body_count == 13 && s->history.count == 18 && s->shape_count == 2);
    assert_true(s->low[0] == -1 && s->high[0] == 11 && s->high[1] == 10 && s->tiles[0] == 1);
    int springs_at[13] = {0};
    for (int i = 0; i < s->history.count; i++) {
        history_record *record = history_at(&s->history, i);
        if (record->a > record->b) {
            history_swap_bodies(s->history.layout, record);
        }
        springs_at[record->a]++;
        springs_at[record->b]++;
        vec3 between = vec3_sub(s->bodies[record->b].position, s->bodies[record->a].position);
        between = vec3_add(between, (vec3){12 * record->periods[0], 10 * record->periods[1], 0});
        if (record->a != 1 && record->b != 1) {
            // With a and b exchanged, both the force and the line between them turn round.
            assert_at(vec3_scale(record->values[0] / 3, between), -2, -2, 0);
        } else {
            assert_true(record->values[0] == (record->b == 1 ? 1 : i % 3 == 0 ? -1 : 2));
        }
    }
    for (int id = 0; id < s->body_count; id++) {
        assert_int_equal(springs_at[id], id == 1 ? 12 : 2);
    }
    scene_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_state_is_computed_once_for_each_scene),
        cmocka_unit_test(of_several_processes_one_computes),
        cmocka_unit_test(a_damaged_entry_is_computed_again),
        cmocka_unit_test(failures_are_not_cached_and_a_bad_folder_only_warns),
        cmocka_unit_test(tiled_springs_join_the_same_neighbours),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
