// Runs the dembench command as a user would, in a scratch folder with a tree of fake drivers.
#pragma once

#include "support/files.h"
#include "support/json.h"
#include "support/process.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define DEMBENCH BUILD_DIR "/bin/dembench"

// A test that starts in an empty folder, whose `tree` has the builds scalar and scalar-serial.
#define BENCH_TEST(test) cmocka_unit_test_setup_teardown(test, bench_enter, bench_leave)
int bench_enter(void **state);
int bench_leave(void **state);

// Makes a tree whose manifests have this JSON merged in.
void make_tree(const char *tree, const char *manifest);

// Adds a fake driver to both builds of a tree. fake_driver.c says what its name makes it do.
void add_driver(const char *tree, const char *file);

void put(const char *path, const char *text);

// What these return is kept until the test ends; a program's result, until the next one runs.
const char *text_of(const char *path);
const char *printf_kept(const char *format, ...) __attribute__((format(printf, 1, 2)));
json_t *parse_kept(const char *text);
const process_result *run_program(int status, const char *const *arguments);

// Each asserts the exit status. `run` writes c.yaml, and runs it into the folder `out`.
#define dembench(status, ...) run_program(status, (const char *[]){DEMBENCH, __VA_ARGS__, NULL})
const process_result *run(int status, const char *campaign);

// The lines of out/results.jsonl, which must be strict JSON, that have all of some members. These
// are written as in JSON but with single quotes: "'status': 'ok', 'threads': 2".
json_t *records(const char *like);
int count_records(const char *like);
json_t *only_record(const char *like);

// How many lines of the drivers' log hold the text.
int calls(const char *text);

bool has_warning(const json_t *record, const char *part);

#define assert_has(text, part) assert_has_at(text, part, __FILE__, __LINE__)
void assert_has_at(const char *text, const char *part, const char *file, int line);
