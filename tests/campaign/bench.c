#include "tests/campaign/bench.h"

#include "support/scratch.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *folder;
static json_t *kept;
static process_result last;

static const char *keep_text(char *text) {
    json_t *value = json_string_nocheck(text);
    free(text);
    json_array_append_new(kept, value);
    return json_string_value(value);
}

const char *printf_kept(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    assert_true(vasprintf(&text, format, arguments) >= 0);
    va_end(arguments);
    return keep_text(text);
}

json_t *parse_kept(const char *text) {
    json_t *value = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    if (!value) {
        fail_msg("not JSON: %s", text);
    }
    json_array_append_new(kept, value);
    return value;
}

void put(const char *path, const char *text) {
    failure error;
    assert_true(folder_make(keep_text(folder_of(path)), &error));
    assert_true(file_write(path, text, strlen(text), &error));
}

const char *text_of(const char *path) {
    failure ignored;
    char *text = file_read(path, NULL, &ignored);
    return text ? keep_text(text) : "";
}

void add_driver(const char *tree, const char *file) {
    assert_int_equal(symlink(FAKE_DRIVER, printf_kept("%s/scalar/%s", tree, file)), 0);
    assert_int_equal(symlink(FAKE_DRIVER, printf_kept("%s/scalar-serial/%s", tree, file)), 0);
}

void make_tree(const char *tree, const char *manifest) {
    for (int serial = 0; serial < 2; serial++) {
        json_t *whole =
            parse_kept("{\"isa\": \"scalar\", \"flags\": \"-O2\", \"library\": \"lib.so\"}");
        json_object_update(whole, parse_kept(manifest));
        const char *build = printf_kept("%s/scalar%s", tree, serial ? "-serial" : "");
        put(printf_kept("%s/manifest.json", build), keep_text(json_line(whole)));
        put(printf_kept("%s/lib.so", build), "kernels");
    }
    static const char *const drivers[] = {
        "simulation",        "broadphase-grid",          "summation-gather",
        "integrator-verlet", "overlap-polyhedron-plain", "overlap-polyhedron-quick"};
    for (size_t i = 0; i < sizeof drivers / sizeof *drivers; i++) {
        add_driver(tree, drivers[i]);
    }
}

int bench_enter(void **state) {
    (void)state;
    failure error;
    kept = json_array();
    folder = scratch_make(&error);
    if (!folder || chdir(folder) != 0) {
        return -1;
    }
    make_tree("tree", "{}");
    setenv("DEMBENCH_TREE", "tree", 1);
    setenv("FAKE_LOG", printf_kept("%s/log", folder), 1);
    unsetenv("FAKE_STALL");
    // Without gnuplot a run is quick, and no test can reach a real Slurm.
    return setenv("PATH", printf_kept("%s/bin", folder), 1);
}

int bench_leave(void **state) {
    (void)state;
    process_result_free(&last);
    json_decref(kept);
    int left = chdir("/");
    scratch_remove(folder);
    return left;
}

const process_result *run_program(int status, const char *const *arguments) {
    failure error = {0};
    process_result_free(&last);
    process_run(&(process_request){.arguments = arguments, .seconds = 500}, &last, &error);
    if (last.end != PROCESS_EXITED || last.status != status) {
        fail_msg("expected status %d, but: %s\n%s", status, error.message, last.messages);
    }
    return &last;
}

const process_result *run(int status, const char *campaign) {
    put("c.yaml", campaign);
    return dembench(status, "run", "c.yaml", "--out", "out");
}

json_t *records(const char *like) {
    char *object = formatted("{%s}", like);
    for (char *quote = object; (quote = strchr(quote, '\''));) {
        *quote = '"';
    }
    json_t *wanted = parse_kept(keep_text(object));
    json_t *found = parse_kept("[]");
    const char *line = text_of("out/results.jsonl");
    for (const char *end = NULL; (end = strchr(line, '\n')); line = end + 1) {
        json_t *record = parse_kept(printf_kept("%.*s", (int)(end - line), line));
        json_t *changed = json_copy(record);
        json_object_update(changed, wanted);
        if (json_equal(changed, record)) {
            json_array_append(found, record);
        }
        json_decref(changed);
    }
    assert_string_equal(line, "");
    return found;
}

int count_records(const char *like) {
    return (int)json_array_size(records(like));
}

json_t *only_record(const char *like) {
    json_t *found = records(like);
    if (json_array_size(found) != 1) {
        fail_msg("%zu records have %s", json_array_size(found), like);
    }
    return json_array_get(found, 0);
}

int calls(const char *text) {
    int count = 0;
    const char *line = text_of("log");
    for (const char *end = NULL; (end = strchr(line, '\n')); line = end + 1) {
        count += memmem(line, (size_t)(end - line), text, strlen(text)) != NULL;
    }
    return count;
}

bool has_warning(const json_t *record, const char *part) {
    return strstr(keep_text(json_line(json_object_get(record, "warnings"))), part) != NULL;
}

void assert_has_at(const char *text, const char *part, const char *file, int line) {
    if (!strstr(text, part)) {
        fail_msg("%s:%d: '%s' is not in: %s", file, line, part, text);
    }
}
