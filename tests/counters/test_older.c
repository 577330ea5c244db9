// Records and drivers from when `all` had fewer names.
#include "harness/counters/counting.h"
#include "support/counter_names.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static void a_finished_case_is_not_measured_again_for_all(void **state) {
    (void)state;
    static const char *const then[] = {"cycles",      "instructions", "flops",      "branch-misses",
                                       "l1-misses",   "l2-misses",    "llc-misses", "memory-bytes",
                                       "page-faults", "task-clock",   NULL};
    json_t *counters = json_object();
    for (const char *const *name = then; *name; name++) {
        json_object_set_new(counters, *name, json_object());
    }
    json_t *record = json_pack("{s:o}", "counters", counters);
    counter_request request = {.repeats = 3};
    string_list_add(&request.names, "energy");
    assert_false(counter_request_is_met(&request, record));

    string_list_extend(&request.names, portable_counters);
    assert_true(counter_request_is_met(&request, record));
    json_object_set_new(record, "counter_repeats", json_integer(3));
    assert_false(counter_request_is_met(&request, record));
    json_object_del(record, "counter_repeats");
    json_object_del(counters, "task-clock");
    assert_false(counter_request_is_met(&request, record));
    counter_request_free(&request);
    json_decref(record);
}

static void a_name_that_the_driver_lacks_costs_only_itself(void **state) {
    (void)state;
    static const char driver[] =
        "for name in energy tlb-misses; do case \"$*\" in *$name*)\n"
        "  echo \"there is no counter '$name'\" >&2; exit 2;; esac\n"
        "done\n"
        "echo '{\"counters\": {\"cycles\": {\"value\": 7, \"source\": \"perf\"}}}'";
    const counted_case timed = {.command =
                                    (const char *[]){"/bin/sh", "-c", driver, "driver", NULL}};
    counter_request request = {.backend = "perf", .repeats = 1};
    string_list_extend(&request.names, (const char *[]){"tlb-misses", "cycles", "energy", NULL});
    counter_tools tools = {0};
    json_t *record = json_object();
    json_t *counters = counting_run(&tools, &request, &timed, record);
    assert_int_equal((int)json_get_number(json_object_get(counters, "cycles"), "value", 0), 7);
    assert_non_null(
        strstr(json_get_text(json_object_get(counters, "energy"), "reason", ""), "too old"));
    json_decref(counters);
    json_decref(record);
    counter_tools_free(&tools);
    counter_request_free(&request);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_finished_case_is_not_measured_again_for_all),
        cmocka_unit_test(a_name_that_the_driver_lacks_costs_only_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
