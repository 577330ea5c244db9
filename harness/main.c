#include "support/error.h"

#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "--version") == 0) {
        puts("dembench " DEMBENCH_VERSION);
        return 0;
    }
    fputs("usage: dembench --version\n", stderr);
    return FAILURE_INPUT;
}
