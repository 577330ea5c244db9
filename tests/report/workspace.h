// A scratch folder as each test's working directory, and checks on the files in it.
#pragma once

#include "support/error.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#undef fail // cmocka's would hide the project's

int workspace_enter(void **state);
int workspace_leave(void **state);

#define WORKSPACE_TEST(test) cmocka_unit_test_setup_teardown(test, workspace_enter, workspace_leave)

// Runs `dembench report` or `compare` on the words, which end with NULL. Both of its streams go to
// the file "printed". Returns its status; the message of a failure is appended to the file.
int run_dembench(const char *first, ...) __attribute__((sentinel));

// The same with no gnuplot to be found, which is quicker.
int report_undrawn(const char *folder, const char *other_folder);

bool file_has(const char *path, const char *text);

#define assert_file_has(path, text) assert_true(file_has(path, text) || print_file(path))
#define assert_file_lacks(path, text) assert_false(file_has(path, text))

// Returns false.
bool print_file(const char *path);

// The number in a CSV file's column, on the first line that has all the pieces of text, which end
// with NULL. NaN for an empty cell; fails the test if there is no such line or column.
double csv_number(const char *path, const char *column, ...) __attribute__((sentinel));

#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, __FILE__, __LINE__)
void check_near(double value, double expected, double tolerance, const char *file, int line);
