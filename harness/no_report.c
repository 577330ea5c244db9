// Linked only while harness/report has no sources.
#include "harness/report/report.h"

#include <stdio.h>

bool report_write(const char *const *folders, size_t count, const char *out, failure *error) {
    (void)folders, (void)count, (void)error;
    fprintf(stderr, "The records are in %s. This build cannot make a report of them.\n", out);
    return true;
}

bool command_report(int argc, char **argv, failure *error) {
    return fail(error, "this build has no command %s", argc ? argv[0] : "");
}

bool command_compare(int argc, char **argv, failure *error) {
    return command_report(argc, argv, error);
}
